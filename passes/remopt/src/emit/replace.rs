//! Puts new values in the place of old ones, and removes what that leaves unused.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, TrapCode, Value, ValueLabelAssignments};
use remopt_core::arith::bits::Cond;

use super::lower::compare_with;
use crate::ir::insts::is_pure;
use crate::ir::{Map, Uses};

pub(super) struct Replacer {
    /// With the self-check, the trap for a new value that differs from the old.
    check: Option<TrapCode>,
    /// Instructions that nothing refers to any more.
    replaced: Vec<Inst>,
    /// Values that have lost a use.
    released: Vec<Value>,
    /// Values that have gained the uses of others.
    stand_ins: Vec<Value>,
    /// The number of the first instruction that is not original.
    first_new: u32,
}

impl Replacer {
    pub fn new(func: &Function, check: Option<TrapCode>) -> Self {
        Self {
            check,
            replaced: Vec::new(),
            released: Vec::new(),
            stand_ins: Vec::new(),
            first_new: func.dfg.num_insts() as u32,
        }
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
        self.stand_ins.push(new);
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
        self.stand_ins.push(new);
    }

    /// Removes the replaced instructions, then the arithmetic and the `retired` divides that are dead.
    pub fn finish(mut self, func: &mut Function, uses: &Uses, retired: &[Inst]) {
        for &inst in &self.replaced {
            self.released.extend(func.dfg.inst_args(inst));
            func.layout.remove_inst(inst);
        }
        self.released.extend(retired.iter().flat_map(|&inst| func.dfg.inst_results(inst)));
        let retired: Map<Inst, ()> = retired.iter().map(|&inst| (inst, ())).collect();
        // Only original values are removed. One that new code reads stays.
        let added = (self.first_new..func.dfg.num_insts() as u32)
            .flat_map(|index| func.dfg.inst_values(Inst::from_u32(index)));
        let kept =
            added.chain(self.stand_ins).map(|value| (func.dfg.resolve_aliases(value), usize::MAX));
        let mut counts: Map<Value, usize> = kept.collect();
        while let Some(value) = self.released.pop() {
            let value = func.dfg.resolve_aliases(value);
            let is_removable = |&inst: &Inst| {
                inst.as_u32() < self.first_new
                    && func.layout.inst_block(inst).is_some()
                    && (is_pure(func, inst) || retired.contains_key(&inst))
            };
            let Some(inst) = func.dfg.value_def(value).inst().filter(is_removable) else {
                continue;
            };
            if *counts.entry(value).or_insert_with(|| remaining_uses(func, uses, value)) == 0 {
                func.layout.remove_inst(inst);
                for &operand in func.dfg.inst_args(inst) {
                    counts.entry(func.dfg.resolve_aliases(operand)).and_modify(|count| *count -= 1);
                    self.released.push(operand);
                }
            }
        }
    }
}

fn remaining_uses(func: &Function, uses: &Uses, value: Value) -> usize {
    let still_uses = |&user: &Inst| {
        func.layout.inst_block(user).is_some()
            && func.dfg.inst_values(user).any(|arg| func.dfg.resolve_aliases(arg) == value)
    };
    uses.of(value).filter(still_uses).count()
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
