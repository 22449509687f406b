//! The 128-bit division for divides that stay, since Cranelift has none: a loop that finds one bit of
//! the quotient on each trip. It shares nothing with the recipes, so the self-check can rely on it.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, types};
use remopt_core::arith::bits::Cond;

use super::constants;
use super::lower::{by_words, compare_with};
use super::premises::{magnitude, negate_if};
use crate::ir::insts::is_divide;

pub(super) fn is_wide_divide(func: &Function, inst: Inst) -> bool {
    is_divide(func.dfg.insts[inst].opcode()) && func.dfg.ctrl_typevar(inst) == types::I128
}

/// Their rewrites have already checked for the cases that trap.
pub(super) fn expand_wide_divides(func: &mut Function) {
    let all: Vec<Inst> = func
        .layout
        .blocks()
        .flat_map(|block| func.layout.block_insts(block))
        .filter(|&inst| is_wide_divide(func, inst))
        .collect();
    all.into_iter().rev().for_each(|divide| expand(func, divide));
}

fn expand(func: &mut Function, divide: Inst) {
    let (opcode, srcloc) = (func.dfg.insts[divide].opcode(), func.srcloc(divide));
    let [n, d] = [0, 1].map(|index| func.dfg.inst_args(divide)[index]);
    let signed = matches!(opcode, Opcode::Sdiv | Opcode::Srem);
    let entry = func.layout.inst_block(divide).expect("the divide is in the layout");
    let (body, rest) = (func.dfg.make_block(), func.dfg.make_block());
    func.layout.split_block(rest, divide);
    func.layout.insert_block(body, rest);

    let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_bottom(entry);
    let [dividend, size] =
        [n, d].map(|value| if signed { magnitude(&mut cursor, value) } else { value });
    let (zero, count) =
        (constants::plain(&mut cursor, types::I128, 0), cursor.ins().iconst(types::I32, 128));
    cursor.ins().jump(body, &[dividend.into(), zero.into(), count.into()]);
    let (quotient, remainder) = one_bit(&mut cursor, size, body, rest);

    cursor.goto_inst(divide);
    let [n_is_negative, d_is_negative] =
        [n, d].map(|value| compare_with(&mut cursor, Cond::Slt, value, 0));
    let result = match opcode {
        Opcode::Udiv => quotient,
        Opcode::Urem => remainder,
        Opcode::Srem => negate_if(&mut cursor, n_is_negative, remainder),
        _ => {
            let signs_differ = cursor.ins().bxor(n_is_negative, d_is_negative);
            negate_if(&mut cursor, signs_differ, quotient)
        }
    };
    let (low, high) = cursor.ins().isplit(result);
    cursor.func.replace(divide).iconcat(low, high);
}

/// The dividend leaves its register at the top as the quotient enters at the bottom.
fn one_bit(cursor: &mut FuncCursor<'_>, size: Value, body: Block, rest: Block) -> (Value, Value) {
    let [bits, partial, count] = [types::I128, types::I128, types::I32]
        .map(|ty| cursor.func.dfg.append_block_param(body, ty));
    cursor.goto_bottom(body);
    let shift_in = |cursor: &mut FuncCursor<'_>, value: Value, bit: Value| {
        let (doubled, bit) =
            (cursor.ins().iadd(value, value), cursor.ins().uextend(types::I128, bit));
        cursor.ins().iadd(doubled, bit)
    };
    let [leaving, overflows] =
        [bits, partial].map(|value| compare_with(cursor, Cond::Slt, value, 0));
    let raised = shift_in(cursor, partial, leaving);
    let reaches = cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, raised, size);
    let (fits, lowered) = (cursor.ins().bor(reaches, overflows), cursor.ins().isub(raised, size));
    let partial = by_words(cursor, lowered, raised, |cursor, a, b| cursor.ins().select(fits, a, b));
    let bits = shift_in(cursor, bits, fits);
    let one = cursor.ins().iconst(types::I32, 1);
    let count = cursor.ins().isub(count, one);
    cursor.ins().brif(count, body, &[bits.into(), partial.into(), count.into()], rest, &[]);
    (bits, partial)
}
