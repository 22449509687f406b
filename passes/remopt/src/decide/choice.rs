//! Plans a group's proposals, and picks the best if it beats leaving the group to Cranelift.
//!
//! A proposal's score is relative to that of Cranelift's own code, and the lowest wins. Proved
//! proposals come first. One that needs a guard must then beat the best of them by a margin.

use std::collections::HashSet;

use remopt_core::Strategy;
use remopt_core::plan::Cost;
use remopt_core::question::{Divisor, Question, Setting, Shape, Want};
use remopt_core::recipe::Input;

use super::describe::{all_of, costs};
use super::edits::{Answer, Fallback, Guard, Premise};
use super::groups::Group;
use super::planner::Planner;
use super::proposal::Proposal;
use super::repayment::break_even;
use crate::find::Test;
use crate::ir::insts::divide_opcode;
use crate::options::Options;
use crate::report::{Plan, Reason};
use crate::trace::decline;

/// A guess may be wrong, so it must save this share of the best score without one. The share is a
/// judgement.
const GUESS_MARGIN: f32 = 0.15;

pub(super) struct Choice {
    pub proposal: Proposal,
    pub answer: Answer,
    pub guard: Option<Guard>,
}

/// The best answer of a group that is left to Cranelift, and why it lost.
pub(super) struct Loser {
    pub reason: Reason,
    pub answer: Answer,
}

pub(super) struct Chooser<'a> {
    pub options: &'a Options,
    pub planner: &'a mut Planner,
}

impl Chooser<'_> {
    fn plan(&mut self, question: Question) -> Option<Plan> {
        let plan = self.planner.plan(question, self.options)?;
        (!self.options.constant_time || !plan.divides_numerator()).then_some(plan)
    }

    pub fn choose(
        &mut self,
        group: &Group,
        proposals: Vec<Proposal>,
    ) -> Result<Choice, Option<Loser>> {
        let (proved, guessed): (Vec<_>, Vec<_>) =
            proposals.into_iter().partition(|each| each.guarded_premises().is_empty());
        let unguarded = proved.first().map(|proposal| proposal.question);
        let (mut best, mut loser): (Option<(f32, Choice)>, _) = (None, None);
        let log_objection = |reason: &Reason| log::trace!("{group}: objection: {reason}");
        for proposal in proved {
            let Some(answer) = self.answer(group, &proposal) else {
                log::trace!("{group}: proposal {proposal}: no recipe");
                continue;
            };
            let (plan, score) = (answer.first_plan(), excess(answer.first_plan()));
            log::trace!("{group}: proposal {proposal}: {}; score {score:+.2}", costs(plan));
            if let Some(reason) = self.objection(&proposal, &answer).inspect(log_objection) {
                loser = Some(Loser { reason, answer });
            } else if best.as_ref().is_none_or(|(least, _)| score <= *least) {
                best = Some((score, Choice { proposal, answer, guard: None }));
            }
        }
        let unguarded = best.as_ref().map(|(_, choice)| choice.proposal.question).or(unguarded);
        let mut least = best.as_ref().map_or(0.0, |(least, _)| *least);
        let proved_excess = least;
        // A guard branches on its operands, or else leads to a divide of them.
        let may_guard = self.options.strategy == Strategy::Auto && !self.options.constant_time;
        // On Pulley it takes as long as the divide.
        let may_guard = may_guard && !self.options.is_pulley;
        for proposal in guessed {
            if !may_guard {
                log::trace!("{group}: guess {proposal}: the options or the target allow no guard");
                continue;
            }
            let Some(plan) = self.plan(proposal.question) else {
                log::trace!("{group}: guess {proposal}: no recipe");
                continue;
            };
            let premises = proposal.guarded_premises();
            let score = excess(&plan);
            let proved_score = proved_excess + plan.stock.map_or(0.0, Cost::score);
            let margin = if shares_reciprocal(&proposal, unguarded) { 0.0 } else { GUESS_MARGIN };
            let limit = least.min(proved_excess - margin * proved_score);
            log::trace!(
                "{group}: guess {proposal}, if {}: {}; score {score:+.2}, to beat {limit:+.2}",
                all_of(&premises),
                costs(&plan)
            );
            let compares_divisor = premises.iter().any(|it| matches!(it, Premise::AsGuessed(_)));
            let answer =
                Answer::Value(Box::new(Plan { is_guarded: true, compares_divisor, ..plan }));
            if score < limit
                && self.objection(&proposal, &answer).inspect(log_objection).is_none()
                && let Some(fallback) = self.fallback(group, &proposal, unguarded)
            {
                let guard = Some(Guard { premises, fallback, traps: Vec::new(), latched_in: None });
                (least, best) = (score, Some((score, Choice { proposal, answer, guard })));
            }
        }
        best.map(|(_, choice)| choice).ok_or(loser)
    }

    /// What runs where a guess fails: Cranelift's divide, or the recipe for the `unguarded` question.
    fn fallback(
        &mut self,
        group: &Group,
        guessed: &Proposal,
        unguarded: Option<Question>,
    ) -> Option<Fallback> {
        let may_divide = guessed.question.ty.width <= 64 && !shares_reciprocal(guessed, unguarded);
        match guessed.operands.divisor.filter(|_| may_divide) {
            Some(divisor) if group.allows_fallback_divide() => Some(Fallback::Divide(divisor)),
            Some(_) => decline!("{group}: no fallback: a quotient would trap too early"),
            None => {
                // The fallback should seldom run, so it must not take registers from the usual
                // recipe.
                let setting = Setting { runs_long: false, ..unguarded?.setting };
                let plan = self.plan(Question { shape: Shape::Plain, setting, ..unguarded? })?;
                // The library divides two words by one in hardware, which CLIF cannot ask for.
                let opcode =
                    divide_opcode(plan.question.ty.signed, plan.question.want.has_quotient());
                let may_call = plan.question.ty.width > 64
                    && plan.divides_numerator()
                    && self.options.callees.get(opcode).is_some()
                    && group.allows_fallback_divide();
                let call = guessed.operands.divisor.filter(|_| may_call).map(Fallback::Divide);
                Some(call.unwrap_or_else(|| Fallback::Recipe(Box::new(plan))))
            }
        }
    }

    fn answer(&mut self, group: &Group, proposal: &Proposal) -> Option<Answer> {
        let value = self.plan(proposal.question)?;
        let may_test = group.is_only_tested() && proposal.counter.is_none();
        let tests = may_test.then(|| self.tests(group, &value)).flatten();
        Some(tests.map_or_else(|| Answer::Value(Box::new(value)), Answer::Tests))
    }

    /// The plan for each test, unless there are so many that comparing the remainder is cheaper.
    fn tests(&mut self, group: &Group, value: &Plan) -> Option<Vec<(Test, Plan)>> {
        let all = group.members.iter().flat_map(|member| member.demand.tests());
        let plan = |&test: &Test| {
            Some((
                test,
                self.plan(Question {
                    want: Want::Test(test.cond, test.constant),
                    ..value.question
                })?,
            ))
        };
        let plans: Vec<(Test, Plan)> = all.map(plan).collect::<Option<_>>()?;
        // Tests that differ only in their comparison share the rest, as `== 0` and `!= 0` do.
        let mut distinct = HashSet::new();
        let separately: f32 = plans
            .iter()
            .filter(|(_, plan)| distinct.insert(plan.candidate.recipe.before_comparison()))
            .map(|(_, plan)| plan.candidate.cost.throughput)
            .sum();
        let together = value.candidate.cost.throughput
            + distinct.len() as f32 / self.options.table().issue_width;
        log::trace!("{group}: its tests cost {separately:.2} apart, and {together:.2} together");
        (distinct.len() == 1 || separately <= together || self.options.strategy == Strategy::Direct)
            .then_some(plans)
    }

    /// Why Cranelift should keep the group, if it should.
    fn objection(&self, proposal: &Proposal, answer: &Answer) -> Option<Reason> {
        let question = proposal.question;
        // An interpreter divides in about the time of any instruction, so nothing is a sure gain.
        let is_compiled = !self.options.is_pulley;
        let is_forced = match question.divisor {
            Divisor::Constant(_) => {
                (is_compiled && (!self.options.optimising || question.setting.stands_for_several))
                    || self.options.strategy != Strategy::Auto
            }
            Divisor::Invariant(_) if is_compiled => proposal.runs.is_none(),
            Divisor::Invariant(_) => self.options.hoist == Some(true),
            _ => false,
        };
        let gains = |plan: &Plan| {
            let candidate = &plan.candidate;
            // Elsewhere the mask of a signed test can take longer to build than Cranelift's shifts.
            let is_harmless = self.options.family.is_x86_64_or_aarch64()
                || (is_compiled && candidate.never_behind);
            (is_harmless && candidate.is_plain() && question.want != Want::Quotient)
                || plan
                    .stock
                    .is_none_or(|stock| candidate.never_behind && candidate.cost.beats(stock))
        };
        if is_forced || self.options.constant_time {
            return None;
        }
        if !answer.plans().any(gains) {
            return Some(Reason::NoGain);
        }
        let repays = |plan: &Plan| {
            let Some(runs) = proposal.runs else { return true };
            let needed = break_even(plan);
            log::trace!("the set-up is repaid after {needed:.1} runs; likely runs: {runs}");
            runs > needed
        };
        (!answer.plans().any(repays)).then_some(Reason::FewTrips)
    }
}

/// Whether a guess at the shape of a numerator falls back on a hoisted recipe. Such a guess can fail
/// on every trip, as for a modulus of 61 bits, and then costs only two jumps.
fn shares_reciprocal(guessed: &Proposal, unguarded: Option<Question>) -> bool {
    // A factor is a residue from the second trip on, so a guess about it alone fails at most once.
    // A divide is then a good enough fallback, and it holds no register.
    let fails_once = matches!(guessed.guesses[..],
        [Premise::Within(value, _)] if Some(value) == guessed.operands.factor);
    guessed.question.shape != Shape::Plain
        && !fails_once
        && guessed.counter.is_none()
        && guessed.hoist.as_ref().is_some_and(|hoist| hoist.input == Input::Divisor)
        && unguarded.is_some_and(|question| matches!(question.divisor, Divisor::Invariant(_)))
}

/// The plan's score less that of Cranelift's code. Only these differences are comparable, since
/// some questions include the arithmetic of the numerator and others do not.
fn excess(plan: &Plan) -> f32 {
    plan.candidate.cost.score() - plan.stock.map_or(0.0, Cost::score)
}
