//! Whether a value is the same on every trip of a loop, and can be computed in its preheader.
//!
//! ```text
//! block1(v3: i32):
//!     v4 = load.i32 v0      ; leads the header, and the loop never writes there
//!     v5 = iadd v4, v1
//!     v6 = urem v3, v5      ; v5 is invariant, once the first two instructions move
//! ```
//!
//! Pure instructions may run anywhere. A load may move if the loop cannot change what it reads, and
//! if running it earlier cannot reorder a trap with another effect.

use std::rc::Rc;

use cranelift_codegen::ir::{Inst, MemFlagsData, Value};

use super::knowledge::Facts;
use crate::ir::Loop;
use crate::ir::insts::{address, block_of, is_load, is_pure, may_write, only_result};

/// How many instructions of the loop may compute one value. This bounds the work and the new code.
pub(super) const MAX_INSTRUCTIONS: usize = 24;
/// How many writes in a loop are told apart from a load. This only bounds work.
const MAX_WRITES: usize = 16;
/// How far into the header a load may stand and still be its first effect. This only bounds work.
pub(crate) const MAX_LEADING: usize = 64;

/// The proof that a value is invariant in a loop.
#[derive(Clone)]
pub(crate) struct Invariant {
    value: Value,
    insts: Vec<Inst>,
}

impl Invariant {
    /// The value, without block parameters that only hand it on.
    pub fn value(&self) -> Value {
        self.value
    }

    /// The instructions of the loop that compute it, all of which may move to the preheader.
    pub fn insts(&self) -> &[Inst] {
        &self.insts
    }
}

impl Facts<'_> {
    /// `value` must be in scope somewhere in the loop.
    pub fn invariant(&self, value: Value, of: Loop) -> Option<Invariant> {
        let mut found = Invariant { value: self.source(value), insts: Vec::new() };
        self.gather_invariant(found.value, of, &mut found.insts).then_some(found)
    }

    fn gather_invariant(&self, value: Value, of: Loop, insts: &mut Vec<Inst>) -> bool {
        if self.is_defined_ahead(value, of) {
            return true;
        }
        let Some(inst) = self.func.dfg.value_def(value).inst() else { return false };
        if insts.contains(&inst) {
            return true;
        }
        if insts.len() == MAX_INSTRUCTIONS || !self.may_move(inst, of) {
            return false;
        }
        insts.push(inst);
        let mut operands = self.func.dfg.inst_args(inst).iter();
        operands.all(|&operand| self.gather_invariant(self.source(operand), of, insts))
    }

    /// Whether the value is in scope in the loop's preheader.
    pub fn is_defined_ahead(&self, value: Value, of: Loop) -> bool {
        block_of(self.func, value).is_some_and(|block| self.structure.is_ahead_of(block, of))
    }

    /// Whether an instruction may move to the preheader, if its operands do.
    pub(super) fn may_move(&self, inst: Inst, of: Loop) -> bool {
        if !is_load(self.func, inst) {
            return is_pure(self.func, inst);
        }
        let obstacle = if !self.loads_may_move {
            "merging loads would show the optimiser that values are equal"
        } else if !self.is_unchanged(inst, of) {
            "the loop may write there"
        } else if !self.may_run_early(inst, of) {
            "it could trap too early"
        } else {
            return true;
        };
        log::trace!("`{}` stays in {of}: {obstacle}", self.func.dfg.display_inst(inst));
        false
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
            is_pure(self.func, inst)
                || (is_load(self.func, inst) && self.flags(inst).is_some_and(is_like))
        };
        // A load that cannot trap may owe that to an earlier one that can.
        let leads = || {
            let mut earlier =
                self.func.layout.block_insts(of.0).take(MAX_LEADING).take_while(is_harmless);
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
        let ([Some((base, from)), Some((other, to))], Some(loaded)) =
            ([load, store].map(|inst| address(self.func, inst)), only_result(self.func, load))
        else {
            return false;
        };
        // An extending load or a truncating store touches fewer bytes than its value has.
        let [read, written] =
            [loaded, dfg.inst_args(store)[0]].map(|value| i64::from(dfg.value_type(value).bytes()));
        let (from, to) = (i64::from(from), i64::from(to));
        match [load, store].map(|inst| self.flags(inst).and_then(|flags| flags.alias_region())) {
            [Some(a), Some(b)] if a != b => true,
            _ => {
                written > 0 && self.same(base, other) && (from + read <= to || to + written <= from)
            }
        }
    }

    /// What may write memory in the loop, or order it with other threads. `None` if that is too much.
    pub fn writes(&self, of: Loop) -> Option<Rc<[Inst]>> {
        if let Some(known) = self.cache.borrow().writes.get(&of) {
            return known.clone();
        }
        let writes = self.structure.body(of).and_then(|body| {
            let insts = body.iter().flat_map(|&block| self.func.layout.block_insts(block));
            let all: Rc<[Inst]> =
                insts.filter(|&it| may_write(self.func, it)).take(MAX_WRITES + 1).collect();
            (all.len() <= MAX_WRITES).then_some(all)
        });
        self.cache.borrow_mut().writes.insert(of, writes.clone());
        writes
    }
}
