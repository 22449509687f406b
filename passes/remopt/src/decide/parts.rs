//! Reads a numerator as `factor * scale + addend`, where the loop waits for the factor.
//!
//! Each reading equals the numerator modulo its width. Estimates only choose among the readings.
//!
//! ```text
//! v3 = ishl v2, 5
//! v4 = isub v3, v2
//! v5 = iadd v4, v1              ; the factor v2, the scale 31 and the addend v1
//! ```

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::question::Want;

use super::groups::Group;
use super::proposal::Context;
use crate::facts::Term;
use crate::ir::insts::definition;

/// How many operations deep a numerator is read: enough for `((x << 5) - x + z) + b`.
const MAX_DEPTH: u32 = 4;

#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// The scale, and a constant that is added to the product.
    Constant(u128, u128),
    Value(Value),
}

#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub factor: Value,
    pub scale: Scale,
    pub addend: Option<Value>,
}

struct Reader<'a> {
    cx: Context<'a>,
    group: &'a Group,
    numerator: Value,
}

/// The ways to read the group's numerator, the most promising first.
pub(super) fn readings(cx: Context<'_>, group: &Group) -> Vec<Parts> {
    let first = group.leader().first;
    let is_computed = definition(cx.facts.func, cx.facts.source(first.numerator)).is_some();
    if first.ty.width > 64 || group.want() == Want::Quotient || !is_computed {
        return Vec::new();
    }
    let reader = Reader { cx, group, numerator: first.numerator };
    let sums = (1..=MAX_DEPTH).rev().filter_map(|depth| reader.sum(depth));
    reader.product().into_iter().chain(sums).collect()
}

impl Reader<'_> {
    fn is_awaited(&self, value: Value) -> bool {
        self.group.dependents.contains(value)
    }

    /// Only an instruction with one use disappears with the rewrite. A written-out remainder is not
    /// looked through, because its own rewrite removes the values that it is made of.
    fn opens(&self, value: Value) -> bool {
        let is_own = value == self.numerator
            && self.cx.facts.uses.of(value).nth(self.group.members.len()).is_none();
        (is_own || self.cx.facts.uses.only(value).is_some())
            && definition(self.cx.facts.func, value).is_some()
            && !self.cx.facts.is_written_out(value)
    }

    fn sum(&self, depth: u32) -> Option<Parts> {
        let sum = self.cx.facts.sum(self.numerator, depth, &|value| self.opens(value));
        let (factor, scale, addend) = match sum.terms[..] {
            [(Term::Value(x), scale)] => (x, scale, None),
            [(Term::Value(x), scale), (Term::Value(z), 1)]
            | [(Term::Value(z), 1), (Term::Value(x), scale)] => (x, scale, Some(z)),
            _ => return None,
        };
        (scale != 1).then_some(Parts { factor, scale: Scale::Constant(scale, sum.offset), addend })
    }

    fn product(&self) -> Option<Parts> {
        let (facts, numerator) = (self.cx.facts, self.numerator);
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
}
