//! The ways to be rid of an instruction that makes no difference.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};

use crate::facts::Facts;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fold {
    /// The branch may always go to its destination at this position.
    Jump(u32),
    /// The trap never fires.
    Drop,
    /// This value may take over all uses of the result.
    Reuse(Value),
}

impl Fold {
    /// For a branch, trap or select whose condition is constant.
    pub(super) fn by_condition(facts: &Facts<'_>, inst: Inst) -> Option<Self> {
        let is_set = |condition: Value| Some(facts.constant_through_branches(condition)? != 0);
        match facts.func.dfg.insts[inst] {
            InstructionData::Brif { arg, .. } => Some(Self::Jump((!is_set(arg)?).into())),
            InstructionData::CondTrap { opcode, arg, .. } => {
                (is_set(arg)? == (opcode == Opcode::Trapz)).then_some(Self::Drop)
            }
            InstructionData::Ternary { opcode: Opcode::Select, args: [condition, then, other] } => {
                Some(Self::Reuse(if is_set(condition)? { then } else { other }))
            }
            _ => None,
        }
    }
}
