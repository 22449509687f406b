//! Judges a value whose uses an earlier one has taken over.
//!
//! ```text
//! before                      after
//! v1 = load v0                v1 = load v0
//! v2 = load v0                v2 -> v1
//! ```
//!
//! The two must come from like instructions on equal operands. If those are loads, nothing on any
//! path between them may write.

use cranelift_codegen::ir::{Inst, Value, ValueDef};

use super::insts::{Set, Shape, is_load, is_pure, may_write, opcode, terminator};
use super::side::Side;

/// How many pairs of values are compared for one repeat.
const MAX_PAIRS: usize = 256;

pub(super) struct Repeats<'a> {
    pub before: &'a Side<'a>,
    pub after: &'a Side<'a>,
}

impl Repeats<'_> {
    /// Whether the original's `kept` may serve for the result `gone`.
    pub fn may_serve(&self, kept: Value, gone: Value) -> bool {
        let (func, tree) = (self.before.func, &self.before.tree);
        let [Some(earlier), Some(later)] = [kept, gone].map(|it| func.dfg.value_def(it).inst())
        else {
            return false;
        };
        self.before.has_inst(earlier)
            && tree.dominates(earlier, later, &func.layout)
            && self.operands(kept, gone).is_some_and(|pairs| self.computed_alike(pairs))
            && (is_pure(opcode(func, later))
                || (is_load(func, later) && !self.may_write_between(earlier, later)))
    }

    /// The pairs of operands, if the two values come from like instructions.
    fn operands(&self, a: Value, b: Value) -> Option<Vec<[Value; 2]>> {
        let (func, dfg) = (self.before.func, &self.before.func.dfg);
        let (ValueDef::Result(left, i), ValueDef::Result(right, j)) =
            (dfg.value_def(a), dfg.value_def(b))
        else {
            return None;
        };
        let pairs = dfg.inst_args(left).iter().zip(dfg.inst_args(right)).map(|(&a, &b)| [a, b]);
        let facets = |inst, index, value| (Shape::of(func, inst), index, dfg.value_type(value));
        (facets(left, i, a) == facets(right, j, b)).then(|| pairs.collect())
    }

    /// Loads must have become one value. Other aliases have reasons of their own, so they count
    /// too.
    fn computed_alike(&self, mut pending: Vec<[Value; 2]>) -> bool {
        let func = self.before.func;
        for _ in 0..MAX_PAIRS {
            let Some(pair) = pending.pop() else { return true };
            let [a, b] = pair.map(|it| self.before.source(it));
            if self.after.source(a) == self.after.source(b) {
                continue;
            }
            let is_repeatable =
                func.dfg.value_def(a).inst().is_some_and(|it| is_pure(opcode(func, it)));
            let Some(more) = self.operands(a, b).filter(|_| is_repeatable) else { return false };
            pending.extend(more);
        }
        false
    }

    fn result_now(&self, load: Inst) -> Value {
        self.after.func.dfg.resolve_aliases(self.before.func.dfg.first_result(load))
    }

    fn may_write_between(&self, earlier: Inst, later: Inst) -> bool {
        let (func, mut seen, mut pending) = (self.before.func, Set::default(), vec![later]);
        while let Some(inst) = pending.pop() {
            // Another load that `earlier` serves for has the paths ahead of it checked for itself.
            let is_served = inst != later
                && is_load(func, inst)
                && self.result_now(inst) == self.result_now(earlier);
            if inst == earlier || is_served || !seen.insert(inst) {
                continue;
            }
            if may_write(opcode(func, inst)) {
                return true;
            }
            match (func.layout.prev_inst(inst), func.layout.inst_block(inst)) {
                (None, Some(block)) => {
                    pending.extend(self.before.predecessors(block).map(|it| terminator(func, it)))
                }
                (previous, _) => pending.extend(previous),
            }
        }
        false
    }
}
