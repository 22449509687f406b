//! Whether a value is the same on every trip of a loop, and how to have it ahead of the loop.

use std::rc::Rc;

use cranelift_codegen::ir::{Inst, InstructionData, MemFlagsData, Opcode, Type, Value};

use super::knowledge::Facts;
use super::values::without_operands;
use crate::ir::Loop;
use crate::ir::insts::{address, block_of, is_pure};

/// How many operations deep a value may be computed inside the loop.
const MOST_DEPTH: u32 = 5;
/// How many writes in a loop are told apart from a load.
const MOST_WRITES: usize = 16;
/// How far into the header a load may stand and still be its first effect.
pub(super) const MOST_LEADING: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Invariant {
    /// Defined ahead of the loop.
    Outside(Value),
    /// An instruction without its operands, its controlling type, and the operands. So the same
    /// computation at two sites compares equal.
    Computed(InstructionData, Type, Vec<Invariant>),
}

impl Facts<'_> {
    pub fn invariant(&self, value: Value, of: Loop) -> Option<Invariant> {
        self.invariant_within(value, of, MOST_DEPTH)
    }

    fn invariant_within(&self, value: Value, of: Loop, depth: u32) -> Option<Invariant> {
        let (dfg, value) = (&self.func.dfg, self.source(value));
        if self.structure.is_ahead_of(block_of(self.func, value)?, of) {
            return Some(Invariant::Outside(value));
        }
        let inst = dfg.value_def(value).inst()?;
        let is_load = matches!(dfg.insts[inst], InstructionData::Load { .. });
        let may_move = || self.is_unchanged(inst, of) && self.may_run_early(inst, of);
        (if is_load { may_move() } else { is_pure(self.func, inst) }).then_some(())?;
        let operand = |&value: &Value| self.invariant_within(value, of, depth.checked_sub(1)?);
        let operands = dfg.inst_args(inst).iter().map(operand).collect::<Option<_>>()?;
        Some(Invariant::Computed(
            without_operands(dfg.insts[inst]),
            dfg.ctrl_typevar(inst),
            operands,
        ))
    }

    fn flags(&self, access: Inst) -> Option<MemFlagsData> {
        Some(self.func.dfg.mem_flags[self.func.dfg.insts[access].memflags()?])
    }

    /// A load may move ahead of the loop if it is safe anywhere, or if entering the loop runs it
    /// before any effect but loads that would trap with the same code.
    pub(super) fn may_run_early(&self, load: Inst, of: Loop) -> bool {
        let Some(flags) = self.flags(load) else { return false };
        let is_harmless = |&inst: &Inst| {
            let is_like =
                |other: MemFlagsData| other.notrap() || other.trap_code() == flags.trap_code();
            let is_load = matches!(self.func.dfg.insts[inst], InstructionData::Load { .. });
            is_pure(self.func, inst) || (is_load && self.flags(inst).is_some_and(is_like))
        };
        // A load that cannot trap may owe that to an earlier one that can.
        let leads = || {
            let mut earlier =
                self.func.layout.block_insts(of.0).take(MOST_LEADING).take_while(is_harmless);
            let is_unchecked = |inst: Inst| self.flags(inst).is_none_or(|other| other.notrap());
            earlier.find(|&inst| inst == load || (flags.notrap() && !is_unchecked(inst)))
                == Some(load)
        };
        (flags.notrap() && flags.can_move()) || leads()
    }

    fn is_unchanged(&self, load: Inst, of: Loop) -> bool {
        self.flags(load).is_some_and(|flags| flags.readonly())
            || self
                .writes(of)
                .is_some_and(|all| all.iter().all(|&write| self.are_apart(load, write)))
    }

    fn are_apart(&self, load: Inst, store: Inst) -> bool {
        let dfg = &self.func.dfg;
        let [Some((base, from)), Some((other, to))] =
            [load, store].map(|inst| address(self.func, inst))
        else {
            return false;
        };
        // An extending load or a truncating store touches fewer bytes than its value has.
        let [read, written] = [dfg.first_result(load), dfg.inst_args(store)[0]]
            .map(|value| i64::from(dfg.value_type(value).bytes()));
        let (from, to) = (i64::from(from), i64::from(to));
        match [load, store].map(|inst| self.flags(inst).and_then(|flags| flags.alias_region())) {
            [Some(a), Some(b)] if a != b => true,
            _ => {
                written > 0 && self.same(base, other) && (from + read <= to || to + written <= from)
            }
        }
    }

    /// What may write memory in the loop, or order it with other threads. `None` if that is too much.
    pub(super) fn writes(&self, of: Loop) -> Option<Rc<[Inst]>> {
        if let Some(known) = self.memory.borrow().writes.get(&of) {
            return known.clone();
        }
        let may_write = |&inst: &Inst| {
            let opcode = self.func.dfg.insts[inst].opcode();
            opcode.can_store()
                || opcode.is_call()
                || opcode.other_side_effects()
                || opcode == Opcode::AtomicLoad
        };
        let writes = self.structure.body(of).and_then(|body| {
            let insts = body.iter().flat_map(|&block| self.func.layout.block_insts(block));
            let all: Rc<[Inst]> = insts.filter(may_write).take(MOST_WRITES + 1).collect();
            (all.len() <= MOST_WRITES).then_some(all)
        });
        self.memory.borrow_mut().writes.insert(of, writes.clone());
        writes
    }
}
