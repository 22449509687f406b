//! Whether a value that a loop could change probably stays as it is, like the length of a string
//! whose bytes the loop writes. This is an estimate, on which a guard rests.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};

use super::invariance::{Invariant, MOST_LEADING};
use super::knowledge::Facts;
use super::values::without_operands;
use crate::ir::Loop;
use crate::ir::insts::{address, is_pure};

/// How many operations lie between the value and its loads.
const MOST_DEPTH: u32 = 4;

impl Facts<'_> {
    /// What can be computed ahead of the loop, is never zero, and likely equals a divisor inside it.
    pub fn likely_invariant_divisor(&self, divisor: Value, of: Loop) -> Option<Invariant> {
        let ty = Some(self.func.dfg.value_type(divisor)).filter(|ty| ty.bits() <= 64)?;
        // A call could change anything, as one that grows a table does.
        self.writes(of)
            .filter(|all| all.iter().all(|&write| address(self.func, write).is_some()))?;
        let first = self.steady(divisor, of, MOST_DEPTH)?;
        let one = InstructionData::UnaryImm { opcode: Opcode::Iconst, imm: 1.into() };
        let greater = InstructionData::Binary { opcode: Opcode::Umax, args: [divisor; 2] };
        let operands = vec![first, Invariant::Computed(one, ty, Vec::new())];
        Some(Invariant::Computed(without_operands(greater), ty, operands))
    }

    fn steady(&self, value: Value, of: Loop, depth: u32) -> Option<Invariant> {
        if let Some(invariant) = self.invariant(value, of) {
            return Some(invariant);
        }
        let (dfg, depth) = (&self.func.dfg, depth.checked_sub(1)?);
        let inst = dfg.value_def(self.source(value)).inst()?;
        let is_load = !is_pure(self.func, inst);
        let inst = if is_load { self.early_twin(inst, of)? } else { inst };
        // Only the address that the loop itself would read first is safe to read ahead of it.
        let operand = |&operand: &Value| match is_load {
            true => self.invariant(operand, of),
            false => self.steady(operand, of, depth),
        };
        let operands = dfg.inst_args(inst).iter().map(operand).collect::<Option<_>>()?;
        Some(Invariant::Computed(
            without_operands(dfg.insts[inst]),
            dfg.ctrl_typevar(inst),
            operands,
        ))
    }

    /// A load of the same place that may run ahead of the loop, if no write there aims at it.
    fn early_twin(&self, load: Inst, of: Loop) -> Option<Inst> {
        let dfg = &self.func.dfg;
        let InstructionData::Load { .. } = dfg.insts[load] else { return None };
        let is_twin = |&other: &Inst| {
            matches!(dfg.insts[other], InstructionData::Load { .. })
                && self.likely_same(dfg.first_result(load), dfg.first_result(other))
        };
        let (base, offset) = address(self.func, load)?;
        (self.invariant(base, of).is_some() && !self.is_likely_rewritten(base, offset, of))
            .then_some(())?;
        let twin = self.func.layout.block_insts(of.0).take(MOST_LEADING).find(is_twin)?;
        self.may_run_early(twin, of).then_some(twin)
    }
}
