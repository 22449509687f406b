//! The pieces of a long division, which carries a remainder from one limb to the next.
//!
//! ```text
//! v3 = ishl v1, 32              ; v1 is the carry, and 2^32 the base
//! v4 = bor v3, v2               ; v2 is the limb
//! v5 = udiv v4, v0
//! v6 = band v5, 0xffffffff      ; the low 32 bits of v5
//! ```

use cranelift_codegen::ir::{Opcode, Value};

use super::knowledge::{Facts, Point};
use super::sums::Term;
use crate::ir::insts::{definition, unary, width};

impl Facts<'_> {
    /// A value of which this one is the low bits, zero-extended, and how many. That is the value
    /// itself unless it is a mask, a reduction, or an extension of a reduction.
    pub fn low_bits_of(&self, value: Value) -> (Value, u32) {
        let value = self.source(value);
        let reduced = |narrow: Value| match unary(self.func, self.source(narrow))? {
            (Opcode::Ireduce, whole) => Some((whole, width(self.func, narrow))),
            _ => None,
        };
        let found = match (definition(self.func, value), unary(self.func, value)) {
            (Some((Opcode::Band, operands)), _) => self
                .with_constant(operands)
                .filter(|&(_, kept)| kept != 0 && kept.trailing_ones() == kept.count_ones())
                .map(|(whole, kept)| (whole, kept.count_ones())),
            (_, Some((Opcode::Uextend, narrow))) => reduced(narrow),
            _ => reduced(value),
        };
        found.map_or((value, width(self.func, value)), |(whole, bits)| (self.source(whole), bits))
    }

    /// Reads an unsigned value as at most `carry·base + limb`, and returns the `carry` with the greater
    /// of `base - 1` and the greatest limb. An `or` is at most the sum, and wrapping only lowers either.
    pub(super) fn carry_and_digit(&self, value: Value, point: Point) -> Option<(Value, u128)> {
        let (Opcode::Iadd | Opcode::Bor, [a, b]) = definition(self.func, self.source(value))?
        else {
            return None;
        };
        let scales = |part: Value| {
            matches!(definition(self.func, part), Some((Opcode::Imul | Opcode::Ishl, _)))
        };
        [(a, b), (b, a)].into_iter().find_map(|(scaled, limb)| {
            let sum = self.sum(scaled, 1, &scales);
            let ([(Term::Value(carry), base @ 2..)], 0) = (&sum.terms[..], sum.offset) else {
                return None;
            };
            Some((*carry, self.range(limb, point).unsigned().1.max(base - 1)))
        })
    }
}
