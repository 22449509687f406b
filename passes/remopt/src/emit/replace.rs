//! Puts new values in the place of old ones, and removes what that leaves unused.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, TrapCode, Value, ValueLabelAssignments};
use remopt_core::arith::bits::Cond;

use super::lower::compare_with;
use crate::ir::Map;
use crate::ir::insts::is_pure;

pub(super) struct Replacer {
    /// With the self-check, the trap for a new value that differs from the old.
    check: Option<TrapCode>,
    /// Instructions that nothing refers to any more.
    replaced: Vec<Inst>,
    /// Values that have lost a use.
    released: Vec<Value>,
}

impl Replacer {
    pub fn new(check: Option<TrapCode>) -> Self {
        Self { check, replaced: Vec::new(), released: Vec::new() }
    }

    /// Makes `old` an alias of `new`, so that no use needs rewriting. For the self-check, `expected`
    /// gives what `new` should be from a copy of the old computation.
    pub fn value(
        &mut self,
        func: &mut Function,
        old: Value,
        new: Value,
        expected: impl FnOnce(&mut FuncCursor<'_>, Value) -> Value,
    ) {
        let inst = func.dfg.value_def(old).unwrap_inst();
        if let Some(code) = self.check {
            let (copy, srcloc) = (func.dfg.clone_inst(inst), func.srcloc(inst));
            func.layout.insert_inst(copy, inst);
            func.set_srcloc(copy, srcloc);
            let (original, mut cursor) = (
                func.dfg.first_result(copy),
                FuncCursor::new(func).with_srcloc(srcloc).at_inst(inst),
            );
            let expected = expected(&mut cursor, original);
            trap_unless_equal(&mut cursor, expected, new, code);
        }
        move_labels(func, old, new);
        func.dfg.clear_results(inst);
        func.dfg.change_to_alias(old, new);
        self.replaced.push(inst);
    }

    /// Gives a branch, select or trap a new condition.
    pub fn condition(&mut self, func: &mut Function, user: Inst, new: Value) {
        let old = std::mem::replace(&mut func.dfg.inst_args_mut(user)[0], new);
        if let Some(code) = self.check {
            let srcloc = func.srcloc(user);
            let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(user);
            let expected = compare_with(&mut cursor, Cond::Ne, old, 0);
            trap_unless_equal(&mut cursor, expected, new, code);
        }
        self.released.push(old);
    }

    /// Removes the replaced instructions, then the arithmetic and the `retired` divides that are dead.
    pub fn finish(mut self, func: &mut Function, retired: &[Inst]) {
        for &inst in &self.replaced {
            self.released.extend(func.dfg.inst_args(inst));
            func.layout.remove_inst(inst);
        }
        self.released.extend(retired.iter().flat_map(|&inst| func.dfg.inst_results(inst)));
        let retired: Map<Inst, ()> = retired.iter().map(|&inst| (inst, ())).collect();
        let mut counts = count_uses(func);
        while let Some(value) = self.released.pop() {
            let value = func.dfg.resolve_aliases(value);
            let Some(inst) =
                func.dfg.value_def(value).inst().filter(|_| counts[value.index()] == 0)
            else {
                continue;
            };
            if func.layout.inst_block(inst).is_some()
                && (is_pure(func, inst) || retired.contains_key(&inst))
            {
                func.layout.remove_inst(inst);
                for &operand in func.dfg.inst_args(inst) {
                    counts[func.dfg.resolve_aliases(operand).index()] -= 1;
                    self.released.push(operand);
                }
            }
        }
    }
}

fn count_uses(func: &Function) -> Vec<u32> {
    let (dfg, mut counts) = (&func.dfg, vec![0; func.dfg.num_values()]);
    let mut count = |value: Value| counts[dfg.resolve_aliases(value).index()] += 1;
    for block in func.layout.blocks() {
        let mut insts = func.layout.block_insts(block);
        insts
            .next_back()
            .into_iter()
            .flat_map(|branch| dfg.inst_values(branch))
            .for_each(&mut count);
        insts.for_each(|inst| dfg.inst_args(inst).iter().copied().for_each(&mut count));
    }
    counts
}

fn trap_unless_equal(cursor: &mut FuncCursor<'_>, a: Value, b: Value, code: TrapCode) {
    let differs = cursor.ins().icmp(IntCC::NotEqual, a, b);
    cursor.ins().trapnz(differs, code);
}

/// Cranelift drops the debug labels of a value that is an alias.
fn move_labels(func: &mut Function, old: Value, new: Value) {
    let new = func.dfg.resolve_aliases(new);
    let Some(labels) = &mut func.dfg.values_labels else { return };
    let Some(moved) = labels.remove(&old) else { return };
    match (labels.get_mut(&new), moved) {
        (Some(ValueLabelAssignments::Starts(starts)), ValueLabelAssignments::Starts(more)) => {
            starts.extend(more)
        }
        (_, moved) => drop(labels.insert(new, moved)),
    }
}
