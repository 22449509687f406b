//! Puts equal values in the place of old ones, and removes what that leaves unused.
//!
//! ```text
//! v9 = (a recipe)               v9 = (a recipe)
//! v2 = urem v0, v1      =>      v2 -> v9
//! ```
//!
//! The self-check keeps the old instruction as well, and traps where the two differ.

use cranelift_codegen::ir::{Function, Inst, InstBuilder, TrapCode, Value};
use remopt_core::arith::bits::Cond;

use super::aliases::change_to_alias;
use super::writer::Writer;
use crate::ir::insts::is_pure;
use crate::ir::{Map, Uses};
use crate::options::Options;

pub(super) struct Replacer<'a> {
    uses: &'a Uses,
    options: &'a Options,
    /// Instructions that nothing refers to any more.
    replaced: Vec<Inst>,
    /// One item for each original use that is gone.
    released: Vec<Value>,
    /// Values that original instructions have come to use.
    stand_ins: Vec<Value>,
    /// The number of the first instruction that is not original.
    first_new: u32,
}

impl<'a> Replacer<'a> {
    pub fn new(func: &Function, uses: &'a Uses, options: &'a Options) -> Self {
        let (replaced, released, stand_ins) = Default::default();
        let first_new = func.dfg.num_insts() as u32;
        Self { uses, options, replaced, released, stand_ins, first_new }
    }

    /// Replaces the only result of an instruction. `new` must be in scope there.
    pub fn value(&mut self, func: &mut Function, old: Value, new: Value, is_compared: bool) {
        let inst = func.dfg.value_def(old).unwrap_inst();
        if is_compared {
            let (copy, srcloc) = (func.dfg.clone_inst(inst), func.srcloc(inst));
            func.layout.insert_inst(copy, inst);
            func.set_srcloc(copy, srcloc);
            let original = func.dfg.first_result(copy);
            trap_unless_equal(
                &mut Writer::before(func, self.options, inst),
                original,
                new,
                self.options.self_check_trap,
            );
        }
        let new = self.hidden(&mut Writer::before(func, self.options, inst), new);
        self.alias(func, old, new);
    }

    /// The same without the self-check. As an alias, `old` needs none of its uses rewritten.
    pub fn alias(&mut self, func: &mut Function, old: Value, new: Value) {
        let inst = func.dfg.value_def(old).unwrap_inst();
        func.dfg.clear_results(inst);
        change_to_alias(func, old, new);
        self.replaced.push(inst);
        self.stand_ins.push(new);
    }

    /// Gives a branch, select or trap a condition that is set exactly when its old one is.
    pub fn condition(&mut self, func: &mut Function, user: Inst, new: Value, is_compared: bool) {
        let old = func.dfg.inst_args(user)[0];
        let mut writer = Writer::before(func, self.options, user);
        if is_compared {
            let expected = writer.compare_with(Cond::Ne, old, 0);
            trap_unless_equal(&mut writer, expected, new, self.options.self_check_trap);
        }
        let new = self.hidden(&mut writer, new);
        self.operand(func, user, 0, new);
    }

    /// Replaces one operand of an original instruction.
    pub fn operand(&mut self, func: &mut Function, user: Inst, index: usize, new: Value) {
        if func.dfg.resolve_aliases(func.dfg.inst_args(user)[index]) != new {
            self.released.push(std::mem::replace(&mut func.dfg.inst_args_mut(user)[index], new));
            self.stand_ins.push(new);
        }
    }

    /// A divide hides its result from Cranelift's optimiser, and a recipe may be as plain as a constant.
    pub fn hidden(&self, writer: &mut Writer<'_>, new: Value) -> Value {
        writer.hidden_if(self.options.must_hide_equalities(self.uses), new)
    }

    /// Takes note of an instruction that has left the layout.
    pub fn forget(&mut self, func: &Function, inst: Inst) {
        if inst.as_u32() < self.first_new {
            self.released.extend(func.dfg.inst_values(inst));
        }
    }

    /// Removes the replaced instructions, then the arithmetic and the `retired` divides that are dead.
    pub fn finish(mut self, func: &mut Function, retired: &[Value]) {
        for inst in std::mem::take(&mut self.replaced) {
            // One that stood in a diamond has gone with it.
            if func.layout.inst_block(inst).is_some() {
                func.layout.remove_inst(inst);
                self.forget(func, inst);
            }
        }
        // Only original values are removed. One that new code reads stays.
        let added = (self.first_new..func.dfg.num_insts() as u32).map(Inst::from_u32);
        let read = added
            .filter(|&inst| func.layout.inst_block(inst).is_some())
            .flat_map(|inst| func.dfg.inst_values(inst));
        let mut counts: Map<Value, usize> = read
            .chain(self.stand_ins)
            .map(|value| (func.dfg.resolve_aliases(value), usize::MAX))
            .collect();
        let is_retired: Map<Value, ()> = retired.iter().map(|&value| (value, ())).collect();

        let unused = retired.iter().map(|&value| (value, 0));
        let mut pending: Vec<(Value, usize)> =
            self.released.into_iter().map(|value| (value, 1)).chain(unused).collect();
        while let Some((value, lost_uses)) = pending.pop() {
            let value = func.dfg.resolve_aliases(value);
            let is_removable = |&inst: &Inst| {
                inst.as_u32() < self.first_new
                    && func.layout.inst_block(inst).is_some()
                    && (is_pure(func, inst) || is_retired.contains_key(&value))
            };
            let Some(inst) = func.dfg.value_def(value).inst().filter(is_removable) else {
                continue;
            };
            let count = counts.entry(value).or_insert_with(|| self.uses.of(value).count());
            *count -= lost_uses;
            if *count == 0 {
                func.layout.remove_inst(inst);
                pending.extend(func.dfg.inst_args(inst).iter().map(|&operand| (operand, 1)));
            }
        }
    }
}

fn trap_unless_equal(writer: &mut Writer<'_>, a: Value, b: Value, code: TrapCode) {
    let differs = writer.compare(Cond::Ne, a, b);
    writer.ins().trapnz(differs, code);
}
