//! Decides the groups in dominance order, in one sweep.

use cranelift_codegen::ir::Value;
use remopt_core::arith::bits::{IntType, mask};
use remopt_core::arith::modular::odd_part;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question, Setting, Shape, Want};

use super::choice::{Choice, Chooser};
use super::edits::{Answer, Edits, Operands, Rewrite};
use super::groups::{Group, groups};
use super::hoisting::{Hoisting, Target};
use super::ledger::Ledger;
use super::planner::Planner;
use super::proposal::Proposal;
use super::rings::Rings;
use super::{divisors, products, running_sums};
use crate::facts::Facts;
use crate::find::{Division, Kind};
use crate::ir::Map;
use crate::options::Options;
use crate::report::{Outcome, Reason, Report};

/// A numerator, and the odd part of a constant that it is tested by.
type Inverse = (Value, IntType, u128);

struct Sweep<'a> {
    facts: &'a Facts<'a>,
    chooser: Chooser<'a>,
    hoisting: Hoisting,
    /// How many groups could use each product with an inverse.
    inverses: Map<Inverse, u32>,
    ledger: Ledger<'a>,
    edits: Edits,
}

pub(crate) fn decide(
    facts: &Facts<'_>,
    mut divisions: Vec<Division>,
    options: &Options,
    planner: &mut Planner,
) -> (Edits, Report) {
    let mut sweep = Sweep {
        facts,
        chooser: Chooser { options, planner },
        hoisting: Hoisting::default(),
        inverses: Map::default(),
        ledger: Ledger::new(facts),
        edits: Edits::default(),
    };
    divisions.retain(|division| !sweep.leaves_to_product(division));
    let mut groups = groups(facts, divisions);
    for group in &mut groups {
        group.place(facts, |group| Target::innermost(facts, group).is_some());
        if !group.is_opaque && options.hoist != Some(false) {
            sweep.hoisting.add(facts, group, options.hoist == Some(true));
        }
        if let Some(inverse) = sweep.inverse(group) {
            *sweep.inverses.entry(inverse).or_default() += 1;
        }
    }
    groups.into_iter().for_each(|group| sweep.decide(group));
    (sweep.edits, sweep.ledger.finish())
}

impl Sweep<'_> {
    /// With the product at hand a written-out remainder is one subtraction, which nothing beats.
    /// It still joins its quotient where that would be a hardware divide, or would not compile.
    fn leaves_to_product(&mut self, division: &Division) -> bool {
        let is_left = matches!(division.kind, Kind::WrittenOut { product_is_live: true, .. })
            && self.chooser.options.optimising
            && matches!(division.ty.width, 32 | 64);
        if is_left {
            self.ledger.record(division, Outcome::Left(Reason::ProductLive), None, None);
        }
        is_left
    }

    fn inverse(&self, group: &Group) -> Option<Inverse> {
        let leader = group.leader();
        let size = group.constant.filter(|&bits| bits != 0 && group.is_only_tested())?;
        Some((self.facts.source(leader.numerator), leader.ty, odd_part(leader.ty.magnitude(size))))
    }

    fn decide(&mut self, group: Group) {
        let plain = self.plain(&group);
        let question = plain.question;
        let has_quotient = group.members.iter().any(|member| member.kind == Kind::Quotient);
        let may_trap = question.may_divide_by_zero()
            || (has_quotient && Question { want: Want::Quotient, ..question }.may_overflow());
        let is_used = group.members.iter().any(Division::is_used);
        let divisor = question.divisor.range(question.ty.width).as_constant();
        let choice = match divisor {
            _ if !is_used && !may_trap => return self.retire(&group, None, divisor),
            _ if question.ty.width <= 64 && (divisor == Some(0) || !is_used) => Err(None),
            _ => {
                let proposals = self.proposals(&group, plain);
                self.chooser.choose(&group, proposals)
            }
        };
        match choice {
            Ok(Choice { proposal, answer, guesses }) => {
                self.retire(&group, Some(&answer), divisor);
                if guesses.is_none() {
                    self.learn_constant(&group, &answer);
                }
                let Proposal { operands, set_up, stepped, .. } = proposal;
                self.edits.rewrites.push(Rewrite {
                    members: group.members,
                    operands,
                    set_up,
                    answer,
                    stepped,
                    guesses,
                });
            }
            Err(loser) => {
                let (reason, answer) = loser
                    .map_or((self.reason(&group, divisor), None), |(reason, answer)| {
                        (reason, Some(answer))
                    });
                for member in &group.members {
                    // Cranelift never removes a divide, so one without uses goes even so.
                    let is_dead = !may_trap
                        && self.facts.uses.of(member.result(self.facts.func)).next().is_none();
                    self.edits.retired.extend(is_dead.then_some(member.inst));
                    let outcome = if is_dead { Outcome::Removed } else { Outcome::Left(reason) };
                    self.ledger.record(
                        member,
                        outcome,
                        answer.as_ref().filter(|_| !is_dead),
                        divisor,
                    );
                }
            }
        }
    }

    /// Why a group has no plan at all.
    fn reason(&self, group: &Group, divisor: Option<u128>) -> Reason {
        match divisor {
            Some(0) => Reason::ZeroDivisor,
            Some(_) => Reason::NoGain,
            None if self.hoisting.has_target(group) => Reason::NoGain,
            None if self.chooser.options.hoist == Some(true) => Reason::NotInvariant,
            None => Reason::VariableDivisor,
        }
    }

    fn retire(&mut self, group: &Group, answer: Option<&Answer>, divisor: Option<u128>) {
        for member in &group.members {
            self.edits.retired.extend(member.absorbed.iter().chain([&member.inst]));
            self.ledger.record_change(member, answer, divisor);
        }
    }

    /// A remainder can turn out to be constant, and be the divisor of a later site.
    fn learn_constant(&self, group: &Group, answer: &Answer) {
        let Answer::Value(plan) = answer else { return };
        let Shape::Affine(affine) = plan.question.shape else { return };
        let (ty, Some(divisor)) = (plan.question.ty, plan.question.divisor.as_constant()) else {
            return;
        };
        let (range, size) = (plan.question.range, ty.magnitude(divisor));
        let is_negative = ty.signed && range.signed().1 < 0;
        if (!ty.signed || range.is_non_negative() || is_negative)
            && affine.addend.is_none()
            && affine.scale.unsigned_abs().is_multiple_of(size)
        {
            // The numerator is congruent to the offset, and gives the remainder its sign.
            let sign = if is_negative { -1 } else { 1 };
            let remainder = sign * (sign * affine.offset).rem_euclid(size as i128);
            let remainder = Range::constant(ty.width, remainder as u128 & mask(ty.width));
            let values = group.members.iter().filter(|member| member.kind == Kind::Remainder);
            values
                .filter_map(|member| member.value)
                .for_each(|value| self.facts.learn(value, remainder));
        }
    }

    fn plain(&self, group: &Group) -> Proposal {
        let (facts, leader, point) = (self.facts, group.leader(), group.point());
        let any = Range::full(leader.ty.width);
        let divisor = match group.constant.filter(|&bits| bits != 0) {
            Some(bits) => Divisor::Constant(bits),
            None if group.is_opaque => Divisor::Varying(any),
            None => divisors::classify(facts, leader.divisor, point),
        };
        let setting = Setting {
            in_loop: group.innermost.is_some()
                && self.chooser.options.builds_constants_outside_loops(),
            pace: group.pace,
            shares_inverse: self.inverse(group).is_some_and(|inverse| self.inverses[&inverse] > 1),
            runs_long: false,
        };
        let want = group.want();
        let is_exact = |bits: u128| {
            want == Want::Quotient
                && !group.is_opaque
                && facts.is_multiple(leader.numerator, leader.ty, bits, point)
        };
        let question = Question {
            range: if group.is_opaque { any } else { facts.range(leader.numerator, point) },
            shape: if divisor.as_constant().is_some_and(is_exact) {
                Shape::Multiple
            } else {
                Shape::Plain
            },
            want,
            floored: leader.kind == Kind::Floored,
            setting,
            ..Question::by(leader.ty, divisor)
        };
        Proposal::new(question, Operands::new(leader.numerator, leader.divisor))
    }

    fn proposals(&self, group: &Group, plain: Proposal) -> Vec<Proposal> {
        let (facts, hoist) = (self.facts, self.chooser.options.hoist);
        let rings = Rings { facts, group, plain: &plain };
        if plain.question.shape == Shape::Multiple || group.is_opaque {
            return vec![plain];
        }
        if let Some(ring) = rings.proved().or_else(|| rings.stepped(hoist != Some(false))) {
            return vec![ring];
        }
        let mut all = match plain.question.divisor {
            Divisor::Constant(bits) => {
                let d = plain.question.ty.magnitude(bits);
                let products = products::proposals(facts, group, &plain, d);
                products
                    .into_iter()
                    .chain(running_sums::proposal(facts, group, &plain, d))
                    .collect()
            }
            _ => self.hoisting.proposals(facts, group, &plain, hoist == Some(true)),
        };
        all.extend(rings.guessed());
        // A shape only adds recipes to those of the plain question.
        if !all.iter().any(|each| each.guesses.is_empty() && each.question.shape != Shape::Plain) {
            all.insert(0, plain);
        }
        all
    }
}
