//! Carries out one rewrite: its set-up, its guard, its recipes, and the replacement of its outputs.
//!
//! ```text
//!                                   v8 = (the set-up)           ; in the preheader
//! v2 = udiv v0, v1                  v9, v10 = (the recipe)      ; at the group's start
//! v3 = urem v0, v1          =>      v2 -> v9
//!                                   v3 -> v10
//! ```
//!
//! The group's start dominates all its divides, so the new values are in scope wherever the old
//! ones were.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, Value, types};
use remopt_core::arith::bits::Cond;
use remopt_core::question::{Question, Want};
use remopt_core::recipe::{Input, Shift};

use super::counters::Ring;
use super::diamonds::{self, Diamonds};
use super::extend::Wide;
use super::guards::PendingGuard;
use super::latches::Latches;
use super::preheader::Preheaders;
use super::premises::{divisor_excess, has_excess, violations};
use super::replace::Replacer;
use super::steps::{Place, Scope, Steps};
use super::traps;
use super::writer::Writer;
use crate::decide::edits::{Answer, Early, Fallback, Guard, Move, Output, Premise, Rewrite};
use crate::find::{Demand, Test, TestOutcome};
use crate::ir::insts::divide_opcode;
use crate::ir::{Map, Structure, Uses};
use crate::options::Options;
use crate::report::Plan;

pub(super) struct Rewriter<'a> {
    structure: &'a Structure,
    options: &'a Options,
    steps: Steps<'a>,
    preheaders: Preheaders<'a>,
    replacer: Replacer<'a>,
    guards: Vec<PendingGuard>,
    latches: Latches<'a>,
    diamonds: Diamonds<'a>,
    /// The remainders of each counter by each divisor, as far as one step.
    rings: Map<(Value, Value, Question), Vec<Value>>,
}

/// A rewrite, with the places where its code goes.
struct Site<'a> {
    rewrite: &'a Rewrite,
    place: Place,
    /// The preheader, and the set-up's input there.
    ahead: Option<(Place, Value)>,
}

/// What a recipe gives.
#[derive(Clone, Copy)]
struct Results {
    value: Value,
    quotient: Option<Value>,
}

impl<'a> Rewriter<'a> {
    pub fn new(
        func: &Function,
        structure: &'a Structure,
        uses: &'a Uses,
        options: &'a Options,
    ) -> Self {
        Self {
            structure,
            options,
            steps: Steps::new(structure, options),
            preheaders: Preheaders::new(structure),
            replacer: Replacer::new(func, uses, options),
            guards: Vec::new(),
            latches: Latches::new(structure),
            diamonds: Diamonds::default(),
            rings: Map::default(),
        }
    }

    pub fn finish(mut self, func: &mut Function, retired: &[Value]) {
        self.latches.finish(func);
        for inst in self.diamonds.collapse(func, self.options) {
            self.replacer.forget(func, inst);
        }
        self.guards.into_iter().rev().for_each(|guard| guard.split(func));
        self.replacer.finish(func, retired);
    }

    pub fn move_invariant(&mut self, func: &mut Function, each: &Move) {
        if let Some(twin) = each.merged_into {
            return self.replacer.alias(func, func.dfg.first_result(each.inst), twin);
        }
        let jump = self.preheaders.jump(func, each.ahead_of);
        func.layout.remove_inst(each.inst);
        func.layout.insert_inst(each.inst, jump);
        for (index, &operand) in each.operands.iter().enumerate() {
            self.replacer.operand(func, each.inst, index, func.dfg.resolve_aliases(operand));
        }
    }

    pub fn rewrite(&mut self, func: &mut Function, rewrite: &'a Rewrite) {
        let site = self.site(func, rewrite);
        match &rewrite.answer {
            Answer::Tests(tests) => {
                self.check_premises(func, &site, &[]);
                for (test, plan) in tests {
                    let outcome = self.recipe(func, &site, plan, site.place).value;
                    self.replace_test(func, &site, test, outcome);
                }
            }
            Answer::Value(plan) => {
                let results = match &rewrite.guard {
                    Some(guard) => self.guarded(func, &site, plan, guard),
                    None => self.compute(func, &site, plan, &[]),
                };
                rewrite.outputs.iter().for_each(|each| self.replace(func, &site, each, results));
            }
        }
    }

    fn site(&mut self, func: &mut Function, rewrite: &'a Rewrite) -> Site<'a> {
        let &Rewrite { before, block, srcloc, .. } = rewrite;
        let ahead = rewrite.set_up.as_ref().map(|set_up| {
            let value = match &set_up.value {
                Early::Proved(value) => *value,
                Early::Guessed(guess) => {
                    self.preheaders.guess(func, set_up.ahead_of, guess, srcloc)
                }
            };
            (self.preheaders.place(func, set_up.ahead_of, srcloc), value)
        });
        Site { rewrite, place: Place { before, scope: Scope::In(block), srcloc }, ahead }
    }

    fn recipe(
        &mut self,
        func: &mut Function,
        site: &Site<'_>,
        plan: &Plan,
        place: Place,
    ) -> Results {
        let (question, recipe) = (&plan.question, &plan.candidate.recipe);
        let (first_new, ahead) = (func.dfg.num_values(), site.ahead.map(|(place, _)| place));
        let values = self.steps.emit(func, (question, recipe), &|it| site.input(it), place, ahead);
        let (value, wide) = (values[recipe.result], values[recipe.untruncated()]);
        // The question's facts hold only from this site on, and a guess only past its guard. So they
        // say nothing of a value that an earlier site computed, or that a later one may reuse.
        let is_own = value.index() >= first_new && !question.set_up(recipe)[recipe.result];
        if wide != value && is_own && !plan.is_guarded {
            self.steps.lowering.extender.remember(value, Wide::of_result(wide, question));
        }
        Results { value, quotient: recipe.quotient.map(|quotient| values[quotient]) }
    }

    /// The results, which need be right only if none of `failures` is set.
    fn compute(
        &mut self,
        func: &mut Function,
        site: &Site<'_>,
        plan: &Plan,
        failures: &[Value],
    ) -> Results {
        self.check_premises(func, site, failures);
        let (Some(counter), Some((ahead @ Place { scope: Scope::AheadOf(of), .. }, divisor))) =
            (site.rewrite.counter, site.ahead)
        else {
            return self.recipe(func, site, plan, site.place);
        };
        let ring = Ring { counter, plan, options: self.options, of, ahead, divisor };
        let question = Question { setting: Default::default(), ..plan.question };
        let all = self.rings.entry((counter.counter, divisor, question));
        let all = all.or_insert_with(|| ring.emit(func, self.structure, &mut self.steps));
        Results { value: all[counter.offset], quotient: None }
    }

    /// The same with the recipe's instructions, which no other site shares. Cranelift moves pure code
    /// behind a guard by itself, but would leave a divide ahead of it.
    fn compute_apart(
        &mut self,
        func: &mut Function,
        site: &Site<'_>,
        plan: &Plan,
        failures: &[Value],
    ) -> (Results, Vec<Inst>) {
        self.check_premises(func, site, failures);
        let first_new = func.dfg.num_insts();
        let results = self.recipe(func, site, plan, Place { scope: Scope::Apart, ..site.place });
        let earlier =
            std::iter::successors(Some(site.place.before), |&it| func.layout.prev_inst(it));
        let mut insts: Vec<Inst> =
            earlier.skip(1).take_while(|it| it.index() >= first_new).collect();
        insts.reverse();
        (results, insts)
    }

    fn guarded(
        &mut self,
        func: &mut Function,
        site: &Site<'_>,
        plan: &Plan,
        guard: &Guard,
    ) -> Results {
        let has_failed = guard.latched_in.map(|of| {
            let ahead = self.preheaders.place(func, of, site.place.srcloc);
            self.latches.flag(func, of, ahead, self.options)
        });
        let test = |&each: &Premise| site.violations(func, each, &plan.question, self.options);
        let tests = guard.premises.iter().flat_map(test);
        let failures: Vec<Value> = has_failed.into_iter().chain(tests).collect();
        let (fast, deferred) = match plan.divides_numerator() {
            true => self.compute_apart(func, site, plan, &failures),
            false => (self.compute(func, site, plan, &failures), Vec::new()),
        };
        let fast = fast.with_flag(has_failed);
        let (mut pending, mut values) =
            PendingGuard::new(func, site.place, failures, &fast, |func, cold| {
                guard
                    .traps
                    .iter()
                    .for_each(|&it| traps::write(&mut cold.writer(func, self.options), it));
                let slow = match &guard.fallback {
                    Fallback::Recipe(fallback) => self.recipe(func, site, fallback, cold),
                    Fallback::Divide(divisor) => {
                        let (writer, n) =
                            (&mut cold.writer(func, self.options), site.input(Input::Numerator));
                        divide(writer, &plan.question, n, *divisor)
                    }
                };
                let mut writer = cold.writer(func, self.options);
                slow.with_flag(has_failed.map(|_| writer.constant(types::I8, 1)))
            });
        pending.deferred = deferred;
        self.guards.push(pending);
        if let Some(of) = guard.latched_in {
            self.latches.update(of, values.pop().expect("the flag is last"));
        }
        Results { value: values[0], quotient: values.get(1).copied() }
    }

    /// For the self-check: traps if a checked premise is false, unless one of `excuses` is set.
    fn check_premises(&self, func: &mut Function, site: &Site<'_>, excuses: &[Value]) {
        let question = &site.rewrite.answer.first_plan().question;
        let mut writer = site.place.writer(func, self.options);
        for &premise in &site.rewrite.checked {
            for violation in violations(&mut writer, premise, question, site.early()) {
                let unexcused = excuses.iter().fold(violation, |so_far, &excuse| {
                    let holds = writer.compare_with(Cond::Eq, excuse, 0);
                    writer.ins().band(so_far, holds)
                });
                writer.ins().trapnz(unexcused, self.options.self_check_trap);
            }
        }
    }

    fn replace(
        &mut self,
        func: &mut Function,
        site: &Site<'_>,
        output: &'a Output,
        results: Results,
    ) {
        let new = results.quotient.filter(|_| output.is_quotient).unwrap_or(results.value);
        match &output.demand {
            Demand::Unused(_) => {}
            Demand::Value(old) => self.replace_value(func, site, *old, new),
            &Demand::Shifted(old, amount) => {
                let mut writer = site.place.writer(func, self.options);
                let low = writer.resize(new, writer.type_of(old), false);
                let shifted = writer.shift(Shift::Left, low, amount);
                self.replacer.value(func, old, shifted, site.rewrite.is_compared);
            }
            Demand::Tests(tests) => {
                for test in tests {
                    let mut writer = site.place.writer(func, self.options);
                    let outcome = writer.compare_with(test.cond, new, test.constant);
                    self.replace_test(func, site, test, outcome);
                }
            }
            &Demand::Argument(ref diamond, parameter) => {
                let ty = diamonds::type_of(func, diamond, parameter);
                let mut writer = site.place.writer(func, self.options);
                let new = writer.resize(new, ty, false);
                let new = self.replacer.hidden(&mut writer, new);
                match site.rewrite.is_compared {
                    true => diamonds::compare(func, self.options, (diamond, parameter), new),
                    false => self.diamonds.supply(diamond, parameter, new),
                }
            }
        }
    }

    /// Only a floored remainder or a test's outcome can be widened, and neither is negative.
    fn replace_value(&mut self, func: &mut Function, site: &Site<'_>, old: Value, new: Value) {
        let mut writer = site.place.writer(func, self.options);
        let new = writer.resize(new, writer.type_of(old), false);
        self.replacer.value(func, old, new, site.rewrite.is_compared);
    }

    fn replace_test(&mut self, func: &mut Function, site: &Site<'_>, test: &Test, outcome: Value) {
        match test.outcome {
            TestOutcome::Value(old) => self.replace_value(func, site, old, outcome),
            TestOutcome::Condition(user) => {
                self.replacer.condition(func, user, outcome, site.rewrite.is_compared)
            }
        }
    }
}

impl Site<'_> {
    fn early(&self) -> Option<Value> {
        self.ahead.map(|(_, value)| value)
    }

    fn violations(
        &self,
        func: &mut Function,
        premise: Premise,
        question: &Question,
        options: &Options,
    ) -> Vec<Value> {
        let signed = question.ty.signed;
        // No divisor of 128 bits is guessed, so the preheader has the operand itself.
        if let (Premise::Words { numerator, divisors, .. }, Some((ahead, divisor))) =
            (premise, self.ahead)
        {
            let excess =
                divisor_excess(&mut ahead.writer(func, options), divisor, divisors, signed);
            return vec![has_excess(
                &mut self.place.writer(func, options),
                excess,
                numerator,
                signed,
            )];
        }
        violations(&mut self.place.writer(func, options), premise, question, self.early())
    }

    fn input(&self, input: Input) -> Value {
        let is_early = self.rewrite.set_up.as_ref().is_some_and(|set_up| set_up.input == input);
        let value = if is_early { self.early() } else { self.rewrite.operands.get(input) };
        value.expect("a recipe reads only its question's inputs")
    }
}

impl Results {
    /// What each side of a guard hands on.
    fn with_flag(self, has_failed: Option<Value>) -> Vec<Value> {
        [self.value].into_iter().chain(self.quotient).chain(has_failed).collect()
    }
}

/// The results by Cranelift's own divide.
fn divide(writer: &mut Writer<'_>, question: &Question, n: Value, d: Value) -> Results {
    let (opcode, ty) =
        (divide_opcode(question.ty.signed, question.want.has_quotient()), writer.type_of(n));
    let (inst, dfg) = writer.ins().Binary(opcode, ty, n, d);
    let value = dfg.first_result(inst);
    if question.want != Want::RemainderAndQuotient {
        return Results { value, quotient: None };
    }
    let multiple = writer.ins().imul(value, d);
    Results { value: writer.ins().isub(n, multiple), quotient: Some(value) }
}
