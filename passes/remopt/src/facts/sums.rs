//! A value as a sum of multiples of other values, modulo its width.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::mask;

use super::knowledge::Facts;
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
    pub fn zero(width: u32) -> Self {
        Self { terms: Vec::new(), offset: 0, width }
    }

    pub fn add_term(&mut self, term: Term, multiple: u128) {
        let all = mask(self.width);
        match self.terms.iter_mut().find(|(each, _)| *each == term) {
            Some((_, total)) => *total = total.wrapping_add(multiple) & all,
            None => self.terms.push((term, multiple & all)),
        }
        self.terms.retain(|&(_, total)| total != 0);
    }

    fn add_constant(&mut self, constant: u128, multiple: u128) {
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
        if let Some((Opcode::Ineg, negated)) = unary(self.func, value) {
            return one(negated, u128::MAX);
        }
        match definition(self.func, value)? {
            (Opcode::Iadd, [a, b]) => Some([Some((a, 1)), Some((b, 1))]),
            (Opcode::Isub, [a, b]) => Some([Some((a, 1)), Some((b, u128::MAX))]),
            (Opcode::Imul, operands) => self.with_constant(operands).and_then(|(a, k)| one(a, k)),
            (Opcode::Ishl, [a, b]) => one(a, 1 << (self.constant(b)? % u128::from(sum.width))),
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
