//! Proposals for a constant divisor that start from the parts of the numerator: `a * x + z + b`, the
//! step of a generator or a rolling hash, and `x * y + z`, a modular product.
//!
//! Programs keep such operands small, but seldom provably. Where a loop waits for the product, a
//! guard that tests them costs far less than it gains.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{self, IntType, mask};
use remopt_core::arith::range::Range;
use remopt_core::question::{Affine, Product, Question, Shape, Want};
use remopt_core::recipe::Input;

use super::edits::{Operands, Premise};
use super::groups::Group;
use super::proposal::{Basis, Context, Hoist, Proposal};
use crate::facts::Term;
use crate::ir::insts::{definition, unary};

/// Enough for `((x << 5) - x + z) + b`.
const MAX_DEPTH: u32 = 4;
/// The bits of an operand that is guessed to be small. Data seldom straddles this bound.
const SMALL_BITS: u32 = 32;

#[derive(Clone, Copy)]
enum Scale {
    /// With the offset.
    Constant(u128, u128),
    Value(Value),
}

#[derive(Clone, Copy)]
struct Parts {
    factor: Value,
    scale: Scale,
    addend: Option<Value>,
}

struct Reader<'a> {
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
    let (facts, reader) = (cx.facts, Reader { cx, group, plain });
    let numerator = facts.source(plain.operands.numerator);
    if plain.question.ty.width > 64
        || plain.question.want == Want::Quotient
        || d.is_power_of_two()
        || definition(facts.func, numerator).is_none()
    {
        return Vec::new();
    }
    let sums = (1..=MAX_DEPTH).rev().filter_map(|depth| reader.sum(depth));
    let readings: Vec<Parts> = reader.product().into_iter().chain(sums).collect();
    let proved = readings.iter().find_map(|&parts| reader.propose(parts, Vec::new()));
    let guessed = readings.first().into_iter().flat_map(|&parts| {
        [true, false].map(|signed| reader.propose(parts, reader.guesses(parts, d, signed)?))
    });
    proved.into_iter().chain(guessed.flatten()).collect()
}

impl Reader<'_> {
    fn is_awaited(&self, value: Value) -> bool {
        self.group.dependents.contains(value)
    }

    /// Only an instruction with one use disappears with the rewrite. A written-out remainder is not
    /// looked through, because its own rewrite removes the values that it is made of.
    fn opens(&self, value: Value) -> bool {
        let is_own = value == self.plain.operands.numerator
            && self.cx.facts.uses.of(value).nth(self.group.members.len()).is_none();
        (is_own || self.cx.facts.uses.only(value).is_some())
            && definition(self.cx.facts.func, value).is_some()
            && !self.cx.facts.is_written_out(value)
    }

    fn sum(&self, depth: u32) -> Option<Parts> {
        let sum =
            self.cx.facts.sum(self.plain.operands.numerator, depth, &|value| self.opens(value));
        let (factor, scale, addend) = match sum.terms[..] {
            [(Term::Value(x), scale)] => (x, scale, None),
            [(Term::Value(x), scale), (Term::Value(z), 1)]
            | [(Term::Value(z), 1), (Term::Value(x), scale)] => (x, scale, Some(z)),
            _ => return None,
        };
        (scale != 1).then_some(Parts { factor, scale: Scale::Constant(scale, sum.offset), addend })
    }

    fn product(&self) -> Option<Parts> {
        let (facts, numerator) = (self.cx.facts, self.plain.operands.numerator);
        let multiplied = |value: Value, addend: Option<Value>| {
            let (Opcode::Imul, [a, b]) =
                definition(facts.func, value).filter(|_| self.opens(value))?
            else {
                return None;
            };
            let is_invariant = |value: Value| {
                self.group.innermost.is_some_and(|around| facts.invariant(value, around).is_some())
            };
            let (factor, scale) =
                if self.is_awaited(b) || is_invariant(a) { (b, a) } else { (a, b) };
            // A scale with a chain of its own, as the square in a modular power has, sets the pace.
            let is_slow = self.group.is_likely_residue(self.cx, scale)
                && self.group.innermost.is_some_and(|around| {
                    !is_invariant(scale)
                        && self.cx.estimates.dependents(&[scale], around).contains(scale)
                });
            (facts.with_constant([a, b]).is_none() && !self.is_awaited(scale) && !is_slow)
                .then_some(Parts { factor, scale: Scale::Value(scale), addend })
        };
        match definition(facts.func, numerator).filter(|_| self.opens(numerator))? {
            (Opcode::Iadd, [a, b]) => multiplied(a, Some(b)).or_else(|| multiplied(b, Some(a))),
            _ => multiplied(numerator, None),
        }
    }

    fn range(&self, value: Value) -> Range {
        self.cx.facts.range(value, self.group.point())
    }

    /// Bounds on the operands of a product that the loop waits for. Unless `signed`, they rule out
    /// negative values too, which is guessed only of operands whose sign does not vary with the data.
    fn guesses(&self, parts: Parts, d: u128, signed: bool) -> Option<Vec<Premise>> {
        let (facts, Question { ty, want, .. }) = (self.cx.facts, self.plain.question);
        let around = self.group.innermost?;
        let is_residue =
            self.is_awaited(parts.factor) && self.group.is_likely_residue(self.cx, parts.factor);
        if !is_residue || ty.width != 64 || (signed && !ty.signed) || want.has_quotient() {
            return None;
        }

        let has_steady_sign = |value: Value| {
            let inner = unary(facts.func, value).map_or(value, |(_, inner)| inner);
            facts.counter(facts.disjoint_offset(inner).0).is_some()
                || facts.invariant(value, around).is_some()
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
        for (value, bits) in
            [(parts.factor, bits::length(d).min(SMALL_BITS + 1))].into_iter().chain(others)
        {
            let (range, bound) = (self.range(value), small(ty, bits, signed));
            if range.is_within(small(ty, bits.max(SMALL_BITS), signed))
                && (value != parts.factor || range.is_within(bound))
            {
                continue;
            }
            let keeps_sign = signed || !ty.signed || range.is_non_negative();
            if !keeps_sign && value != parts.factor && !has_steady_sign(value) {
                return None;
            }
            guesses.push(Premise::Within(value, bound));
        }
        (!guesses.is_empty()).then_some(guesses)
    }

    fn propose(&self, parts: Parts, guesses: Vec<Premise>) -> Option<Proposal> {
        let Parts { factor, scale, addend } = parts;
        // The costs assume that the loop waits for the factor alone.
        if addend.is_some_and(|addend| self.is_awaited(addend)) {
            return None;
        }
        let range = |value: Value| {
            guesses.iter().fold(self.range(value), |range, guess| match *guess {
                Premise::Within(guessed, bound) if guessed == value => {
                    range.intersect(bound).unwrap_or(bound)
                }
                _ => range,
            })
        };
        let (ty, mut hoist) = (self.plain.question.ty, None);
        let mut operands = Operands { factor: Some(factor), addend, ..self.plain.operands };
        let (shape, total) = match scale {
            Scale::Constant(scale, offset) => {
                let affine = Affine::new(ty, scale, range(factor), addend.map(range), offset)?;
                (Shape::Affine(affine), affine.range(ty))
            }
            Scale::Value(scale) => {
                hoist = self.group.innermost.and_then(|ahead_of| {
                    let basis = Basis::Proved(self.cx.facts.invariant(scale, ahead_of)?);
                    Some(Hoist { ahead_of, input: Input::Scale, basis })
                });
                operands.scale = Some(scale);
                let product = Product::new(
                    ty,
                    range(factor),
                    range(scale),
                    addend.map(range),
                    hoist.is_some(),
                )?;
                (Shape::Product(product), product.range(ty))
            }
        };
        let question = Question {
            shape,
            range: total.intersect(self.plain.question.range)?,
            ..self.plain.question
        };
        Some(Proposal { hoist, guesses, ..Proposal::new(question, operands) })
    }
}

/// The values of so many bits, with their negations if `signed`.
fn small(ty: IntType, bits: u32, signed: bool) -> Range {
    let most = mask(bits) as i128;
    Range::from_signed(ty.width, if signed { -most } else { 0 }, most)
}
