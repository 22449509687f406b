//! Whether a constant divides a value, so that the division is exact.
//!
//! ```text
//! v2 = urem v0, 12
//! v3 = isub v0, v2              ; a multiple of 12, and so of 4 and 6
//! ```
//!
//! So is a product by a multiple that cannot wrap, and a numerator whose remainder a dominating
//! branch has found to be zero.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{Cond, IntType};
use remopt_core::question::Affine;

use super::knowledge::{Facts, Point};
use crate::ir::insts::definition;

impl Facts<'_> {
    pub fn is_multiple(&self, value: Value, ty: IntType, divisor: u128, point: Point) -> bool {
        let (value, d) = (self.source(value), ty.magnitude(divisor));
        let is_remainder_of = |numerator: Value, candidate: Value| {
            let opcode = if ty.signed { Opcode::Srem } else { Opcode::Urem };
            matches!(definition(self.func, self.source(candidate)), Some((found, [n, by]))
                if found == opcode
                    && self.source(n) == self.source(numerator)
                    && self.constant(by).is_some_and(|by| ty.magnitude(by).is_multiple_of(d)))
        };
        let is_scaled = |(factor, scale): (Value, u128)| {
            let exact = || Affine::new(ty, scale, self.range(factor, point), None, 0);
            ty.magnitude(scale).is_multiple_of(d)
                && exact().is_some_and(|product| product.scale.unsigned_abs().is_multiple_of(d))
        };
        let by_construction = match definition(self.func, value) {
            Some((Opcode::Isub, [numerator, remainder])) => is_remainder_of(numerator, remainder),
            Some((Opcode::Imul, operands)) => self.with_constant(operands).is_some_and(is_scaled),
            _ => false,
        };
        by_construction
            || (d.is_power_of_two() && self.low_zeros(value) >= d.ilog2())
            || self.relations(point).iter().any(|relation| {
                relation.cond == Cond::Eq
                    && relation.right.is_none()
                    && is_remainder_of(value, relation.left)
            })
    }
}
