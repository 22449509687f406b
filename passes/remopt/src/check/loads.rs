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
//! A load may run ahead of a loop if it is safe anywhere, or if entering the loop runs it before
//! anything that could guard it. It may move there if, besides, nothing in the loop can change what
//! it reads. A copy needs only the first, since it is a [guess](super::guesses).

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, TrapCode};

use super::insts::{
    Access, Checked, Map, Set, Shape, effects, fault, flags, is_load, jump_edge, may_write, opcode,
    quote,
};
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
        let (mut this, mut loops) = (Self::default(), Loops { pair, known: Map::default() });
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
        let Some(home) = home else {
            let access = pair.access(pair.after, inst);
            let is_safe = |(header, access)| loops.get(header).safe.contains(&access);
            if !header.zip(access).is_some_and(is_safe) {
                return fault(after, inst, "is added, and copies no load that leads a loop");
            }
            self.copies.push(inst);
            return Ok(());
        };
        let Some(header) = header.filter(|&header| loops.get(header).body.contains(&home)) else {
            return fault(before, original, "is moved, and not to the entry of a loop around it");
        };
        if original == inst {
            pair.same_inst(inst)?;
        }
        if !is_safe_anywhere(pair, original) && !loops.get(header).leading.contains(&original) {
            return fault(
                before,
                original,
                "is moved ahead of a check or effect that may guard it",
            );
        }
        self.left.insert(original, header);
        loops.check_unchanged(original, header)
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
            && before
                .layout
                .inst_block(load)
                .is_some_and(|it| loops.get(header).body.contains(&it));
        if !is_twin {
            return pair.changed(load, kept);
        }
        self.left.insert(load, header);
        Ok(())
    }
}

fn is_safe_anywhere(pair: &Pair<'_>, load: Inst) -> bool {
    flags(pair.before.func, load).is_some_and(|flags| flags.notrap() && flags.can_move())
}

/// The loops of the original, found on demand by their headers.
struct Loops<'a> {
    pair: &'a Pair<'a>,
    known: Map<Block, Loop>,
}

#[derive(Default)]
struct Loop {
    /// Empty if the block is no header.
    body: Set<Block>,
    writes: Vec<Inst>,
    /// The loads that nothing in the header can guard.
    leading: Set<Inst>,
    /// What the loads of the header read that may run ahead of the loop.
    safe: Set<Access>,
}

impl Loops<'_> {
    fn get(&mut self, header: Block) -> &Loop {
        self.known.entry(header).or_insert_with(|| Loop::new(self.pair, header))
    }

    fn check_unchanged(&mut self, load: Inst, header: Block) -> Checked {
        let (pair, func) = (self.pair, self.pair.before.func);
        if flags(func, load).is_some_and(|flags| flags.readonly()) {
            return Ok(());
        }
        let read = pair.access(pair.before, load);
        let may_change = |&&write: &&Inst| {
            !read.zip(pair.access(pair.before, write)).is_some_and(|(a, b)| are_apart(a, b))
        };
        match self.get(header).writes.iter().find(may_change) {
            Some(&write) => {
                let write = quote(func, write);
                fault(func, load, format_args!("is moved past {write}, which may change it"))
            }
            None => Ok(()),
        }
    }
}

impl Loop {
    fn new(pair: &Pair<'_>, header: Block) -> Self {
        let (before, func, mut this) = (pair.before, pair.before.func, Self::default());
        let is_inside = |&block: &Block| before.tree.block_dominates(header, block);
        let mut stack: Vec<Block> = before.predecessors(header).filter(is_inside).collect();
        while let Some(block) = stack.pop() {
            if this.body.insert(block) {
                let insts = func.layout.block_insts(block);
                this.writes.extend(insts.filter(|&inst| may_write(opcode(func, inst))));
                stack.extend(before.predecessors(block).filter(|_| block != header));
            }
        }
        if this.body.is_empty() {
            return this;
        }
        // Loads that trap with one code may change places. One that cannot trap may owe that to an
        // earlier one that can.
        let mut codes: Vec<TrapCode> = Vec::new();
        for load in effects(func, header).take_while(|&inst| is_load(func, inst)) {
            let code = flags(func, load).and_then(|flags| flags.trap_code());
            if codes.iter().all(|&earlier| Some(earlier) == code) {
                this.leading.insert(load);
            }
            codes.extend(code.filter(|code| !codes.contains(code)));
        }
        let is_safe = |&load: &Inst| {
            is_load(func, load) && (this.leading.contains(&load) || is_safe_anywhere(pair, load))
        };
        let safe = effects(func, header).filter(is_safe).filter_map(|it| pair.access(before, it));
        this.safe = safe.collect();
        this
    }
}

fn are_apart(a: Access, b: Access) -> bool {
    match (a.flags.alias_region(), b.flags.alias_region()) {
        (Some(one), Some(other)) if one != other => true,
        _ => a.base == b.base && (a.offset + a.bytes <= b.offset || b.offset + b.bytes <= a.offset),
    }
}
