//! Carries out one rewrite: its traps, its recipes, and the replacement of its members.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, TrapCode, Value};
use remopt_core::arith::bits::{Cond, mask, sign_bit};
use remopt_core::question::{Divisor, Question, Want};
use remopt_core::recipe::Input;

use super::counters::Ring;
use super::extend::{Wide, resize};
use super::guards::Guard;
use super::lower::{by_words, compare_with};
use super::preheader::Preheaders;
use super::replace::Replacer;
use super::steps::{Place, Scope, Steps};
use super::{constants, premises};
use crate::decide::{Answer, Guesses, Operands, Premise, Rewrite, Stepped};
use crate::find::{Division, Kind, Test};
use crate::ir::{Map, Structure, Uses};
use crate::options::Options;
use crate::report::Plan;

pub(super) struct Rewriter<'a> {
    structure: &'a Structure,
    check: Option<TrapCode>,
    steps: Steps<'a>,
    preheaders: Preheaders<'a>,
    replacer: Replacer,
    guards: Vec<Guard>,
    /// The remainders of each counter by each divisor, as far as one step.
    rings: Map<(Value, Value, Question), Vec<Value>>,
}

/// Where a rewrite's code goes, and what it reads.
struct Site {
    place: Place,
    ahead: Option<Place>,
    /// As the site has them.
    operands: Operands,
    /// The input that the set-up reads, and its value ahead of the loop.
    early: Option<(Input, Value)>,
}

/// What a recipe gives.
#[derive(Clone, Copy)]
struct Results {
    value: Value,
    quotient: Option<Value>,
}

impl<'a> Rewriter<'a> {
    pub fn new(func: &Function, structure: &'a Structure, options: &Options) -> Self {
        let check = options.self_check.then_some(options.self_check_trap);
        Self {
            structure,
            check,
            steps: Steps::new(structure, options),
            preheaders: Preheaders::new(structure),
            replacer: Replacer::new(func, check),
            guards: Vec::new(),
            rings: Map::default(),
        }
    }

    pub fn finish(self, func: &mut Function, uses: &Uses, retired: &[Inst]) {
        self.guards.into_iter().rev().for_each(|guard| guard.split(func));
        self.replacer.finish(func, uses, retired);
    }

    pub fn rewrite(&mut self, func: &mut Function, rewrite: &Rewrite) {
        let site = self.site(func, rewrite);
        let Some(Plan { question, compares_divisor, .. }) = rewrite.answer.plans().next() else {
            return;
        };
        // A guard on a ring fails for a zero divisor, and the divide behind it then traps.
        let divides_anyway = rewrite.guesses.as_ref().is_some_and(|guesses| {
            matches!(guesses.premises[..], [Premise::Below(_) | Premise::BelowTwice(_)])
        });
        if question.may_divide_by_zero() && (!divides_anyway || self.check.is_some()) {
            let mut cursor = site.place.cursor(func);
            let is_zero = compare_with(&mut cursor, Cond::Eq, site.divisor(), 0);
            cursor.ins().trapnz(is_zero, TrapCode::INTEGER_DIVISION_BY_ZERO);
        }
        if (Question { want: Want::Quotient, ..*question }).may_overflow() {
            let quotients = rewrite.members.iter().filter(|member| member.kind == Kind::Quotient);
            // The leader's operand may be another constant, and a compared divisor may be stale.
            let is_proved = matches!(question.divisor, Divisor::Invariant(_)) && !compares_divisor;
            for member in quotients {
                let divisor = if is_proved { site.divisor() } else { member.divisor };
                trap_on_overflow(func, member, divisor);
            }
        }
        match &rewrite.answer {
            Answer::Tests(tests) => {
                self.check_premises(func, &site, question, &[]);
                for (test, plan) in tests {
                    let outcome = self.recipe(func, &site, plan, site.place).value;
                    self.replace_test(func, test, outcome);
                }
            }
            Answer::Value(plan) => {
                let results = match &rewrite.guesses {
                    Some(guesses) => self.guarded(func, &site, rewrite, plan, guesses),
                    None => self.compute(func, &site, rewrite, plan, &[]),
                };
                rewrite
                    .members
                    .iter()
                    .for_each(|member| self.replace_member(func, &site, question, member, results));
            }
        }
    }

    fn site(&mut self, func: &mut Function, rewrite: &Rewrite) -> Site {
        let (before, srcloc) = (rewrite.members[0].divide, func.srcloc(rewrite.members[0].inst));
        let block = func.layout.inst_block(before).expect("nothing is removed until the end");
        let (ahead, early) = rewrite
            .set_up
            .as_ref()
            .map(|set_up| {
                let value = self.preheaders.value(func, set_up.ahead_of, &set_up.value, srcloc);
                (self.preheaders.place(func, set_up.ahead_of, srcloc), (set_up.input, value))
            })
            .unzip();
        Site {
            place: Place { before, scope: Scope::In(block), srcloc },
            ahead,
            operands: rewrite.operands,
            early,
        }
    }

    fn recipe(&mut self, func: &mut Function, site: &Site, plan: &Plan, place: Place) -> Results {
        let (question, recipe) = (&plan.question, &plan.candidate.recipe);
        let first_new = func.dfg.num_values();
        let values = self.steps.emit(
            func,
            (question, recipe),
            &|input| site.input(input),
            place,
            site.ahead,
        );
        let (value, wide) = (values[recipe.result], values[recipe.untruncated()]);
        // The question's facts hold only from this site on, and a guess only past its guard. So they
        // say nothing of a value that an earlier site computed, or that a later one may reuse.
        let is_own = value.index() >= first_new && !question.set_up(recipe)[recipe.result];
        if wide != value && is_own && !plan.is_guarded {
            let (ty, divisor) = (question.ty, question.divisor.range(question.ty.width));
            let either = question.want != Want::Quotient
                && (question.floored
                    || question.range.remainder(divisor, ty.signed).is_non_negative());
            let wide = Wide {
                value: wide,
                zero_extended: !ty.signed || either,
                sign_extended: ty.signed || either,
            };
            self.steps.lowering.extender.remember(value, wide);
        }
        Results { value, quotient: recipe.quotient.map(|quotient| values[quotient]) }
    }

    /// The results, which need be right only if none of `failures` is set.
    fn compute(
        &mut self,
        func: &mut Function,
        site: &Site,
        rewrite: &Rewrite,
        plan: &Plan,
        failures: &[Value],
    ) -> Results {
        if let Some(stepped) = &rewrite.stepped {
            return self.stepped(func, site, plan, stepped);
        }
        self.check_premises(func, site, &plan.question, failures);
        self.recipe(func, site, plan, site.place)
    }

    fn guarded(
        &mut self,
        func: &mut Function,
        site: &Site,
        rewrite: &Rewrite,
        plan: &Plan,
        guesses: &Guesses,
    ) -> Results {
        let mut cursor = site.place.cursor(func);
        let violations = |&guess: &Premise| {
            premises::violations(&mut cursor, guess, &plan.question, site.divisor())
        };
        let failures: Vec<Value> = guesses.premises.iter().flat_map(violations).collect();
        let fast = self.compute(func, site, rewrite, plan, &failures).values();
        let (guard, values) = Guard::new(func, site.place, failures, &fast, |func, cold| {
            let slow = match &guesses.fallback {
                Some(fallback) => self.recipe(func, site, fallback, cold),
                None => divide(&mut cold.cursor(func), &plan.question, &site.operands),
            };
            slow.values()
        });
        self.guards.push(guard);
        Results { value: values[0], quotient: values.get(1).copied() }
    }

    fn stepped(
        &mut self,
        func: &mut Function,
        site: &Site,
        plan: &Plan,
        stepped: &Stepped,
    ) -> Results {
        let Some(ahead @ Place { scope: Scope::AheadOf(of), srcloc, .. }) = site.ahead else {
            unreachable!("a second counter has set-up")
        };
        let (start, divisor) =
            (self.preheaders.value(func, of, &stepped.start, srcloc), site.divisor());
        let ring = Ring { stepped, plan, of, ahead, start, divisor };
        let question = Question { setting: Default::default(), ..plan.question };
        let all = self
            .rings
            .entry((stepped.counter, divisor, question))
            .or_insert_with(|| ring.emit(func, self.structure, &mut self.steps));
        Results { value: all[stepped.offset], quotient: None }
    }

    /// For the self-check: traps if the question's facts are false, unless one of `excuses` is set.
    fn check_premises(
        &self,
        func: &mut Function,
        site: &Site,
        question: &Question,
        excuses: &[Value],
    ) {
        let Some(code) = self.check else { return };
        let mut cursor = site.place.cursor(func);
        for premise in premises::of_question(question, &site.operands) {
            for violation in
                premises::violations(&mut cursor, premise, question, site.operands.divisor)
            {
                let unexcused = excuses.iter().fold(violation, |so_far, &excuse| {
                    let holds = compare_with(&mut cursor, Cond::Eq, excuse, 0);
                    cursor.ins().band(so_far, holds)
                });
                cursor.ins().trapnz(unexcused, code);
            }
        }
    }

    fn replace_member(
        &mut self,
        func: &mut Function,
        site: &Site,
        question: &Question,
        member: &Division,
        results: Results,
    ) {
        for test in &member.tests {
            let outcome =
                compare_with(&mut site.place.cursor(func), test.cond, results.value, test.constant);
            self.replace_test(func, test, outcome);
        }
        let Some(old) = member.value else { return };
        let new =
            results.quotient.filter(|_| member.kind == Kind::Quotient).unwrap_or(results.value);
        let ty = func.dfg.value_type(old);
        let new = resize(&mut site.place.cursor(func), new, ty, false);
        // A floored remainder can take the place of the truncated one that a branch goes on to floor.
        let size = question.divisor.as_constant().filter(|_| question.floored);
        self.replacer.value(func, old, new, |cursor, original| {
            size.map_or(original, |size| floor(cursor, original, size))
        });
    }

    fn replace_test(&mut self, func: &mut Function, test: &Test, outcome: Value) {
        if test.is_condition {
            return self.replacer.condition(func, test.user, outcome);
        }
        let (old, srcloc) = (func.dfg.first_result(test.user), func.srcloc(test.user));
        let (ty, place) =
            (func.dfg.value_type(old), Place { before: test.user, scope: Scope::Apart, srcloc });
        let new = resize(&mut place.cursor(func), outcome, ty, false);
        self.replacer.value(func, old, new, |_, original| original);
    }
}

impl Site {
    fn input(&self, input: Input) -> Value {
        let early = self.early.filter(|&(which, _)| which == input).map(|(_, value)| value);
        early.or(self.operands.get(input)).expect("a recipe reads only its question's inputs")
    }

    fn divisor(&self) -> Value {
        self.input(Input::Divisor)
    }
}

impl Results {
    fn values(self) -> Vec<Value> {
        [self.value].into_iter().chain(self.quotient).collect()
    }
}

/// The results by Cranelift's own divide.
fn divide(cursor: &mut FuncCursor<'_>, question: &Question, operands: &Operands) -> Results {
    let (n, d) = (operands.numerator, operands.divisor);
    let value = match (question.ty.signed, question.want.has_quotient()) {
        (false, false) => cursor.ins().urem(n, d),
        (true, false) => cursor.ins().srem(n, d),
        (false, true) => cursor.ins().udiv(n, d),
        (true, true) => cursor.ins().sdiv(n, d),
    };
    if question.want != Want::RemainderAndQuotient {
        return Results { value, quotient: None };
    }
    let multiple = cursor.ins().imul(value, d);
    Results { value: cursor.ins().isub(n, multiple), quotient: Some(value) }
}

/// `MIN / -1` traps at its own instruction, which may come long after the group's first.
fn trap_on_overflow(func: &mut Function, member: &Division, divisor: Value) {
    let place =
        Place { before: member.divide, scope: Scope::Apart, srcloc: func.srcloc(member.divide) };
    let (width, ty) = (member.ty.width, func.dfg.value_type(member.numerator));
    let mut cursor = place.cursor(func);
    let is_minus_one = compare_with(&mut cursor, Cond::Eq, divisor, mask(width));
    let overflows = if width == 128 {
        let is_least = compare_with(&mut cursor, Cond::Eq, member.numerator, sign_bit(width));
        cursor.ins().band(is_least, is_minus_one)
    } else {
        // The least numerator that is safe depends on the divisor alone, so it leaves a loop.
        let [least, next] =
            [0, 1].map(|above| constants::plain(&mut cursor, ty, sign_bit(width) + above));
        let safe = cursor.ins().select(is_minus_one, next, least);
        cursor.ins().icmp(IntCC::SignedLessThan, member.numerator, safe)
    };
    cursor.ins().trapnz(overflows, TrapCode::INTEGER_OVERFLOW);
}

/// Adds `size` to a remainder that is negative.
fn floor(cursor: &mut FuncCursor<'_>, remainder: Value, size: u128) -> Value {
    let ty = cursor.func.dfg.value_type(remainder);
    let (is_negative, size) =
        (compare_with(cursor, Cond::Slt, remainder, 0), constants::plain(cursor, ty, size));
    let raised = cursor.ins().iadd(remainder, size);
    let choose =
        |cursor: &mut FuncCursor<'_>, a: Value, b: Value| cursor.ins().select(is_negative, a, b);
    if ty.bits() == 128 {
        by_words(cursor, raised, remainder, choose)
    } else {
        choose(cursor, raised, remainder)
    }
}
