//! The 128-bit division for divides that stay, since Cranelift has none: a loop that finds one bit of
//! the quotient on each trip. It shares nothing with the recipes, so the self-check can rely on it.
//! It always takes 128 trips and has no other branch, so constant time can too.
//!
//! ```text
//!                                       jump block7(v0, 0, 128)
//! v2 = urem.i128 v0, v1      =>     block7(v3: i128, v4: i128, v5: i32):
//!                                       (shift a bit of v3 into v4, and subtract v1 if it fits)
//!                                       brif (v5 - 1), block7(...), block8
//!                                   block8:
//!                                       v2 = (the last v4)
//! ```

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, types};
use remopt_core::arith::bits::Cond;
use remopt_core::recipe::Binary;

use super::writer::Writer;
use crate::ir::insts::wide_divides;
use crate::options::Options;

/// The cases that trap have been checked ahead of each.
pub(super) fn expand_wide_divides(func: &mut Function, options: &Options) {
    let mut all = wide_divides(func);
    all.retain(|&inst| options.callees.get(func.dfg.insts[inst].opcode()).is_none());
    // A split moves the rest of its block, so the last comes first.
    all.into_iter().rev().for_each(|divide| expand(func, divide, options));
}

fn expand(func: &mut Function, divide: Inst, options: &Options) {
    let opcode = func.dfg.insts[divide].opcode();
    let [n, d] = [0, 1].map(|index| func.dfg.inst_args(divide)[index]);
    let signed = matches!(opcode, Opcode::Sdiv | Opcode::Srem);
    let entry = func.layout.inst_block(divide).expect("the divide is in the layout");
    let (body, rest) = (func.dfg.make_block(), func.dfg.make_block());
    func.layout.split_block(rest, divide);
    func.layout.insert_block(body, rest);

    let mut writer = Writer::before(func, options, divide);
    writer.goto_bottom(entry);
    let [dividend, size] = [n, d].map(|value| if signed { writer.magnitude(value) } else { value });
    let (zero, count) = (writer.constant(types::I128, 0), writer.constant(types::I32, 128));
    writer.ins().jump(body, &[dividend.into(), zero.into(), count.into()]);
    let (quotient, remainder) = one_bit(&mut writer, size, body, rest);

    writer.goto_inst(divide);
    let [n_is_negative, d_is_negative] = [n, d].map(|it| writer.compare_with(Cond::Slt, it, 0));
    let result = match opcode {
        Opcode::Udiv => quotient,
        Opcode::Urem => remainder,
        Opcode::Srem => writer.negate_if(n_is_negative, remainder),
        _ => {
            let signs_differ = writer.ins().bxor(n_is_negative, d_is_negative);
            writer.negate_if(signs_differ, quotient)
        }
    };
    let (low, high) = writer.ins().isplit(result);
    writer.func.replace(divide).iconcat(low, high);
}

/// The dividend leaves its register at the top as the quotient enters at the bottom.
fn one_bit(writer: &mut Writer<'_>, size: Value, body: Block, rest: Block) -> (Value, Value) {
    let [bits, partial, count] = [types::I128, types::I128, types::I32]
        .map(|ty| writer.func.dfg.append_block_param(body, ty));
    writer.goto_bottom(body);
    let shift_in = |writer: &mut Writer<'_>, value: Value, bit: Value| {
        let doubled = writer.binary(Binary::Add, value, value);
        let bit = writer.resize(bit, types::I128, false);
        writer.binary(Binary::Add, doubled, bit)
    };
    let [leaving, overflows] = [bits, partial].map(|it| writer.compare_with(Cond::Slt, it, 0));
    let raised = shift_in(writer, partial, leaving);
    let reaches = writer.compare(Cond::Uge, raised, size);
    let fits = writer.ins().bor(reaches, overflows);
    let lowered = writer.binary(Binary::Sub, raised, size);
    let partial = writer.select(fits, lowered, raised);
    let bits = shift_in(writer, bits, fits);
    let one = writer.constant(types::I32, 1);
    let count = writer.ins().isub(count, one);
    writer.ins().brif(count, body, &[bits.into(), partial.into(), count.into()], rest, &[]);
    (bits, partial)
}
