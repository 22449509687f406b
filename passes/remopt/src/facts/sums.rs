//! A value as a sum of multiples of other values, modulo its width or a smaller power of two.
//!
//! ```text
//! v2 = ishl v0, 5
//! v3 = isub v2, v0
//! v4 = iadd v3, v1              ; 31·v0 + v1
//! ```
//!
//! Addition and multiplication commute with wrapping, so the sum is right even where a step
//! overflows.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{length, mask};
use remopt_core::arith::range::Range;

use super::knowledge::Facts;
use super::rules::{Rule, rule};
use crate::ir::Loop;
use crate::ir::insts::{definition, unary, width};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Term {
    Value(Value),
    /// How many trips the loop has completed.
    Trips(Loop),
}

#[derive(Clone)]
pub(crate) struct Sum {
    /// No multiple is zero.
    pub terms: Vec<(Term, u128)>,
    pub offset: u128,
    width: u32,
}

impl Sum {
    /// A sum modulo `2^width`. No value that is added to it may be narrower than that.
    pub fn zero(width: u32) -> Self {
        Self { terms: Vec::new(), offset: 0, width }
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    /// Whether the two differ by a constant.
    pub fn has_terms_of(&self, other: &Self) -> bool {
        self.terms.len() == other.terms.len()
            && self.terms.iter().all(|it| other.terms.contains(it))
    }

    pub fn add_term(&mut self, term: Term, multiple: u128) {
        let all = mask(self.width);
        match self.terms.iter_mut().find(|(each, _)| *each == term) {
            Some((_, total)) => *total = total.wrapping_add(multiple) & all,
            None => self.terms.push((term, multiple & all)),
        }
        self.terms.retain(|&(_, total)| total != 0);
    }

    pub fn add_constant(&mut self, constant: u128, multiple: u128) {
        self.offset = self.offset.wrapping_add(constant.wrapping_mul(multiple)) & mask(self.width);
    }
}

impl Facts<'_> {
    /// `value` as a sum, looking through up to `depth` operations on values that `opens` allows.
    pub fn sum(&self, value: Value, depth: u32, opens: &dyn Fn(Value) -> bool) -> Sum {
        let mut sum = Sum::zero(width(self.func, value));
        self.accumulate(&mut sum, value, 1, depth, opens);
        sum
    }

    /// Adds a multiple of `value`. An opened counter becomes its start and its loop's trips, so that
    /// two counters of one loop cancel.
    pub fn accumulate(
        &self,
        sum: &mut Sum,
        value: Value,
        multiple: u128,
        depth: u32,
        opens: &dyn Fn(Value) -> bool,
    ) {
        let value = self.source(value);
        if let Some(constant) = self.constant(value) {
            return sum.add_constant(constant, multiple);
        }
        let parts = if depth > 0 && opens(value) { self.parts(sum, value, multiple) } else { None };
        let Some(parts) = parts else { return sum.add_term(Term::Value(value), multiple) };
        for (part, factor) in parts.into_iter().flatten() {
            self.accumulate(sum, part, multiple.wrapping_mul(factor), depth - 1, opens);
        }
    }

    /// The constant amount by which `shifted` is shifted, which Cranelift takes modulo its width.
    pub fn shift_amount(&self, shifted: Value, amount: Value) -> Option<u32> {
        Some((self.constant(amount)? % u128::from(width(self.func, shifted))) as u32)
    }

    /// Whether `low` plainly has bits only where those of `high` are zero, as in `x << 32 | limb`.
    fn are_disjoint(&self, high: Value, low: Value) -> bool {
        let Some((inst, rule)) = rule(self.func, self.source(low)) else { return false };
        let operand = |index: usize| {
            let value = self.func.dfg.inst_args(inst)[index];
            let width = width(self.func, value);
            self.constant(value).map_or(Range::full(width), |bits| Range::constant(width, bits))
        };
        let range = match rule {
            Rule::Fixed(range) => range,
            Rule::Unary(rule) => rule(operand(0), width(self.func, low)),
            Rule::Binary(rule) => rule(operand(0), operand(1)),
            Rule::Remainder { .. } | Rule::Select => return false,
        };
        length(range.unsigned().1) <= self.low_zeros(high)
    }

    fn parts(
        &self,
        sum: &mut Sum,
        value: Value,
        multiple: u128,
    ) -> Option<[Option<(Value, u128)>; 2]> {
        let one = |part: Value, factor: u128| Some([Some((part, factor)), None]);
        if let Some(counter) = self.counter(value) {
            sum.add_term(Term::Trips(counter.of), multiple.wrapping_mul(counter.step as u128));
            return one(counter.start, 1);
        }
        match unary(self.func, value) {
            Some((Opcode::Ineg, negated)) => return one(negated, u128::MAX),
            Some((Opcode::Ireduce | Opcode::Uextend | Opcode::Sextend, other))
                if width(self.func, other) >= sum.width =>
            {
                return one(other, 1);
            }
            _ => {}
        }
        match definition(self.func, value)? {
            (Opcode::Iadd, [a, b]) => Some([Some((a, 1)), Some((b, 1))]),
            (Opcode::Isub, [a, b]) => Some([Some((a, 1)), Some((b, u128::MAX))]),
            (Opcode::Imul, operands) => self.with_constant(operands).and_then(|(a, k)| one(a, k)),
            (Opcode::Ishl, [a, b]) => one(a, 1 << self.shift_amount(a, b)?),
            (Opcode::Band, operands) => {
                let (a, kept) = self.with_constant(operands)?;
                if kept.trailing_ones() >= sum.width { one(a, 1) } else { None }
            }
            (Opcode::Bor, [a, b]) if self.are_disjoint(a, b) || self.are_disjoint(b, a) => {
                Some([Some((a, 1)), Some((b, 1))])
            }
            (Opcode::Bor, _) => {
                let (base, offset) =
                    Some(self.disjoint_offset(value)).filter(|&(base, _)| base != value)?;
                sum.add_constant(offset, multiple);
                one(base, 1)
            }
            _ => None,
        }
    }
}
