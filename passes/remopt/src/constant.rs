//! Remainders by constants: find, plan, emit. All planning ends before the first edit.
//!
//! A *group* is all remainders and quotients of one numerator by one divisor. Cranelift would share
//! their work, so they are planned together.

use std::collections::{HashMap, HashSet};

use cranelift_codegen::ir::{Function, Value};
use remopt_core::Strategy;
use remopt_core::bits::IntType;
use remopt_core::plan::stock_cost;
use remopt_core::question::{Question, Want};

use crate::affine;
use crate::emit::{Emitter, Operands};
use crate::flow::Flow;
use crate::pass::Pass;
use crate::ranges::Ranges;
use crate::report::{Method, Outcome, Plan, Reason, Report};
use crate::sites::{Division, Form, Sites, harmless_divisor};

/// What to do with one division.
#[derive(Clone)]
enum Action {
    /// Nothing: this is a divide that the pass has no business with.
    Ignore,
    Leave(Reason, Vec<Plan>),
    Remove,
    ReplaceValue(Operands, Plan),
    /// One plan per test.
    ReplaceTests(Operands, Vec<Plan>),
}

/// `may_leave` lets a site stay where Cranelift's own sequence is as cheap.
pub(crate) fn rewrite(func: &mut Function, pass: &mut Pass, may_leave: bool) -> Report {
    let flow = Flow::new(func);
    let mut ranges = Ranges::new(func, &flow);
    let sites = Sites::find(func, &flow, &mut ranges);
    let (actions, divisors) =
        Planner { func, flow: &flow, sites: &sites, ranges, pass, may_leave }.decide();

    let mut report = Report::default();
    let mut emitter = Emitter::new(&flow);
    for ((division, action), divisor) in sites.reachable.iter().zip(actions).zip(divisors) {
        let rewritten =
            |plans: Vec<Plan>| (Outcome::Rewritten(Method(plans[0].candidate.method)), plans);
        let (outcome, plans) = match action {
            Action::Ignore => continue,
            Action::Leave(reason, plans) => (Outcome::Left(reason), plans),
            Action::Remove => (Outcome::Removed, Vec::new()),
            Action::ReplaceValue(operands, plan) => {
                emitter.replace_value(func, division, &operands, &plan.candidate.recipe);
                rewritten(vec![plan])
            }
            Action::ReplaceTests(operands, plans) => {
                emitter.replace_tests(func, division, &operands, &plans);
                rewritten(plans)
            }
        };
        if !matches!(outcome, Outcome::Left(_)) {
            remove(func, division, &sites);
        }
        if division.form != Form::Quotient {
            report.sites.push(division.report(func, divisor, outcome, plans));
        }
    }
    let unreachable = |division: &Division| {
        division.report(func, None, Outcome::Left(Reason::Unreachable), Vec::new())
    };
    report.sites.extend(sites.unreachable.iter().map(unreachable));
    report
}

fn remove(func: &mut Function, division: &Division, sites: &Sites) {
    func.layout.remove_inst(division.inst);
    if let Form::WrittenOut { product, .. } = division.form
        && sites.uses[product] == 1
    {
        let multiply = func.dfg.value_def(product).unwrap_inst();
        func.layout.remove_inst(multiply);
    }
}

struct Planner<'a> {
    func: &'a Function,
    flow: &'a Flow,
    sites: &'a Sites,
    ranges: Ranges<'a>,
    pass: &'a mut Pass,
    may_leave: bool,
}

/// Positions in `Sites::reachable`.
#[derive(Default)]
struct Group {
    remainders: Vec<usize>,
    quotients: Vec<usize>,
}

impl Planner<'_> {
    /// An action and the constant divisor, if any, for each reachable division.
    fn decide(mut self) -> (Vec<Action>, Vec<Option<u128>>) {
        let all = &self.sites.reachable;
        let (mut actions, mut divisors) = (vec![Action::Ignore; all.len()], vec![None; all.len()]);
        let mut groups: HashMap<(Value, IntType, u128), Group> = HashMap::new();
        // The uses of each quotient that go away with a written-out remainder.
        let mut absorbed: HashMap<Value, u32> = HashMap::new();
        for (index, division) in all.iter().enumerate() {
            divisors[index] = match division.form {
                Form::Quotient => harmless_divisor(division, &mut self.ranges),
                _ => self.ranges.constant(division.divisor),
            };
            let leave = |reason: Reason| Action::Leave(reason, Vec::new());
            match (division.form, divisors[index]) {
                (Form::Quotient, None) => {}
                (_, None) => actions[index] = leave(Reason::VariableDivisor),
                (_, Some(0)) => actions[index] = leave(Reason::ZeroDivisor),
                (Form::WrittenOut { product, .. }, _)
                    if self.sites.uses[product] > 1 && !self.saves_divide(division.ty) =>
                {
                    actions[index] = leave(Reason::ProductLive);
                }
                (form, Some(divisor)) => {
                    let group =
                        groups.entry((division.numerator, division.ty, divisor)).or_default();
                    if form == Form::Quotient {
                        &mut group.quotients
                    } else {
                        &mut group.remainders
                    }
                    .push(index);
                    if let Form::WrittenOut { product, quotient } = form
                        && self.sites.uses[product] == 1
                    {
                        *absorbed.entry(quotient).or_default() += 1;
                    }
                }
            }
        }
        // Ranges depend on the order of the queries, so that order must not be the hash map's.
        let mut groups: Vec<_> =
            groups.into_iter().filter(|(_, group)| !group.remainders.is_empty()).collect();
        groups.sort_unstable_by_key(|(_, group)| group.remainders[0]);
        for ((_, _, divisor), group) in groups {
            self.decide_group(&group, divisor, &absorbed, &mut actions);
        }
        (actions, divisors)
    }

    fn decide_group(
        &mut self,
        group: &Group,
        divisor: u128,
        absorbed: &HashMap<Value, u32>,
        actions: &mut [Action],
    ) {
        let sites = self.sites;
        let is_live = |index: &usize| {
            let result = sites.reachable[*index].result;
            sites.uses[result] > absorbed.get(&result).copied().unwrap_or(0)
        };
        let (remainders, quotients): (Vec<usize>, Vec<usize>) = (
            group.remainders.iter().copied().filter(is_live).collect(),
            group.quotients.iter().copied().filter(is_live).collect(),
        );
        let dead =
            || group.remainders.iter().chain(&group.quotients).filter(|index| !is_live(index));
        dead().for_each(|&index| actions[index] = Action::Remove);
        let members: Vec<&Division> =
            remainders.iter().map(|&index| &sites.reachable[index]).collect();
        if members.is_empty() {
            return;
        }

        let (question, operands) = self.question(&members, divisor);
        let shares_quotient = !quotients.is_empty() && self.yields_quotients(question.ty);
        let want = if shares_quotient { Want::RemainderAndQuotient } else { Want::Remainder };
        let Some(value) = self.plan(Question { want, ..question }) else { return };
        let only_tested =
            !shares_quotient && !members.iter().any(|member| sites.is_used_as_value(member));
        let tests = only_tested.then(|| self.plan_tests(&members, question, &value)).flatten();
        let plans_of = |member: usize| {
            tests.as_ref().map_or_else(|| vec![value.clone()], |tests| tests[member].clone())
        };

        let any_dead = dead().any(|&index| !absorbed.contains_key(&sites.reachable[index].result));
        if !any_dead && (0..members.len()).flat_map(plans_of).all(|plan| self.is_no_gain(&plan)) {
            group.quotients.iter().for_each(|&index| actions[index] = Action::Ignore);
            for (member, &index) in remainders.iter().enumerate() {
                actions[index] = Action::Leave(Reason::NoGain, plans_of(member));
            }
            return;
        }
        for (member, &index) in remainders.iter().enumerate() {
            actions[index] = match tests {
                Some(_) => Action::ReplaceTests(operands, plans_of(member)),
                None => Action::ReplaceValue(operands, value.clone()),
            };
        }
        if value.candidate.recipe.quotient.is_some() {
            quotients
                .iter()
                .for_each(|&index| actions[index] = Action::ReplaceValue(operands, value.clone()));
        }
    }

    /// The paper's direct remainder has no use for a quotient, and no 128-bit recipe finds one.
    fn yields_quotients(&self, ty: IntType) -> bool {
        ty.width <= 64 && self.pass.strategy != Strategy::Direct
    }

    /// Whether a recipe's quotient replaces what Cranelift would leave to the hardware divider.
    fn saves_divide(&self, ty: IntType) -> bool {
        self.yields_quotients(ty) && (!self.pass.optimising || ty.width < 32)
    }

    fn question(&mut self, members: &[&Division], divisor: u128) -> (Question, Operands) {
        let Division { numerator, ty, .. } = *members[0];
        let parts = affine::parts(self.func, self.sites, &mut self.ranges, numerator, ty);
        let in_loop = |member: &&Division| {
            let block = self.func.layout.inst_block(member.inst);
            block.is_some_and(|block| self.flow.is_in_cycle(block))
        };
        let question = Question {
            range: parts
                .as_ref()
                .map_or_else(|| self.ranges.of(numerator), |parts| parts.affine.range(ty)),
            affine: parts.as_ref().map(|parts| parts.affine),
            in_loop: self.pass.builds_constants_outside_loops() && members.iter().any(in_loop),
            ..Question::new(ty, divisor)
        };
        let operands = Operands {
            factor: parts.as_ref().map(|parts| parts.factor),
            addend: parts.and_then(|parts| parts.addend),
            never_negative: question
                .range
                .remainder(self.ranges.of(members[0].divisor), ty.signed)
                .signed()
                .0
                >= 0,
            in_loop: question.in_loop,
            hoisted: None,
        };
        (question, operands)
    }

    fn plan(&mut self, question: Question) -> Option<Plan> {
        Some(Plan {
            want: question.want,
            candidate: self.pass.plan(&question)?,
            stock: stock_cost(&question, self.pass.table(), self.pass.optimising),
            question: Some(Box::new(question)),
        })
    }

    /// The plans for each member's tests, unless there are so many that comparing the remainder
    /// itself is cheaper.
    fn plan_tests(
        &mut self,
        members: &[&Division],
        question: Question,
        value: &Plan,
    ) -> Option<Vec<Vec<Plan>>> {
        let mut plan_member = |member: &&Division| -> Option<Vec<Plan>> {
            member
                .tests
                .iter()
                .map(|test| self.plan(Question { want: test.want, ..question }))
                .collect()
        };
        let plans: Vec<Vec<Plan>> = members.iter().map(&mut plan_member).collect::<Option<_>>()?;
        // Tests that differ only in their comparison share the rest, as `== 0` and `!= 0` do.
        let mut distinct = HashSet::new();
        let separately: f32 = plans
            .iter()
            .flatten()
            .filter(|plan| distinct.insert(plan.candidate.recipe.before_comparison()))
            .map(|plan| plan.candidate.cost.throughput)
            .sum();
        let together =
            value.candidate.cost.throughput + distinct.len() as f32 / self.pass.table().issue_width;
        (distinct.len() == 1 || separately <= together || self.pass.strategy == Strategy::Direct)
            .then_some(plans)
    }

    /// Whether the plan is Cranelift's own sequence, or one that costs the same.
    fn is_no_gain(&self, plan: &Plan) -> bool {
        let as_cheap = plan.stock.is_some_and(|stock| stock.score() <= plan.candidate.cost.score());
        self.may_leave
            && self.pass.optimising
            && self.pass.strategy == Strategy::Auto
            && !matches!(plan.candidate.method, "mask" | "trivial")
            && as_cheap
    }
}
