//! Builds constants, and keeps values from being rebuilt inside a loop.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{InstBuilder, Type, Value, types};
use remopt_core::arith::bits::mask;
use remopt_core::plan::table::aarch64_moves;

/// The low bits of `bits`, in any integer type.
pub(super) fn plain(cursor: &mut FuncCursor<'_>, ty: Type, bits: u128) -> Value {
    build(cursor, ty, bits, false)
}

/// Cranelift rebuilds an `iconst` in every block that uses it, in up to four instructions on
/// aarch64. It does not fold `bitrev`, so it moves a reversed constant out of the loop.
pub(super) fn build(cursor: &mut FuncCursor<'_>, ty: Type, bits: u128, in_loop: bool) -> Value {
    let bits = bits & mask(ty.bits());
    if ty == types::I128 {
        let [low, high] = [bits, bits >> 64].map(|half| build(cursor, types::I64, half, in_loop));
        return cursor.ins().iconcat(low, high);
    }
    if in_loop && aarch64_moves(bits, ty.bits()) > 1 {
        let reversed = cursor.ins().iconst(ty, (bits.reverse_bits() >> (128 - ty.bits())) as i64);
        return cursor.ins().bitrev(reversed);
    }
    cursor.ins().iconst(ty, bits as i64)
}

/// The low bits of a word, as a value that Cranelift may move but not rewrite. It does not look
/// through an `iconcat`, and lowers it to nothing.
pub(super) fn opaque(cursor: &mut FuncCursor<'_>, ty: Type, word: Value) -> Value {
    let pair = cursor.ins().iconcat(word, word);
    cursor.ins().ireduce(ty, pair)
}

/// A 64-bit constant that Cranelift builds ahead of its loop, and keeps in a register.
pub(super) fn in_register(cursor: &mut FuncCursor<'_>, bits: u128) -> Value {
    let word = plain(cursor, types::I64, bits);
    opaque(cursor, types::I64, word)
}

/// Cranelift repeats an operation with a constant wherever it is used, and so inside the loop. It
/// neither moves an `isplit` nor looks through it, and lowers it to nothing.
pub(super) fn pin(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    let ty = cursor.func.dfg.value_type(value);
    let word = if ty == types::I64 { value } else { cursor.ins().uextend(types::I64, value) };
    let pair = cursor.ins().iconcat(word, word);
    let (pinned, _) = cursor.ins().isplit(pair);
    if ty == types::I64 { pinned } else { cursor.ins().ireduce(ty, pinned) }
}
