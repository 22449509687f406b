//! Writes the report as groups are decided.

use cranelift_codegen::ir::Inst;

use super::edits::Answer;
use crate::facts::Facts;
use crate::find::{Demand, Divide, Division, Idiom, Leftovers};
use crate::report::{Method, Outcome, Plan, Reason, Report, Site};

/// What was decided of a division.
#[derive(Clone, Copy)]
pub(super) struct Verdict<'a> {
    pub outcome: Outcome,
    /// The answer that won, or else the best that lost.
    pub answer: Option<&'a Answer>,
    /// The divisor, if the facts make it a constant.
    pub divisor: Option<u128>,
    /// New code divides the numerator on some path.
    pub divides: bool,
}

impl<'a> Verdict<'a> {
    pub fn new(outcome: Outcome, divisor: Option<u128>) -> Self {
        Self { outcome, answer: None, divisor, divides: false }
    }

    /// For a member of a group that `answer` replaces.
    pub fn replaced(member: &Division, answer: &'a Answer, divisor: Option<u128>) -> Self {
        let is_needed = member.demand.is_used() || divisor.is_none_or(|bits| bits == 0);
        match plans(member, answer).first().filter(|_| is_needed) {
            Some(plan) => Self {
                answer: Some(answer),
                ..Self::new(Outcome::Rewritten(Method(plan.candidate.method)), divisor)
            },
            None => Self::new(Outcome::Removed, divisor),
        }
    }
}

pub(super) struct Ledger<'a> {
    facts: &'a Facts<'a>,
    sites: Vec<Site>,
}

impl<'a> Ledger<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Self {
        Self { facts, sites: Vec::new() }
    }

    pub fn record(&mut self, member: &Division, verdict: Verdict<'_>) {
        let is_left = matches!(verdict.outcome, Outcome::Left(_));
        for &absorbed in member.absorbed() {
            self.record_alone(absorbed, if is_left { verdict.outcome } else { Outcome::Removed });
        }
        let (facts, (inst, value), named) = (self.facts, member.site(), member.named());
        // A quotient that only serves to write out a remainder is reported as that remainder.
        let has_users = facts.uses.of(value).next().is_some();
        if member.is_quotient() && !member.demand.is_used() && has_users {
            return;
        }
        let divisor = || facts.constant(named.divisor).or(verdict.divisor);
        self.sites.push(Site {
            inst,
            value,
            divide: named.inst,
            srcloc: facts.func.srcloc(inst),
            divide_srcloc: facts.func.srcloc(named.inst),
            is_quotient: member.is_quotient(),
            ty: facts.func.dfg.value_type(named.result),
            signed: named.ty.signed,
            divisor: facts.is_reachable(inst).then(divisor).flatten(),
            outcome: verdict.outcome,
            still_divides: verdict.divides,
            plans: verdict.answer.map_or_else(Vec::new, |answer| plans(member, answer)),
        });
    }

    fn record_alone(&mut self, first: Divide, outcome: Outcome) {
        let idiom = if first.is_quotient { Idiom::Quotient } else { Idiom::Remainder };
        let division = Division { first, idiom, demand: Demand::Value(first.result) };
        self.record(&division, Verdict::new(outcome, None));
    }

    pub fn finish(mut self) -> Report {
        let facts = self.facts;
        self.sites.sort_by(|a, b| facts.dominance_order(a.inst, b.inst));
        self.with_unreachable(|inst| !facts.is_reachable(inst))
    }

    fn with_unreachable(mut self, is_unreachable: impl Fn(Inst) -> bool) -> Report {
        let facts = self.facts;
        let unreachable = facts.uses.divides.iter().filter(|&&inst| is_unreachable(inst));
        for divide in unreachable.filter_map(|&inst| Divide::of(facts.func, inst)) {
            self.record_alone(divide, Outcome::Left(Reason::Unreachable));
        }
        let (quotients, sites) = self.sites.into_iter().partition(|site| site.is_quotient);
        Report { sites, quotients, rejection: None }
    }
}

/// The report on the divides that go with their blocks when the leftovers are folded.
pub(crate) fn dead_sites(facts: &Facts<'_>, leftovers: &Leftovers) -> Report {
    Ledger::new(facts).with_unreachable(|inst| !leftovers.live.contains(facts.block(inst)))
}

fn plans(member: &Division, answer: &Answer) -> Vec<Plan> {
    match (answer, member.demand.tests()) {
        (Answer::Value(plan), _) => vec![Plan::clone(plan)],
        (Answer::Tests(_), []) => Vec::new(),
        (Answer::Tests(all), own @ [first, ..]) => {
            let from_first = all.iter().skip_while(|(test, _)| test.outcome != first.outcome);
            from_first.take(own.len()).map(|(_, plan)| plan.clone()).collect()
        }
    }
}
