//! Reads single instructions, and names them in errors.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{
    Block, BlockArg, BlockCall, ExceptionTable, Function, Inst, InstructionData, MemFlags,
    MemFlagsData, Opcode, Value, ValueList, ValueListPool,
};
use rustc_hash::FxBuildHasher;

pub(super) type Map<K, V> = HashMap<K, V, FxBuildHasher>;
pub(super) type Set<K> = HashSet<K, FxBuildHasher>;
/// The error says in words what is wrong.
pub(super) type Checked<T = ()> = Result<T, String>;

pub(super) fn quote(func: &Function, inst: Inst) -> String {
    // Cranelift prints the constants among the operands as a comment.
    let text = func.dfg.display_inst(inst).to_string();
    format!("`{}`", text.split(';').next().unwrap_or_default().trim())
}

/// An error that reads "`store v0, v1` in block2 is lost".
pub(super) fn fault<T>(func: &Function, inst: Inst, what: impl Display) -> Checked<T> {
    let place = func.layout.inst_block(inst).map(|block| format!(" in {block}"));
    Err(format!("{}{} {what}", quote(func, inst), place.unwrap_or_default()))
}

pub(super) fn opcode(func: &Function, inst: Inst) -> Opcode {
    func.dfg.insts[inst].opcode()
}

pub(super) fn is_divide(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::Udiv | Opcode::Sdiv | Opcode::Urem | Opcode::Srem)
}

/// Whether the instruction is a load that is not atomic.
pub(super) fn is_load(func: &Function, inst: Inst) -> bool {
    matches!(func.dfg.insts[inst], InstructionData::Load { .. })
}

/// Whether the instruction may change memory, or let another thread's change be seen.
pub(super) fn may_write(opcode: Opcode) -> bool {
    opcode.can_store() || opcode.is_call() || opcode.other_side_effects()
}

pub(super) fn is_effect(opcode: Opcode) -> bool {
    !opcode.is_terminator() && (may_write(opcode) || opcode.can_load() || opcode.can_trap())
}

pub(super) fn is_pure(opcode: Opcode) -> bool {
    !opcode.is_terminator() && !is_effect(opcode)
}

/// Whether only the first operand's being zero matters.
pub(super) fn takes_condition(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::Brif | Opcode::Trapz | Opcode::Trapnz)
}

pub(super) fn effects(func: &Function, block: Block) -> impl Iterator<Item = Inst> {
    func.layout.block_insts(block).filter(|&inst| is_effect(opcode(func, inst)))
}

pub(super) fn terminator(func: &Function, block: Block) -> Inst {
    func.layout.last_inst(block).expect("a block of a valid function has a terminator")
}

pub(super) fn flags(func: &Function, access: Inst) -> Option<MemFlagsData> {
    func.dfg.insts[access].memflags_data(&func.dfg)
}

/// One destination of a branch.
#[derive(Clone)]
pub(super) struct Edge {
    pub to: Block,
    pub args: Vec<BlockArg>,
}

pub(super) fn edges(func: &Function, branch: Inst) -> Vec<Edge> {
    let dfg = &func.dfg;
    let edge = |call: &BlockCall| Edge {
        to: call.block(&dfg.value_lists),
        args: call.args(&dfg.value_lists).collect(),
    };
    let calls = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
    calls.iter().map(edge).collect()
}

/// The destination of a `jump`. `None` for any other instruction.
pub(super) fn jump_edge(func: &Function, inst: Inst) -> Option<Edge> {
    if opcode(func, inst) == Opcode::Jump { edges(func, inst).pop() } else { None }
}

/// An instruction without its operands and destinations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape(InstructionData, Option<MemFlagsData>);

impl Shape {
    pub fn of(func: &Function, inst: Inst) -> Self {
        use InstructionData::*;
        let mut data = func.dfg.insts[inst];
        match &mut data {
            &mut (Jump { opcode, .. } | Brif { opcode, .. } | BranchTable { opcode, .. }) => {
                data = NullAry { opcode };
            }
            // Its block changes with a split, and is checked with the branches.
            ExceptionHandlerAddress { block, .. } => *block = Block::new(inst.index()),
            TryCall { args, exception, .. } | TryCallIndirect { args, exception, .. } => {
                (*args, *exception) = (ValueList::new(), ExceptionTable::new(0));
            }
            Call { args, .. } | CallIndirect { args, .. } | MultiAry { args, .. } => {
                *args = ValueList::new();
            }
            _ => data.arguments_mut(&mut ValueListPool::new()).fill(Value::new(0)),
        }
        if let Some(flags) = data.memflags_mut() {
            *flags = MemFlags::from_u32(0);
        }
        Self(data, flags(func, inst))
    }
}

/// The bytes that a plain load or store touches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Access {
    pub base: Value,
    pub offset: i64,
    pub bytes: i64,
    pub flags: MemFlagsData,
}

impl Access {
    pub fn of(func: &Function, inst: Inst) -> Option<Self> {
        use Opcode::*;
        let (base, offset, value) = match func.dfg.insts[inst] {
            InstructionData::Load { arg, offset, .. } => (arg, offset, func.dfg.first_result(inst)),
            InstructionData::Store { args: [value, base], offset, .. } => (base, offset, value),
            _ => return None,
        };
        let bytes = match opcode(func, inst) {
            Uload8 | Sload8 | Istore8 => 1,
            Uload16 | Sload16 | Istore16 => 2,
            Uload32 | Sload32 | Istore32 => 4,
            Load | Store => func.dfg.value_type(value).bytes(),
            _ => 8,
        };
        // A dynamic vector has no known size.
        if bytes == 0 {
            return None;
        }
        Some(Self { base, offset: offset.into(), bytes: bytes.into(), flags: flags(func, inst)? })
    }
}
