//! Reads single instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, DataFlowGraph, Function, Inst, InstructionData, Opcode, Value, ValueDef, types,
};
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

pub(crate) fn divide_opcode(signed: bool, is_quotient: bool) -> Opcode {
    match (signed, is_quotient) {
        (false, false) => Opcode::Urem,
        (true, false) => Opcode::Srem,
        (false, true) => Opcode::Udiv,
        (true, true) => Opcode::Sdiv,
    }
}

/// Scans the instruction table, which is faster than the layout and holds all that it holds.
pub(crate) fn has_divide(func: &Function) -> bool {
    (0..func.dfg.num_insts() as u32).any(|index| {
        matches!(func.dfg.insts[Inst::from_u32(index)], InstructionData::Binary { opcode, .. } if is_divide(opcode))
    })
}

/// The divides of 128 bits, in the order of the layout.
pub(crate) fn wide_divides(func: &Function) -> Vec<Inst> {
    let is_wide_divide = |&inst: &Inst| {
        is_divide(func.dfg.insts[inst].opcode()) && func.dfg.ctrl_typevar(inst) == types::I128
    };
    let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
    insts.filter(is_wide_divide).collect()
}

/// Whether the instruction is integer arithmetic that may be repeated anywhere, or dropped.
pub(crate) fn is_pure(func: &Function, inst: Inst) -> bool {
    use InstructionData::{Binary, IntCompare, Ternary, Unary, UnaryImm};
    let (data, opcode) = (func.dfg.insts[inst], func.dfg.insts[inst].opcode());
    matches!(
        data,
        UnaryImm { .. } | Unary { .. } | Binary { .. } | Ternary { .. } | IntCompare { .. }
    ) && only_result(func, inst).is_some_and(|result| func.dfg.value_type(result).is_int())
        && !(opcode.can_trap()
            || opcode.can_load()
            || opcode.can_store()
            || opcode.other_side_effects())
}

/// The result of an instruction that has exactly one. A value is never assumed to be its
/// instruction's first result, since calls and a few other instructions have several.
pub(crate) fn only_result(func: &Function, inst: Inst) -> Option<Value> {
    if let &[result] = func.dfg.inst_results(inst) { Some(result) } else { None }
}

/// What two instructions that do the same to different operands have in common.
pub(crate) fn without_operands(mut data: InstructionData) -> InstructionData {
    use InstructionData::{Binary, IntCompare, Load, Ternary, Unary};
    let blank = Value::from_u32(0);
    match &mut data {
        Unary { arg, .. } | Load { arg, .. } => *arg = blank,
        Binary { args, .. } | IntCompare { args, .. } => args.fill(blank),
        Ternary { args, .. } => args.fill(blank),
        _ => {}
    }
    data
}

/// The value, the one that it is an alias of, and so on.
pub(crate) fn alias_chain(dfg: &DataFlowGraph, value: Value) -> impl Iterator<Item = Value> {
    // The reader fills a gap in the numbering with an alias of no value.
    let next = |&alias: &Value| {
        dfg.value_alias_dest_for_serialization(alias).filter(|&it| dfg.value_is_valid(it))
    };
    std::iter::successors(Some(value), next)
}

pub(crate) fn is_load(func: &Function, inst: Inst) -> bool {
    matches!(func.dfg.insts[inst], InstructionData::Load { .. })
}

/// Whether the instruction may change memory, or let another thread's change be seen.
pub(crate) fn may_write(func: &Function, inst: Inst) -> bool {
    let opcode = func.dfg.insts[inst].opcode();
    opcode.can_store()
        || opcode.is_call()
        || opcode.other_side_effects()
        || opcode == Opcode::AtomicLoad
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
