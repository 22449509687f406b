//! The two functions together, and what it means for their instructions to correspond.

use cranelift_codegen::ir::{Inst, Value};

use super::expression::{Expression, Term, width};
use super::insts::{Access, Checked, Shape, fault, opcode, quote, takes_condition};
use super::side::Side;
use super::values::Values;

pub(super) struct Pair<'a> {
    pub before: &'a Side<'a>,
    pub after: &'a Side<'a>,
    pub values: Values<'a>,
}

impl<'a> Pair<'a> {
    pub fn new(before: &'a Side<'a>, after: &'a Side<'a>) -> Checked<Self> {
        Ok(Self { before, after, values: Values::new(before, after)? })
    }

    pub fn are_equal(&self, a: Value, b: Value) -> bool {
        self.values.number(a) == self.values.number(b)
    }

    /// Whether a value of the original is a divide's result, or is computed from one.
    pub fn is_derived(&self, value: Value) -> bool {
        self.values.is_derived(self.before.source(value))
    }

    /// What a load or store touches, in a form that compares across the two functions.
    pub fn access(&self, side: &Side<'_>, inst: Inst) -> Option<Access> {
        let access = Access::of(side.func, inst)?;
        Some(Access { base: self.values.number(access.base), ..access })
    }

    /// Holds an instruction that both functions have to its operation, operands and results.
    pub fn same_inst(&self, inst: Inst) -> Checked {
        let (before, after) = (self.before.func, self.after.func);
        let (old, new) = (before.dfg.inst_args(inst), after.dfg.inst_args(inst));
        // A test on a remainder may become the condition itself.
        let skipped = usize::from(takes_condition(opcode(before, inst)) && self.is_derived(old[0]));
        let is_same = Shape::of(before, inst) == Shape::of(after, inst)
            && old.len() == new.len()
            && old.iter().zip(new).skip(skipped).all(|(&a, &b)| self.are_equal(a, b))
            && before.dfg.inst_results(inst) == after.dfg.inst_results(inst)
            && before.dfg.user_stack_map_entries(inst) == after.dfg.user_stack_map_entries(inst);
        if is_same { Ok(()) } else { self.changed(inst, inst) }
    }

    pub fn changed(&self, old: Inst, new: Inst) -> Checked {
        fault(self.before.func, old, format_args!("is changed to {}", quote(self.after.func, new)))
    }

    /// The new code that computes `roots`. Its inputs are `given` and any other original values.
    pub fn new_code(&self, roots: &[Value], given: &[Value]) -> Expression<'a> {
        let func = self.after.func;
        Expression::new(func, roots, &|value| {
            let is_new = func.dfg.value_def(value).inst().is_some_and(|inst| {
                !self.before.has_inst(inst) && !given.iter().any(|&it| self.are_equal(it, value))
            });
            match self.values.constant(value) {
                Some(bits) => Term::Constant(bits),
                None if is_new => Term::Computed(func.dfg.resolve_aliases(value)),
                None => Term::Input(self.values.number(value), width(func, value)),
            }
        })
    }
}
