//! Counts the trailing zeros of a power of two, without a `ctz` where its definition tells them.
//!
//! ```text
//! v2 = ishl 1, v1        =>    v3 = band v1, 31
//! v3 = udiv v0, v2             v4 = ushr v0, v3
//! ```
//!
//! Cranelift itself makes a bare shift of a quotient by a `select` of two powers of two, and from
//! 0.137 on of one by `1 << k`. With a `ctz` the rewrite would be slower than that.

use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode, Value};
use remopt_core::arith::bits::mask;
use remopt_core::recipe::Binary;

use super::writer::Writer;
use crate::ir::insts::{defining, width};

/// Equal to `ctz value`, whatever the value.
pub(super) fn trailing_zeros(writer: &mut Writer<'_>, value: Value) -> Value {
    let ty = writer.type_of(value);
    match defining(writer.func, value) {
        Some(InstructionData::Binary { opcode: Opcode::Ishl, args: [shifted, amount] })
            if constant_exponent(writer.func, shifted) == Some(0) =>
        {
            // A shift takes its amount modulo the width.
            let amount = writer.resize(amount, ty, false);
            let last = writer.constant(ty, (ty.bits() - 1).into());
            writer.binary(Binary::And, amount, last)
        }
        Some(InstructionData::Ternary { opcode: Opcode::Select, args: [test, a, b] })
            if let [Some(a), Some(b)] = [a, b].map(|it| constant_exponent(writer.func, it)) =>
        {
            let [a, b] = [a, b].map(|exponent| writer.constant(ty, exponent.into()));
            writer.select(test, a, b)
        }
        _ => writer.ins().ctz(value),
    }
}

/// `k`, if the value is the constant `2^k`.
fn constant_exponent(func: &Function, value: Value) -> Option<u32> {
    let InstructionData::UnaryImm { imm, .. } = defining(func, value)? else { return None };
    let bits = imm.bits() as u128 & mask(width(func, value));
    bits.is_power_of_two().then(|| bits.trailing_zeros())
}
