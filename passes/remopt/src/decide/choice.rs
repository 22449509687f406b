//! Plans a group's proposals, and picks the best if it beats leaving the group to Cranelift.

use std::collections::HashSet;

use remopt_core::Strategy;
use remopt_core::plan::Cost;
use remopt_core::question::{Divisor, Question, Shape, Want};

use super::edits::{Answer, Guesses, Premise};
use super::groups::Group;
use super::planner::Planner;
use super::proposal::Proposal;
use crate::find::Test;
use crate::options::Options;
use crate::report::{Plan, Reason};

/// What a guard adds to a score.
const GUARD_SCORE: f32 = 1.0;
/// A guess may be wrong, so it must save this share of the best score without one.
const GUESS_MARGIN: f32 = 0.15;

pub(super) struct Choice {
    pub proposal: Proposal,
    pub answer: Answer,
    pub guesses: Option<Guesses>,
}

pub(super) struct Chooser<'a> {
    pub options: &'a Options,
    pub planner: &'a mut Planner,
}

impl Chooser<'_> {
    fn plan(&mut self, question: Question) -> Option<Plan> {
        self.planner.plan(question, self.options)
    }

    /// The choice, or why there is none, with the plans that lost.
    pub fn choose(
        &mut self,
        group: &Group,
        proposals: Vec<Proposal>,
    ) -> Result<Choice, Option<(Reason, Answer)>> {
        let (guessed, proved): (Vec<_>, Vec<_>) =
            proposals.into_iter().partition(|each| !each.guesses.is_empty());
        let unguarded = proved.first().map(|proposal| proposal.question);
        let (mut best, mut loser): (Option<(f32, Choice)>, _) = (None, None);
        for proposal in proved {
            let Some(answer) = self.answer(group, &proposal) else { continue };
            if let Some(reason) = self.objection(&proposal, &answer) {
                loser = Some((reason, answer));
            } else if best.as_ref().is_none_or(|(least, _)| score(&answer) <= *least) {
                best = Some((score(&answer), Choice { proposal, answer, guesses: None }));
            }
        }
        let unguarded = best.as_ref().map(|(_, choice)| choice.proposal.question).or(unguarded);
        let mut least = best.as_ref().map_or(0.0, |(least, _)| *least);
        let proved_excess = least;
        for proposal in guessed.into_iter().filter(|_| self.options.strategy == Strategy::Auto) {
            let Some(plan) = self.plan(proposal.question) else { continue };
            let score = excess(&plan) + GUARD_SCORE * proposal.guesses.len() as f32;
            let proved_score = proved_excess + plan.stock.map_or(0.0, Cost::score);
            let is_better = score < least.min(proved_excess - GUESS_MARGIN * proved_score);
            let compares_divisor = matches!(proposal.guesses[..], [Premise::Unchanged(_), ..]);
            let answer =
                Answer::Value(Box::new(Plan { is_guarded: true, compares_divisor, ..plan }));
            if is_better && self.objection(&proposal, &answer).is_none() {
                let fallback = unguarded.and_then(|question| self.fallback(question));
                let guesses = Some(Guesses { premises: proposal.guesses.clone(), fallback });
                (least, best) = (score, Some((score, Choice { proposal, answer, guesses })));
            }
        }
        best.map(|(_, choice)| choice).ok_or(loser)
    }

    /// What runs where a guess fails. It is needed only where Cranelift's divide would not do.
    fn fallback(&mut self, question: Question) -> Option<Plan> {
        let is_needed = question.ty.width > 64 || question.divisor.as_constant().is_some();
        is_needed.then(|| self.plan(Question { shape: Shape::Plain, ..question })).flatten()
    }

    fn answer(&mut self, group: &Group, proposal: &Proposal) -> Option<Answer> {
        let value = self.plan(proposal.question)?;
        let may_test = group.is_only_tested() && proposal.stepped.is_none();
        let tests = may_test.then(|| self.tests(group, &value)).flatten();
        Some(tests.map_or_else(|| Answer::Value(Box::new(value)), Answer::Tests))
    }

    /// The plan for each test, unless there are so many that comparing the remainder is cheaper.
    fn tests(&mut self, group: &Group, value: &Plan) -> Option<Vec<(Test, Plan)>> {
        let all = group.members.iter().flat_map(|member| &member.tests);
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
        (distinct.len() == 1 || separately <= together || self.options.strategy == Strategy::Direct)
            .then_some(plans)
    }

    /// Why Cranelift should keep the group, if it should.
    fn objection(&self, proposal: &Proposal, answer: &Answer) -> Option<Reason> {
        let question = proposal.question;
        let is_forced = match question.divisor {
            Divisor::Constant(_) => {
                !self.options.optimising || self.options.strategy != Strategy::Auto
            }
            Divisor::Invariant(_) => proposal.runs.is_none(),
            _ => false,
        };
        let gains = |plan: &Plan| {
            let candidate = &plan.candidate;
            (candidate.is_plain() && question.want != Want::Quotient)
                || plan
                    .stock
                    .is_none_or(|stock| candidate.never_behind && candidate.cost.beats(stock))
        };
        if is_forced {
            return None;
        }
        if !answer.plans().any(gains) {
            return Some(Reason::NoGain);
        }
        let repays = |plan: &Plan| {
            let cost = plan.candidate.cost;
            let saved =
                plan.stock.map_or(LONG_DIVISION_SAVING, |stock| stock.cycles() - cost.cycles());
            proposal.runs.is_none_or(|runs| runs * saved > cost.set_up)
        };
        (!answer.plans().any(repays)).then_some(Reason::FewTrips)
    }
}

/// The cycles that a hoisted recipe saves over the in-line long division of 128 bits.
const LONG_DIVISION_SAVING: f32 = 50.0;

fn score(answer: &Answer) -> f32 {
    answer.plans().next().map_or(f32::MAX, excess)
}

/// The score over Cranelift's. Questions that count different parts of the numerator compare by it.
fn excess(plan: &Plan) -> f32 {
    plan.candidate.cost.score() - plan.stock.map_or(0.0, Cost::score)
}
