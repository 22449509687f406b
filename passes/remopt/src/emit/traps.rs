//! The trap of a divide, as an instruction of its own that reads the divide's operands.
//!
//! ```text
//!                           v3 = icmp eq v1, 0
//! v2 = urem v0, v1    =>    trapnz v3, int_divz
//!                           v2 = urem v0, v1      ; which can now go
//! ```
//!
//! The test stands just ahead of the divide and has its code, so the trap keeps its place among the
//! effects.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, TrapCode, Value};
use remopt_core::arith::bits::{Cond, mask, sign_bit};

use super::writer::Writer;
use crate::decide::edits::Trap;
use crate::options::Options;

pub(super) fn insert(func: &mut Function, trap: Trap, options: &Options) {
    write(&mut Writer::before(func, options, trap.divide()), trap);
}

pub(super) fn write(writer: &mut Writer<'_>, trap: Trap) {
    let [n, d] = [0, 1].map(|index| writer.func.dfg.inst_args(trap.divide())[index]);
    let (fails, code) = match trap {
        Trap::ZeroDivisor(_) => (is_zero(writer, d), TrapCode::INTEGER_DIVISION_BY_ZERO),
        Trap::Overflow(_) => (overflows(writer, n, d), TrapCode::INTEGER_OVERFLOW),
    };
    writer.ins().trapnz(fails, code);
    log::trace!("`{}` leaves a test for {code}", writer.func.dfg.display_inst(trap.divide()));
}

/// At 128 bits these tests go by words, since Cranelift would keep each constant in two registers.
fn is_zero(writer: &mut Writer<'_>, mut d: Value) -> Value {
    if writer.type_of(d).bits() == 128 {
        let (low, high) = writer.ins().isplit(d);
        d = writer.ins().bor(low, high);
    }
    writer.compare_with(Cond::Eq, d, 0)
}

/// Whether `n` is `MIN` and `d` is -1.
fn overflows(writer: &mut Writer<'_>, n: Value, d: Value) -> Value {
    let ty = writer.type_of(n);
    if ty.bits() == 128 {
        let ((n_low, n_high), (d_low, d_high)) = (writer.ins().isplit(n), writer.ins().isplit(d));
        let (ones, least) = (writer.ins().band(d_low, d_high), writer.constant(I64, sign_bit(64)));
        let (zeros, above) = (writer.ins().bnot(ones), writer.ins().bxor(n_high, least));
        let any = [n_low, zeros].into_iter().fold(above, |any, word| writer.ins().bor(any, word));
        return writer.compare_with(Cond::Eq, any, 0);
    }
    let is_minus_one = writer.compare_with(Cond::Eq, d, mask(ty.bits()));
    // The least numerator that is safe depends on the divisor alone, so it leaves a loop.
    let [least, next] = [0, 1].map(|above| writer.constant(ty, sign_bit(ty.bits()) + above));
    let safe = writer.select(is_minus_one, next, least);
    writer.compare(Cond::Slt, n, safe)
}
