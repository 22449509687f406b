//! A function, decoded once for many runs.

use std::hash::BuildHasher;

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{
    Block, FuncRef, Function, Inst, InstructionData, Opcode, StackSlot, TrapCode, Type, Value,
};
use remopt_core::arith::bits::mask;
use rustc_hash::FxBuildHasher;

use crate::exec::division_named;

use super::memory::STACK;

pub struct Program {
    /// The function, with its aliases resolved.
    pub func: Function,
    pub(super) blocks: SecondaryMap<Block, Vec<Step>>,
    /// How many steps it takes to execute each instruction once.
    pub size: u64,
}

#[derive(Clone)]
pub(super) struct Step {
    pub inst: Inst,
    pub data: InstructionData,
    pub opcode: Opcode,
    pub operands: Vec<Value>,
    /// Each with the mask of its width.
    pub results: Vec<(Value, u128)>,
    pub kind: Kind,
    /// Grows with the values that the instruction passes on, so that steps bound time.
    pub cost: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// An integer or an address that is the same in every run.
    Constant(u128),
    /// A direct call, with the address that `func_addr` would give.
    Call(u128),
    /// A call of the C runtime that does what this divide would at 128 bits.
    Division(Opcode),
    /// The operands are scalar integers, and the first has this width.
    Integer(u32),
    Other,
    /// It has a value of over 128 bits, or of a dynamic type.
    Unsupported,
}

/// Why an instruction has no results.
pub(super) enum Halt {
    Trap(TrapCode),
    Unsupported,
}

impl Program {
    pub fn new(func: &Function) -> Self {
        let mut func = func.clone();
        func.dfg.resolve_all_aliases();
        let (mut slots, mut next) = (SecondaryMap::new(), STACK.start);
        for (slot, data) in func.sized_stack_slots.iter() {
            slots[slot] = next.next_multiple_of(1 << data.align_shift.clamp(4, 16));
            next = slots[slot] + u64::from(data.size);
        }
        let mut blocks = SecondaryMap::<Block, Vec<Step>>::new();
        for block in &func.layout {
            let insts = func.layout.block_insts(block);
            blocks[block] = insts.map(|inst| decode(&func, inst, &slots)).collect();
        }
        let size = blocks.values().flatten().map(|step| step.cost).sum();
        Self { func, blocks, size }
    }

    /// Gives their meaning to the calls of the C runtime's divisions that the pass has replaced or
    /// added, which are those that `other` lacks.
    pub fn define_library_calls(&mut self, other: &Function) {
        for step in self.blocks.values_mut().flatten() {
            let InstructionData::Call { func_ref, .. } = step.data else { continue };
            if other.dfg.inst_is_valid(step.inst) && other.dfg.insts[step.inst].opcode().is_call() {
                continue;
            }
            let name = self.func.dfg.ext_funcs[func_ref].name.display(None).to_string();
            step.kind = division_named(&name).map_or(step.kind, Kind::Division);
        }
    }
}

/// Whether a `u128` holds values of this type.
pub fn fits(ty: Type) -> bool {
    !ty.is_dynamic_vector() && (1..=128).contains(&ty.bits())
}

fn decode(func: &Function, inst: Inst, slots: &SecondaryMap<StackSlot, u64>) -> Step {
    let dfg = &func.dfg;
    let (data, operands, results) = (dfg.insts[inst], dfg.inst_args(inst), dfg.inst_results(inst));
    let opcode = data.opcode();
    let types = || operands.iter().chain(results).map(|&value| dfg.value_type(value));
    let address_of = |name: String| u128::from(FxBuildHasher.hash_one(name) as u32 & !15);
    let callee = |callee: FuncRef| {
        address_of(dfg.ext_funcs[callee].name.display(Some(&func.params)).to_string())
    };
    let kind = match data {
        _ if !types().all(fits) => Kind::Unsupported,
        InstructionData::UnaryImm { imm, .. } => Kind::Constant(imm.bits() as u128),
        InstructionData::StackAddr { stack_slot, offset, .. } => {
            Kind::Constant(slots[stack_slot].wrapping_add_signed(offset.into()).into())
        }
        InstructionData::FuncAddr { func_ref, .. } => Kind::Constant(callee(func_ref)),
        InstructionData::Call { func_ref, .. } | InstructionData::TryCall { func_ref, .. } => {
            Kind::Call(callee(func_ref))
        }
        InstructionData::UnaryGlobalValue { global_value, .. } => {
            Kind::Constant(address_of(format!("{opcode} {global_value}")))
        }
        _ => match opcode {
            // A handler's address ignores the block that names it, which the pass may split.
            Opcode::GetExceptionHandlerAddress
            | Opcode::GetFramePointer
            | Opcode::GetStackPointer
            | Opcode::GetReturnAddress => Kind::Constant(address_of(opcode.to_string())),
            _ if !operands.is_empty() && types().all(Type::is_int) => {
                Kind::Integer(dfg.value_type(operands[0]).bits())
            }
            _ => Kind::Other,
        },
    };
    let targets = data.branch_destination(&dfg.jump_tables, &dfg.exception_tables);
    let passed = targets.iter().map(|target| target.len(&dfg.value_lists)).max().unwrap_or(0);
    let with_mask = |&value: &Value| (value, mask(dfg.value_type(value).bits().clamp(1, 128)));
    Step {
        inst,
        data,
        opcode,
        operands: operands.to_vec(),
        results: results.iter().map(with_mask).collect(),
        kind,
        cost: 1 + (operands.len() + results.len() + passed) as u64 / 4,
    }
}
