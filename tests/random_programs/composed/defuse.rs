//! Turns the traps of a rewritten program into returns, as its reference has them. A real trap ends
//! the process, which is far too slow to try on every input.
//!
//! ```text
//! @10 trapnz v1, user7    =>    brif v1, block8(0x1007), block9
//!                               block8(v2): return checksum, v2
//! ```

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, Function, Inst, InstBuilder, MemFlagsData, Opcode, StackSlot, TrapCode, Value,
};

use crate::random_programs::growth::{divide_width, instructions};
use crate::random_programs::write::reference::trap_number;

pub fn defuse(func: &mut Function) {
    let all: Vec<Inst> = instructions(func).collect();
    func.signature.returns.push(AbiParam::new(I64));
    let exit = func.dfg.make_block();
    let number = func.dfg.append_block_param(exit, I64);
    let mut cursor = FuncCursor::new(func);
    cursor.insert_block(exit);
    let address = cursor.ins().stack_addr(I64, StackSlot::from_u32(0), 0);
    let checksum = cursor.ins().load(I64, MemFlagsData::trusted(), address, 0);
    cursor.ins().return_(&[checksum, number]);
    all.into_iter().for_each(|inst| defuse_one(func, inst, exit));
}

fn defuse_one(func: &mut Function, inst: Inst, exit: Block) {
    let (data, operands) = (func.dfg.insts[inst], func.dfg.inst_args(inst).to_vec());
    let narrow_divide = divide_width(func, inst).filter(|&width| width <= 64);
    let mut cursor = FuncCursor::new(func).at_inst(inst);
    match (data.opcode(), data.trap_code(), narrow_divide) {
        (Opcode::Return, ..) => {
            let zero = cursor.ins().iconst(I64, 0);
            func.replace(inst).return_(&[operands[0], zero]);
        }
        (Opcode::Trap, Some(code), _) => {
            let number = number(&mut cursor, inst, code);
            func.replace(inst).jump(exit, &[number.into()]);
        }
        (opcode @ (Opcode::Trapz | Opcode::Trapnz), Some(code), _) => {
            leave_if(&mut cursor, inst, (operands[0], opcode == Opcode::Trapnz), code, exit);
            func.layout.remove_inst(inst);
        }
        (opcode, _, Some(width)) => {
            let (ty, [n, d]) = (cursor.func.dfg.ctrl_typevar(inst), [operands[0], operands[1]]);
            leave_if(&mut cursor, inst, (d, false), TrapCode::INTEGER_DIVISION_BY_ZERO, exit);
            if opcode == Opcode::Sdiv {
                let [is_least, is_minus_one] =
                    [(n, -1 << (width - 1)), (d, -1)].map(|(value, bits)| {
                        let constant = cursor.ins().iconst(ty, bits);
                        cursor.ins().icmp(IntCC::Equal, value, constant)
                    });
                let both = cursor.ins().band(is_least, is_minus_one);
                leave_if(&mut cursor, inst, (both, true), TrapCode::INTEGER_OVERFLOW, exit);
            }
        }
        _ => {}
    }
}

fn number(cursor: &mut FuncCursor<'_>, inst: Inst, code: TrapCode) -> Value {
    let number = trap_number(code, cursor.func.srcloc(inst));
    cursor.ins().iconst(I64, number as i64)
}

/// Branches to `exit` ahead of `inst` if the condition has the given truth.
fn leave_if(
    cursor: &mut FuncCursor<'_>,
    inst: Inst,
    (condition, truth): (Value, bool),
    code: TrapCode,
    exit: Block,
) {
    let number = [number(cursor, inst, code).into()];
    let (block, rest) = (cursor.current_block().unwrap(), cursor.func.dfg.make_block());
    cursor.func.layout.split_block(rest, inst);
    cursor.goto_bottom(block);
    match truth {
        true => cursor.ins().brif(condition, exit, &number, rest, &[]),
        false => cursor.ins().brif(condition, rest, &[], exit, &number),
    };
    cursor.goto_inst(inst);
}
