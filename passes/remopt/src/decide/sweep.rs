//! Decides the groups in dominance order, in one sweep.

use cranelift_codegen::ir::Value;
use remopt_core::arith::bits::IntType;
use remopt_core::arith::modular::odd_part;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Line, Question, Setting, Shape, Want};

use super::choice::{Choice, Chooser, Loser};
use super::describe::all_of;
use super::edits::{Edits, Fallback, Operands};
use super::groups::{Group, groups};
use super::hoisting::{Hoisting, Target};
use super::ledger::{Ledger, Verdict};
use super::motion::Motion;
use super::planner::Planner;
use super::proposal::{Context, Proposal};
use super::rewrite::rewrite;
use super::rings::Rings;
use super::versions::Versions;
use super::{counters, divisors, hopeless, latches, pairs, products, running_sums, traps, words};
use crate::estimates::Estimates;
use crate::facts::Facts;
use crate::find::{Demand, Division};
use crate::ir::{Copies, Map};
use crate::options::Options;
use crate::report::{Method, Outcome, Reason, Report};

/// A numerator, and the odd part of a constant that it is tested by.
type Inverse = (Value, IntType, u128);

/// The method of a 128-bit divide that no recipe serves.
const BIT_SERIAL: Method = Method("bit-serial");

struct Sweep<'a> {
    cx: Context<'a>,
    chooser: Chooser<'a>,
    hoisting: Hoisting,
    /// How many groups could use each product with an inverse.
    inverses: Map<Inverse, u32>,
    ledger: Ledger<'a>,
    motion: Motion,
    versions: Versions,
    edits: Edits,
}

pub(crate) fn decide(
    facts: &Facts<'_>,
    mut divisions: Vec<Division>,
    options: &Options,
    planner: &mut Planner,
    copies: &Copies,
) -> (Edits, Report) {
    let cx = Context { facts, estimates: &Estimates::new(facts), options };
    let mut sweep = Sweep {
        cx,
        chooser: Chooser { options, planner },
        hoisting: Hoisting::default(),
        inverses: Map::default(),
        ledger: Ledger::new(facts),
        motion: Motion::default(),
        versions: Versions::default(),
        edits: Edits::default(),
    };
    divisions.retain(|division| {
        let Some(reason) = hopeless::reason(cx, division) else { return true };
        log::trace!("{}: left without a plan: {reason}", division.site().1);
        sweep.ledger.record(division, Verdict::new(Outcome::Left(reason), None));
        false
    });
    let mut groups = groups(cx, divisions);
    for group in &mut groups {
        group.place(cx, |group| Target::innermost(cx, group).is_some());
        let is_copy = copies.contains_key(&group.leader().first.inst);
        if !group.is_opaque && !is_copy && options.hoisting() != Some(false) {
            sweep.hoisting.add(cx, group);
        }
        if let Some(inverse) = sweep.inverse(group) {
            *sweep.inverses.entry(inverse).or_default() += 1;
        }
    }
    groups.into_iter().for_each(|group| sweep.decide(group));
    if copies.is_empty() {
        sweep.edits.versions = sweep.versions.finish(facts);
    }
    sweep.edits.moves = sweep.motion.finish(facts, &mut sweep.edits.rewrites);
    (sweep.edits, sweep.ledger.finish())
}

impl Sweep<'_> {
    fn inverse(&self, group: &Group) -> Option<Inverse> {
        let (first, facts) = (group.leader().first, self.cx.facts);
        let size = group.constant.filter(|&bits| bits != 0 && group.is_only_tested())?;
        Some((facts.source(first.numerator), first.ty, odd_part(first.ty.magnitude(size))))
    }

    fn decide(&mut self, group: Group) {
        let plain = self.plain(&group);
        let proved = plain.question;
        let divisor = only_divisor(&proved);
        let is_wide = proved.ty.width > 64 && !self.cx.options.may_keep_wide_divides();
        self.edits.has_wide_divide |= is_wide;
        if group.members.iter().all(|member| !member.demand.is_used()) {
            let traps = traps::needed(self.cx.facts, &group, &proved);
            if !traps.is_empty() && !is_wide && !self.cx.options.constant_time {
                return self.leave(&group, &proved, None);
            }
            self.edits.traps.extend(traps);
            return self.retire(&group, |_| Verdict::new(Outcome::Removed, divisor));
        }
        let choice = match divisor {
            Some(0) if !is_wide => Err(None),
            _ => {
                let pair = pairs::proposal(self.cx, &group, &plain);
                let proposals = self.proposals(&group, plain);
                self.chooser.choose(&group, proposals).or_else(|loser| {
                    let choice = pair.map(|pair| self.chooser.choose(&group, vec![pair]));
                    choice.and_then(Result::ok).ok_or(loser)
                })
            }
        };
        match choice {
            Ok(choice) => self.replace(group, &proved, choice),
            Err(_) if is_wide => {
                self.edits.traps.extend(traps::needed(self.cx.facts, &group, &proved));
                let verdict = Verdict::new(Outcome::Rewritten(BIT_SERIAL), divisor);
                group.members.iter().for_each(|member| self.ledger.record(member, verdict));
            }
            Err(loser) => self.leave(&group, &proved, loser),
        }
    }

    fn replace(&mut self, group: Group, proved: &Question, mut choice: Choice) {
        let Context { facts, options, .. } = self.cx;
        log::trace!("{group}: chose {} for {}", choice.answer.first_plan(), choice.proposal);
        if let Some(guard) = &mut choice.guard {
            log::trace!("{group}: guard: {}, or else {}", all_of(&guard.premises), guard.fallback);
            guard.latched_in = latches::loop_for(self.cx, &group, &choice.proposal);
        }
        self.versions.add(self.cx, &group, proved, &choice);
        self.edits.traps.extend(traps::place(self.cx, &group, proved, &mut choice));
        let Choice { answer, guard, .. } = &choice;
        let divides = options.self_check
            || answer.plans().any(|plan| plan.divides_numerator())
            || guard.as_ref().is_some_and(|guard| match &guard.fallback {
                Fallback::Recipe(plan) => plan.divides_numerator(),
                Fallback::Divide(_) => true,
            });
        let divisor = only_divisor(proved);
        self.retire(&group, |member| Verdict {
            divides,
            ..Verdict::replaced(member, answer, divisor)
        });
        self.edits.rewrites.push(rewrite(facts, group, choice, &mut self.motion, options));
    }

    fn retire<'v>(&mut self, group: &Group, verdict: impl Fn(&Division) -> Verdict<'v>) {
        for member in &group.members {
            let divides = member.absorbed().iter().map(|divide| divide.result);
            self.edits.retired.extend(divides.chain([member.site().1]));
            if let Demand::Unused(value) = member.demand {
                self.edits.retired.push(value);
            }
            self.ledger.record(member, verdict(member));
        }
    }

    /// Leaves the group to Cranelift. Cranelift never removes a divide, so one that has no uses and
    /// cannot trap is removed here.
    fn leave(&mut self, group: &Group, proved: &Question, loser: Option<Loser>) {
        let divisor = only_divisor(proved);
        let reason = loser.as_ref().map_or_else(|| self.reason(group, divisor), |it| it.reason);
        let answer = loser.as_ref().map(|loser| &loser.answer);
        let may_trap = !traps::needed(self.cx.facts, group, proved).is_empty();
        for member in &group.members {
            let result = member.site().1;
            if may_trap || self.cx.facts.uses.of(result).next().is_some() {
                self.ledger.record(
                    member,
                    Verdict { answer, ..Verdict::new(Outcome::Left(reason), divisor) },
                );
            } else {
                self.edits.retired.push(result);
                self.ledger.record(member, Verdict::new(Outcome::Removed, divisor));
            }
        }
    }

    /// Why a group has no plan at all.
    fn reason(&self, group: &Group, divisor: Option<u128>) -> Reason {
        match divisor {
            Some(0) => Reason::ZeroDivisor,
            Some(_) => Reason::NoGain,
            None if self.hoisting.has_target(group) => Reason::NoGain,
            None if self.cx.options.hoist == Some(true) => Reason::NotInvariant,
            None => Reason::VariableDivisor,
        }
    }

    /// The question as the facts alone put it.
    fn plain(&self, group: &Group) -> Proposal {
        let (facts, first, point) = (self.cx.facts, group.leader().first, group.point());
        let any = Range::full(first.ty.width);
        let divisor = match group.constant.filter(|&bits| bits != 0) {
            Some(bits) => Divisor::Constant(bits),
            None if group.is_opaque => Divisor::Varying(any),
            None => divisors::classify(facts, first.divisor, point),
        };
        let setting = Setting {
            in_loop: group.innermost.is_some() && self.cx.options.builds_constants_outside_loops(),
            pace: group.pace,
            awaits_remainder: group.awaits_remainder,
            shares_inverse: self.inverse(group).is_some_and(|inverse| self.inverses[&inverse] > 1),
            runs_long: false,
            line: Line::of(cranelift_codegen::VERSION),
            stands_for_several: group
                .members
                .iter()
                .any(|it| it.is_quotient() && it.merged().is_some()),
        };
        let (want, rounded) = (group.want(), group.leader().rounded());
        let is_exact = divisor.as_constant().is_some_and(|bits| {
            want == Want::Quotient
                && !group.is_opaque
                && facts.is_multiple(first.numerator, first.ty, bits, point)
        });
        let question = Question {
            range: if group.is_opaque { any } else { facts.range(first.numerator, point) },
            shape: if is_exact { Shape::Multiple } else { Shape::Plain },
            want,
            floored: rounded.is_some(),
            non_positive: rounded.is_some_and(|rounded| rounded.non_positive),
            setting,
            ..Question::by(first.ty, divisor)
        };
        let operands = Operands {
            numerator: first.numerator,
            divisor: divisor.as_constant().is_none().then_some(first.divisor),
            factor: None,
            scale: None,
            addend: None,
        };
        Proposal::new(question, operands)
    }

    fn proposals(&self, group: &Group, plain: Proposal) -> Vec<Proposal> {
        let (cx, rings) = (self.cx, Rings { cx: self.cx, group, plain: &plain });
        if plain.question.shape == Shape::Multiple || group.is_opaque {
            return vec![plain];
        }
        if let Some(ring) = rings.proved().or_else(|| counters::proposal(cx, group, &plain)) {
            return vec![ring];
        }
        let mut all = match plain.question.divisor {
            Divisor::Constant(bits) => {
                let d = plain.question.ty.magnitude(bits);
                let mut all = products::proposals(cx, group, &plain, d);
                all.extend(running_sums::proposal(cx, group, &plain, d));
                all
            }
            _ => self.hoisting.proposals(cx, group, &plain),
        };
        all.extend(words::proposals(&plain, &all));
        // Where `(r + d) % d` has a reciprocal to fall back on, a negative `d` needs no divide.
        let falls_back = |each: &Proposal| each.question.shape == Shape::BelowTwice;
        if !(all.iter().any(falls_back) && rings.floors_a_remainder()) {
            all.extend(rings.guessed());
        }
        // A proved shape keeps every recipe of the plain question, which is then not needed.
        let is_shaped = |each: &Proposal| {
            each.guarded_premises().is_empty() && each.question.shape != Shape::Plain
        };
        if !all.iter().any(is_shaped) {
            all.insert(0, plain);
        }
        all
    }
}

/// The divisor, if it can have just one value. Unlike a `Divisor::Constant`, that may be zero.
fn only_divisor(question: &Question) -> Option<u128> {
    question.divisor.range(question.ty.width).as_constant()
}
