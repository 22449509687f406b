//! A *preview* is a value of a loop as the preheader can compute it, without a new trap.
//!
//! ```text
//! block1(v3: i32):
//!     v4 = load.i32 v0      ; the first trip runs this before any effect, so a copy may run earlier
//!     store v3, v1          ; this may change it
//!     v5 = urem v3, v4
//! ```
//!
//! A preview is safe to compute, and nothing more. The loop or another thread may store to what it
//! loads, so code that uses one must first compare it with the value itself.

use cranelift_codegen::ir::{Inst, Value};

use super::invariance::MAX_INSTRUCTIONS;
use super::knowledge::Facts;
use crate::ir::insts::{is_load, without_operands};
use crate::ir::{Formula, FormulaTerm, Loop};

struct Preview<'a> {
    facts: &'a Facts<'a>,
    of: Loop,
    stand_in: &'a dyn Fn(Inst) -> Option<Inst>,
    formula: Formula,
    /// The term of each value so far, as an address or not.
    known: Vec<((Value, bool), usize)>,
    budget: usize,
}

impl Facts<'_> {
    /// For a load that is not invariant, `stand_in` names one of the same type to run in its place.
    pub fn preview(
        &self,
        value: Value,
        of: Loop,
        stand_in: &dyn Fn(Inst) -> Option<Inst>,
    ) -> Option<Formula> {
        let (formula, known) = Default::default();
        let mut preview =
            Preview { facts: self, of, stand_in, formula, known, budget: MAX_INSTRUCTIONS };
        preview.term(value, false)?;
        Some(preview.formula)
    }
}

impl Preview<'_> {
    /// An address must be invariant, since only the one that the loop itself reads is safe to read.
    fn term(&mut self, value: Value, is_address: bool) -> Option<usize> {
        let (facts, value) = (self.facts, self.facts.source(value));
        if facts.is_defined_ahead(value, self.of) {
            return Some(self.formula.add(FormulaTerm::Given(value)));
        }
        if let Some(&(_, term)) = self.known.iter().find(|(key, _)| *key == (value, is_address)) {
            return Some(term);
        }
        self.budget = self.budget.checked_sub(1)?;
        let (dfg, mut inst) = (&facts.func.dfg, facts.func.dfg.value_def(value).inst()?);
        if !facts.may_move(inst, self.of) {
            if is_address || !is_load(facts.func, inst) {
                return None;
            }
            inst = (self.stand_in)(inst).filter(|&load| facts.may_run_early(load, self.of))?;
        }
        let reads_address = is_address || is_load(facts.func, inst);
        let operands = dfg.inst_args(inst).iter().map(|&each| self.term(each, reads_address));
        let operands = operands.collect::<Option<_>>()?;
        let data = without_operands(dfg.insts[inst]);
        let term = self.formula.add(FormulaTerm::Computed(data, dfg.ctrl_typevar(inst), operands));
        self.known.push(((value, is_address), term));
        Some(term)
    }
}
