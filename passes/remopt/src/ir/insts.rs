//! Reads single instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Value, ValueDef};
use remopt_core::arith::bits::Cond;

pub(crate) fn cond(code: IntCC) -> Cond {
    match code {
        IntCC::Equal => Cond::Eq,
        IntCC::NotEqual => Cond::Ne,
        IntCC::UnsignedLessThan => Cond::Ult,
        IntCC::UnsignedLessThanOrEqual => Cond::Ule,
        IntCC::UnsignedGreaterThan => Cond::Ugt,
        IntCC::UnsignedGreaterThanOrEqual => Cond::Uge,
        IntCC::SignedLessThan => Cond::Slt,
        IntCC::SignedLessThanOrEqual => Cond::Sle,
        IntCC::SignedGreaterThan => Cond::Sgt,
        IntCC::SignedGreaterThanOrEqual => Cond::Sge,
    }
}

pub(crate) fn condition_code(wanted: Cond) -> IntCC {
    *IntCC::all().iter().find(|&&code| cond(code) == wanted).expect("both have the same ten")
}

pub(crate) fn is_divide(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::Urem | Opcode::Srem | Opcode::Udiv | Opcode::Sdiv)
}

/// Scans the instruction table, which is faster than the layout and holds all that it holds.
pub(crate) fn has_divide(func: &Function) -> bool {
    (0..func.dfg.num_insts() as u32).any(|index| {
        matches!(func.dfg.insts[Inst::from_u32(index)], InstructionData::Binary { opcode, .. } if is_divide(opcode))
    })
}

/// Whether the instruction is integer arithmetic that may be repeated anywhere, or dropped.
pub(crate) fn is_pure(func: &Function, inst: Inst) -> bool {
    use InstructionData::{Binary, IntCompare, Ternary, Unary, UnaryImm};
    let (data, opcode) = (func.dfg.insts[inst], func.dfg.insts[inst].opcode());
    matches!(
        data,
        UnaryImm { .. } | Unary { .. } | Binary { .. } | Ternary { .. } | IntCompare { .. }
    ) && matches!(func.dfg.inst_results(inst), &[result] if func.dfg.value_type(result).is_int())
        && !(opcode.can_trap()
            || opcode.can_load()
            || opcode.can_store()
            || opcode.other_side_effects())
}

pub(crate) fn width(func: &Function, value: Value) -> u32 {
    func.dfg.value_type(value).bits()
}

/// The instruction that defines `value`, if one does.
pub(crate) fn defining(func: &Function, value: Value) -> Option<InstructionData> {
    Some(func.dfg.insts[func.dfg.value_def(value).inst()?])
}

/// The opcode and operands, without aliases, of the two-operand instruction that defines `value`.
pub(crate) fn definition(func: &Function, value: Value) -> Option<(Opcode, [Value; 2])> {
    match defining(func, value)? {
        InstructionData::Binary { opcode, args } => {
            Some((opcode, args.map(|arg| func.dfg.resolve_aliases(arg))))
        }
        _ => None,
    }
}

/// The same for an instruction of one operand.
pub(crate) fn unary(func: &Function, value: Value) -> Option<(Opcode, Value)> {
    match defining(func, value)? {
        InstructionData::Unary { opcode, arg } => Some((opcode, func.dfg.resolve_aliases(arg))),
        _ => None,
    }
}

pub(crate) fn block_of(func: &Function, value: Value) -> Option<Block> {
    match func.dfg.value_def(value) {
        ValueDef::Param(block, _) => Some(block),
        definition => func.layout.inst_block(definition.inst()?),
    }
}

/// The base and offset of a plain load or store.
pub(crate) fn address(func: &Function, inst: Inst) -> Option<(Value, i32)> {
    match func.dfg.insts[inst] {
        InstructionData::Load { arg: base, offset, .. }
        | InstructionData::Store { args: [_, base], offset, .. } => {
            Some((func.dfg.resolve_aliases(base), offset.into()))
        }
        _ => None,
    }
}
