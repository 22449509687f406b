//! Proposals that start from the parts of the numerator: `a * x + z + b`, the step of a generator
//! or a rolling hash, and `x * y + z`, a modular product.
//!
//! ```text
//! v3 = imul v2, 31              v8 = imul v2, (31 times the reciprocal)
//! v4 = urem v3, 1000      =>    v4 = umulhi v8, 1000
//! ```
//!
//! Folding the reciprocal into the scale takes a multiply off the chain. That is right only if the
//! numerator does not wrap. Programs keep such operands small, but seldom provably. Where a loop
//! waits for the product, a guard that tests them costs far less than it gains.

use cranelift_codegen::ir::Value;
use remopt_core::arith::bits::{self, IntType, mask};
use remopt_core::arith::range::Range;
use remopt_core::question::{Affine, Divisor, Pace, Product, Question, Shape};
use remopt_core::recipe::Input;

use super::edits::{Operands, Premise};
use super::groups::Group;
use super::parts::{Parts, Scale, readings};
use super::proposal::{Basis, Context, Hoist, Proposal};
use crate::ir::insts::unary;
use crate::trace::decline;

/// The bits of an operand that is guessed to be small. The product of two such operands fits a
/// word, and by judgement data seldom straddles this bound.
const SMALL_BITS: u32 = 32;

struct Proposer<'a> {
    cx: Context<'a>,
    group: &'a Group,
    plain: &'a Proposal,
}

/// The proposal from proved ranges, and those from guessed ones.
pub(super) fn proposals(
    cx: Context<'_>,
    group: &Group,
    plain: &Proposal,
    d: u128,
) -> Vec<Proposal> {
    let proposer = Proposer { cx, group, plain };
    let readings = if d.is_power_of_two() { Vec::new() } else { readings(cx, group) };
    let proved = readings.iter().find_map(|&parts| proposer.propose(parts, Vec::new()));
    let factor_bits = bits::length(d).min(SMALL_BITS + 1);
    let guessed = readings.first().into_iter().flat_map(|&parts| {
        [true, false].map(|signed| {
            let guesses = proposer.guesses(parts, factor_bits, signed)?;
            let may_guess = !guesses.is_empty() && !plain.question.want.has_quotient();
            may_guess.then(|| proposer.propose(parts, guesses))?
        })
    });
    proved.into_iter().chain(guessed.flatten()).collect()
}

/// The proposal for an invariant divisor, from the one that hoists its reciprocal.
pub(super) fn by_invariant(cx: Context<'_>, group: &Group, hoisted: &Proposal) -> Option<Proposal> {
    let (proposer, ty) = (Proposer { cx, group, plain: hoisted }, hoisted.question.ty);
    if group.pace != Pace::Latency
        || (hoisted.question.want.has_quotient() && !group.awaits_remainder)
    {
        return None;
    }
    let parts = *readings(cx, group).first()?;
    // The recipe needs `d·(x + z)` to fit a word, and a signed numerator has a bit less.
    let is_bare =
        parts.addend.is_none() && matches!(parts.scale, Scale::Value(_) | Scale::Constant(_, 0));
    let bits = if is_bare && !ty.signed { SMALL_BITS } else { SMALL_BITS - 1 };
    let mut guesses = proposer.guesses(parts, bits, false)?;
    let (divisors, bound) = (hoisted.question.divisor.range(ty.width), small(ty, bits, false));
    if !divisors.is_within(bound) {
        guesses.push(Premise::Within(hoisted.operands.divisor?, bound));
    }
    let mut proposal = proposer.propose(parts, guesses)?;
    proposal.question.divisor = Divisor::Invariant(divisors.intersect(bound)?);
    Some(proposal)
}

impl Proposer<'_> {
    fn is_awaited(&self, value: Value) -> bool {
        self.group.dependents.contains(value)
    }

    fn range(&self, value: Value) -> Range {
        self.cx.facts.range(value, self.group.point())
    }

    /// Bounds on the operands of a product that the loop waits for. Unless `signed`, they rule out
    /// negative values too, which is guessed only of operands whose sign does not vary with the data.
    fn guesses(&self, parts: Parts, factor_bits: u32, signed: bool) -> Option<Vec<Premise>> {
        let (facts, Question { ty, .. }) = (self.cx.facts, self.plain.question);
        let around = self.group.innermost?;
        let is_residue =
            self.is_awaited(parts.factor) && self.group.is_likely_residue(self.cx, parts.factor);
        if !is_residue || ty.width != 64 || (signed && !ty.signed) {
            return None;
        }

        let has_steady_sign = |value: Value| {
            let inner = unary(facts.func, value).map_or(value, |(_, inner)| inner);
            facts.counter(facts.disjoint_offset(inner).0).is_some()
                || facts.invariant(value, around).is_some()
                // The limbs of a long number all have one sign.
                || self.group.awaits_remainder
        };
        let scale = match parts.scale {
            Scale::Value(scale) => Some(scale),
            Scale::Constant(scale, offset)
                if !signed && (ty.is_negative(scale) || ty.is_negative(offset)) =>
            {
                return None;
            }
            Scale::Constant(..) => None,
        };
        let others = scale.into_iter().chain(parts.addend).map(|value| (value, SMALL_BITS));
        let mut guesses = Vec::new();
        for (value, bits) in [(parts.factor, factor_bits)].into_iter().chain(others) {
            let (range, bound) = (self.range(value), small(ty, bits, signed));
            if range.is_within(small(ty, bits.max(SMALL_BITS), signed))
                && (value != parts.factor || range.is_within(bound))
            {
                continue;
            }
            let keeps_sign = signed || !ty.signed || range.is_non_negative();
            if !keeps_sign && value != parts.factor && !has_steady_sign(value) {
                decline!("{}: no guess that {value} is small: its sign may vary", self.group);
            }
            guesses.push(Premise::Within(value, bound));
        }
        Some(guesses)
    }

    fn propose(&self, parts: Parts, guesses: Vec<Premise>) -> Option<Proposal> {
        let Parts { factor, scale, addend } = parts;
        // The costs assume that the loop waits for the factor alone.
        if addend.is_some_and(|addend| self.is_awaited(addend)) {
            decline!("{}: no product: the loop waits for the addend too", self.group);
        }
        let range = |value: Value| {
            guesses.iter().fold(self.range(value), |range, guess| match *guess {
                Premise::Within(guessed, bound) if guessed == value => {
                    range.intersect(bound).unwrap_or(bound)
                }
                _ => range,
            })
        };
        let (ty, mut hoist) = (self.plain.question.ty, self.plain.hoist.clone());
        let mut operands = Operands { factor: Some(factor), addend, ..self.plain.operands };
        let (shape, total) = match scale {
            Scale::Constant(scale, offset) => {
                let Some(affine) = Affine::new(ty, scale, range(factor), addend.map(range), offset)
                else {
                    decline!("{}: no product of {factor}: it may wrap", self.group);
                };
                (Shape::Affine(affine), affine.range(ty))
            }
            Scale::Value(scale) => {
                let (facts, early) = (self.cx.facts, self.cx.facts.source(scale));
                let is_early = match &hoist {
                    // The set-up belongs to the divisor, but can also read a scale that is in scope
                    // there.
                    Some(of_divisor) => facts.is_defined_ahead(early, of_divisor.ahead_of),
                    None => {
                        hoist = self.group.innermost.and_then(|ahead_of| {
                            let basis = Basis::Proved(facts.invariant(scale, ahead_of)?);
                            Some(Hoist { ahead_of, input: Input::Scale, basis })
                        });
                        hoist.is_some()
                    }
                };
                operands.scale = Some(early);
                let Some(product) =
                    Product::new(ty, range(factor), range(scale), addend.map(range), is_early)
                else {
                    decline!("{}: no product of {factor} and {scale}: it may wrap", self.group);
                };
                (Shape::Product(product), product.range(ty))
            }
        };
        let question = Question {
            shape,
            range: total.intersect(self.plain.question.range)?,
            ..self.plain.question
        };
        Some(Proposal {
            hoist,
            guesses,
            runs: self.plain.runs,
            ..Proposal::new(question, operands)
        })
    }
}

/// The values of so many bits, with their negations if `signed`.
fn small(ty: IntType, bits: u32, signed: bool) -> Range {
    let most = mask(bits) as i128;
    Range::from_signed(ty.width, if signed { -most } else { 0 }, most)
}
