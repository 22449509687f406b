//! Accounts for the loads that are widened, moved out of a loop, merged or copied.
//!
//! ```text
//!     jump block1                 v1 = load v0       ; moved
//! block1:                         jump block1
//!     v1 = load v0            block1:
//!     store v2, v0+8              store v2, v0+8
//!     v3 = load v0                v3 -> v1           ; its twin, merged
//!     brif v4, block1, block2     brif v4, block1, block2
//! ```
//!
//! A load may move if it may run ahead of its loop, and nothing in the loop can change what it reads.
//! A copy needs only the first, since it is a [guess](super::guesses).

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode};

use super::insts::{Checked, Map, Set, Shape, fault, is_load, jump_edge, opcode, quote};
use super::loops::Loops;
use super::pair::Pair;
use super::regions::{Region, Step};

#[derive(Default)]
pub(super) struct Loads {
    /// The original load that each new extending load stands for.
    widened: Map<Inst, Inst>,
    reduced: Set<Inst>,
    /// The header of the loop that each original load has left, also as a twin.
    left: Map<Inst, Block>,
    /// The loads that stand ahead of a loop, and did not.
    early: Set<Inst>,
    copies: Vec<Inst>,
}

impl Loads {
    pub fn new(pair: &Pair<'_>, regions: &[Region]) -> Checked<Self> {
        let originals = || pair.before.insts().filter(|&inst| is_load(pair.before.func, inst));
        let (mut this, mut loops) = (Self::default(), Loops::new(pair));
        originals().try_for_each(|load| this.find_widened(pair, load))?;
        for region in regions {
            for step in &region.steps {
                if let &Step::Effect(inst) = step
                    && is_load(pair.after.func, inst)
                {
                    this.find_early(&mut loops, region, inst)?;
                }
            }
        }
        let mut removed = originals().filter(|&load| !pair.after.has_inst(load));
        removed.try_for_each(|load| this.find_twin(&mut loops, load))?;
        Ok(this)
    }

    /// The instruction of the original that an effect of the result stands for.
    pub fn original(&self, inst: Inst) -> Inst {
        self.widened.get(&inst).copied().unwrap_or(inst)
    }

    pub fn is_widened(&self, original: Inst) -> bool {
        self.reduced.contains(&original)
    }

    pub fn has_left(&self, original: Inst) -> bool {
        self.left.contains_key(&original)
    }

    pub fn is_early(&self, inst: Inst) -> bool {
        self.early.contains(&inst)
    }

    pub fn copies(&self) -> &[Inst] {
        &self.copies
    }

    fn find_widened(&mut self, pair: &Pair<'_>, load: Inst) -> Checked {
        let after = pair.after.func;
        let InstructionData::Unary { opcode: Opcode::Ireduce, arg } = after.dfg.insts[load] else {
            return Ok(());
        };
        let is_same = |&wide: &Inst| {
            !pair.before.has_inst(wide)
                && opcode(pair.before.func, load) == Opcode::Load
                && pair.access(pair.after, wide) == pair.access(pair.before, load)
        };
        match after.dfg.value_def(arg).inst() {
            Some(wide) if is_same(&wide) && self.widened.insert(wide, load).is_none() => {
                self.reduced.insert(load);
                Ok(())
            }
            wide => pair.changed(load, wide.unwrap_or(load)),
        }
    }

    /// Judges a load of the result, unless it is in the region where it was.
    fn find_early(&mut self, loops: &mut Loops<'_>, region: &Region, inst: Inst) -> Checked {
        let (pair, original) = (loops.pair, self.original(inst));
        let (before, after) = (pair.before.func, pair.after.func);
        let home = before.layout.inst_block(original);
        if home == Some(region.start) {
            return Ok(());
        }
        let is_entered = |&header: &Block| {
            pair.before.has_block(header)
                && pair.before.tree.is_reachable(header)
                && !pair.after.tree.block_dominates(header, region.start)
        };
        let header = jump_edge(after, region.end).map(|edge| edge.to).filter(is_entered);
        self.early.insert(inst);
        if home.is_none() {
            if !header.is_some_and(|header| loops.get(header).is_safe_copy(inst)) {
                let what = "is added, and copies no load that may run ahead of a loop";
                return fault(after, inst, what);
            }
            self.copies.push(inst);
            return Ok(());
        }
        let Some(header) = header.filter(|&header| loops.get(header).holds(original)) else {
            return fault(before, original, "is moved, and not to the entry of a loop around it");
        };
        if original == inst {
            pair.same_inst(inst)?;
        }
        if !loops.get(header).may_run_early(original) {
            let what = "is moved ahead of a check or effect that may guard it";
            return fault(before, original, what);
        }
        self.left.insert(original, header);
        match loops.get(header).writer_of(original) {
            Some(write) => {
                let write = quote(before, write);
                fault(before, original, format_args!("is moved past {write}, which may change it"))
            }
            None => Ok(()),
        }
    }

    /// A removed load that is no twin of a moved one is later found to be lost.
    fn find_twin(&mut self, loops: &mut Loops<'_>, load: Inst) -> Checked {
        let (pair, before) = (loops.pair, loops.pair.before.func);
        let kept = pair.after.func.dfg.value_def(before.dfg.first_result(load)).inst();
        let Some((kept, &header)) = kept.and_then(|kept| Some((kept, self.left.get(&kept)?)))
        else {
            return Ok(());
        };
        let is_twin = Shape::of(before, load) == Shape::of(before, kept)
            && pair.access(pair.before, load) == pair.access(pair.before, kept)
            && loops.get(header).holds(load);
        if !is_twin {
            return pair.changed(load, kept);
        }
        self.left.insert(load, header);
        Ok(())
    }
}
