//! The bound on new code. It depends on the divides alone, so nothing around them may multiply it.

use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode};

/// The instructions that one divide may add with its set-up, guards, fallback and self-check, and
/// its share of the copy of its loop.
const PER_NARROW_DIVIDE: usize = 300;
/// The same at 128 bits, where the set-up and the fallback are each a long division.
const PER_WIDE_DIVIDE: usize = 1000;

pub fn instructions(func: &Function) -> impl Iterator<Item = Inst> {
    func.layout.blocks().flat_map(|block| func.layout.block_insts(block))
}

/// The width of the instruction, if it is a divide.
pub fn divide_width(func: &Function, inst: Inst) -> Option<u32> {
    let opcode = func.dfg.insts[inst].opcode();
    matches!(opcode, Opcode::Udiv | Opcode::Sdiv | Opcode::Urem | Opcode::Srem)
        .then(|| func.dfg.ctrl_typevar(inst).bits())
}

fn is_library_call(func: &Function, inst: Inst) -> bool {
    let InstructionData::Call { func_ref, .. } = func.dfg.insts[inst] else { return false };
    func.dfg.ext_funcs[func_ref].name.display(None).to_string().ends_with("ti3")
}

pub fn size(func: &Function) -> usize {
    instructions(func).count()
}

/// The size that the function may have after the pass.
pub fn allowance(func: &Function) -> usize {
    let widths = instructions(func).filter_map(|inst| divide_width(func, inst));
    let added = widths.map(|width| if width == 128 { PER_WIDE_DIVIDE } else { PER_NARROW_DIVIDE });
    let calls = instructions(func).filter(|&inst| is_library_call(func, inst)).count();
    size(func) + added.sum::<usize>() + calls * PER_WIDE_DIVIDE
}
