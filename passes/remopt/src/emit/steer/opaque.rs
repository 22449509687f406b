//! Copies of a value that cost no instruction, and that Cranelift's optimiser cannot see through.
//!
//! ```text
//! v2 = iconcat v1, v1
//! v3, v4 = isplit v2      ; v3 equals v1, and no rule knows it
//! ```

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{InstBuilder, Type, Value, types};
use remopt_core::plan::table::aarch64_moves;

/// The low bits of a word, as a value that Cranelift may move but not rewrite.
pub(in crate::emit) fn movable(cursor: &mut FuncCursor<'_>, ty: Type, word: Value) -> Value {
    let pair = cursor.ins().iconcat(word, word);
    cursor.ins().ireduce(ty, pair)
}

/// The value as one that Cranelift neither moves nor rewrites, since it takes `isplit` for impure.
pub(in crate::emit) fn pinned(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    let ty = cursor.func.dfg.value_type(value);
    if ty == types::I128 {
        let (low, high) = cursor.ins().isplit(value);
        return cursor.ins().iconcat(low, high);
    }
    let word = if ty == types::I64 { value } else { cursor.ins().uextend(types::I64, value) };
    let pair = cursor.ins().iconcat(word, word);
    let (pinned, _) = cursor.ins().isplit(pair);
    if ty == types::I64 { pinned } else { cursor.ins().ireduce(ty, pinned) }
}

/// A constant that Cranelift builds ahead of its loop, if aarch64 needs several instructions for it.
/// Cranelift rebuilds an `iconst` in every block that uses it, but it does not fold `bitrev`.
pub(in crate::emit) fn loop_constant(cursor: &mut FuncCursor<'_>, ty: Type, bits: u128) -> Value {
    if ty == types::I128 {
        let [low, high] = [bits as u64, (bits >> 64) as u64]
            .map(|word| loop_constant(cursor, types::I64, word.into()));
        return cursor.ins().iconcat(low, high);
    }
    if aarch64_moves(bits, ty.bits()) == 1 {
        return cursor.ins().iconst(ty, bits as i64);
    }
    let reversed = cursor.ins().iconst(ty, (bits.reverse_bits() >> (128 - ty.bits())) as i64);
    cursor.ins().bitrev(reversed)
}

/// A 64-bit constant that Cranelift builds ahead of its loop, and keeps in a register.
pub(in crate::emit) fn in_register(cursor: &mut FuncCursor<'_>, bits: u128) -> Value {
    let word = cursor.ins().iconst(types::I64, bits as i64);
    movable(cursor, types::I64, word)
}
