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

    /// The `carry` and `base` of a value that is `carry·base + limb` modulo its width, where
    /// `limb < base`. All are unsigned.
    pub(super) fn carry_and_base(&self, value: Value, point: Point) -> Option<(Value, u128)> {
        let value = self.source(value);
        let opens = |part: Value| match definition(self.func, part) {
            Some((Opcode::Imul | Opcode::Ishl, _)) => true,
            Some((Opcode::Iadd | Opcode::Bor, _)) => part == value,
            _ => false,
        };
        let sum = self.sum(value, 2, &opens);
        let ([(Term::Value(carry), base), (Term::Value(limb), 1)]
        | [(Term::Value(limb), 1), (Term::Value(carry), base)]) = sum.terms[..]
        else {
            return None;
        };
        (sum.offset == 0 && self.range(limb, point).unsigned().1 < base).then_some((carry, base))
    }
}
