//! Writes the report as groups are decided.

use cranelift_codegen::ir::Inst;

use super::edits::Answer;
use crate::facts::Facts;
use crate::find::{Division, Kind};
use crate::report::{Method, Outcome, Plan, Reason, Report, Site};

pub(super) struct Ledger<'a> {
    facts: &'a Facts<'a>,
    sites: Vec<Site>,
}

impl<'a> Ledger<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Self {
        Self { facts, sites: Vec::new() }
    }

    /// A member of a group that is rewritten, or removed if there is no answer.
    pub fn record_change(
        &mut self,
        member: &Division,
        answer: Option<&Answer>,
        divisor: Option<u128>,
    ) {
        let answer = answer.filter(|_| member.is_used() || divisor.is_none_or(|bits| bits == 0));
        let first = answer.and_then(|answer| plans(member, answer).into_iter().next());
        let outcome = first
            .map_or(Outcome::Removed, |plan| Outcome::Rewritten(Method(plan.candidate.method)));
        self.record(member, outcome, answer, divisor);
    }

    pub fn record(
        &mut self,
        member: &Division,
        outcome: Outcome,
        answer: Option<&Answer>,
        divisor: Option<u128>,
    ) {
        let (facts, func) = (self.facts, self.facts.func);
        for absorbed in member.absorbed.iter().filter_map(|&inst| Division::of(func, inst)) {
            let outcome = if let Outcome::Left(_) = outcome { outcome } else { Outcome::Removed };
            self.record(&absorbed, outcome, None, None);
        }
        let has_users = facts.uses.of(member.result(func)).next().is_some();
        if member.kind == Kind::Quotient && member.value.is_none() && has_users {
            return;
        }
        // The instruction that is named may have other operands than the idiom that it ends.
        let own = Division::of(func, member.inst).unwrap_or_else(|| member.clone());
        self.sites.push(Site {
            inst: member.inst,
            value: member.result(func),
            srcloc: func.srcloc(member.inst),
            divide_srcloc: func.srcloc(own.divide),
            is_quotient: member.kind == Kind::Quotient,
            ty: func.dfg.value_type(own.numerator),
            signed: own.ty.signed,
            divisor: facts
                .is_reachable(member.inst)
                .then(|| facts.constant(own.divisor).or(divisor))
                .flatten(),
            outcome,
            still_divides: matches!(outcome, Outcome::Left(why) if why != Reason::Unreachable),
            plans: answer.map_or_else(Vec::new, |answer| plans(member, answer)),
        });
    }

    pub fn finish(mut self) -> Report {
        let (facts, layout) = (self.facts, &self.facts.func.layout);
        let position = |inst: Inst| facts.structure.position(facts.block(inst));
        self.sites.sort_by(|a, b| {
            position(a.inst).cmp(&position(b.inst)).then_with(|| layout.pp_cmp(a.inst, b.inst))
        });
        let unreachable = facts.uses.divides.iter().filter(|&&inst| !facts.is_reachable(inst));
        for division in unreachable.filter_map(|&inst| Division::of(facts.func, inst)) {
            self.record(&division, Outcome::Left(Reason::Unreachable), None, None);
        }
        let (quotients, sites) = self.sites.into_iter().partition(|site| site.is_quotient);
        Report { sites, quotients, rejection: None }
    }
}

fn plans(member: &Division, answer: &Answer) -> Vec<Plan> {
    match answer {
        Answer::Value(plan) => vec![Plan::clone(plan)],
        Answer::Tests(all) => {
            let first = member
                .tests
                .first()
                .and_then(|own| all.iter().position(|(test, _)| test.user == own.user));
            let own = all.iter().skip(first.unwrap_or_default()).take(member.tests.len());
            own.map(|(_, plan)| plan.clone()).collect()
        }
    }
}
