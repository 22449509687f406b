//! Finds what each original block has become.
//!
//! ```text
//! block1:                     block1:
//!     store v0, v1                store v0, v1
//!     v4 = urem v2, v3            brif v5, block8, block9
//!     return v4               block8 cold:
//!                                 v6 = urem v2, v3
//!                                 jump block7(v6)
//!                             block9:
//!                                 jump block7(v8)
//!                             block7(v4):
//!                                 return v4
//! ```
//!
//! A *region* is an original block with the new blocks that it was split into, or a new preheader.
//! It has one entry and one exit. In between it may hold only guards, like the one above, and loops
//! of pure code that count down from a constant. So all its other effects run once, and in order.

use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Value};

use super::expression::evaluate;
use super::insts::{
    Checked, Edge, Set, edges, effects, fault, is_divide, jump_edge, opcode, terminator,
};
use super::side::Side;

pub(super) struct Region {
    pub start: Block,
    /// The original block: `start`, or the one that a preheader leads to.
    pub block: Block,
    pub steps: Vec<Step>,
    /// The terminator by which it is left.
    pub end: Inst,
}

pub(super) enum Step {
    Effect(Inst),
    Guard(Guard),
}

pub(super) struct Guard {
    /// The conditions of the branches to the cold block.
    pub failures: Vec<Value>,
    /// The cold block's effects, which are new divides and traps.
    pub cold: Vec<Inst>,
    /// The other side's effects. None of them may be able to trap there.
    pub fast_divides: Vec<Inst>,
    /// The jump that rejoins when no branch is taken.
    pub fast: Inst,
}

impl Region {
    pub fn is_preheader(&self) -> bool {
        self.start != self.block
    }
}

/// All reachable regions, in the order of [`Side::blocks`]. A preheader precedes its header.
pub(super) fn find(before: &Side<'_>, after: &Side<'_>) -> Checked<Vec<Region>> {
    let mut walk = Walk { before, after, seen: Set::default() };
    let mut originals = Vec::new();
    for &block in &before.blocks {
        if after.has_block(block) && after.tree.is_reachable(block) {
            originals.push(walk.region(block, block)?);
        }
    }
    let mut all = Vec::new();
    for original in originals {
        for from in after.predecessors(original.block) {
            if !before.has_block(from) && !walk.seen.contains(&from) {
                all.push(walk.region(from, original.block)?);
            }
        }
        all.push(original);
    }
    match after.blocks.iter().find(|block| !walk.seen.contains(block)) {
        Some(block) => Err(format!("{block} is reached, and stands for no part of the original")),
        None => Ok(all),
    }
}

struct Walk<'a> {
    before: &'a Side<'a>,
    after: &'a Side<'a>,
    seen: Set<Block>,
}

impl Walk<'_> {
    fn region(&mut self, start: Block, original: Block) -> Checked<Region> {
        let (func, mut block, mut steps) = (self.after.func, start, Vec::new());
        self.seen.insert(start);
        loop {
            steps.extend(effects(func, block).map(Step::Effect));
            let end = terminator(func, block);
            let next = match (opcode(func, end), &edges(func, end)[..]) {
                _ if self.before.has_inst(end) => None,
                (Opcode::Brif, [cold, _]) => {
                    let (guard, rest) = self.guard(end, cold.to)?;
                    steps.push(Step::Guard(guard));
                    Some(rest)
                }
                (Opcode::Jump, [edge]) if self.claim(edge.to, 1) => Some(edge.to),
                (Opcode::Jump, [edge]) => self.counted_loop(edge)?,
                _ => return fault(func, end, "is added"),
            };
            match next {
                Some(next) => block = next,
                None => return Ok(Region { start, block: original, steps, end }),
            }
        }
    }

    /// Takes a new block into the region, if just so many blocks branch to it.
    fn claim(&mut self, block: Block, entries: usize) -> bool {
        !self.before.has_block(block)
            && self.after.predecessors(block).take(entries + 1).count() == entries
            && self.seen.insert(block)
    }

    /// The guard that begins with the branch `first`, and the block where its two sides rejoin.
    fn guard(&mut self, first: Inst, cold: Block) -> Checked<(Guard, Block)> {
        let func = self.after.func;
        let (mut failures, mut end, mut found) = (Vec::new(), first, Vec::new());
        while let (Opcode::Brif, [taken, next]) = (opcode(func, end), &edges(func, end)[..])
            && !self.before.has_inst(end)
            && taken.to == cold
            && self.claim(next.to, 1)
        {
            failures.push(func.dfg.inst_args(end)[0]);
            found.extend(effects(func, next.to));
            end = terminator(func, next.to);
        }
        let target = |jump| {
            jump_edge(func, jump).filter(|_| !self.before.has_inst(jump)).map(|edge| edge.to)
        };
        let rest = target(end).filter(|&rest| target(terminator(func, cold)) == Some(rest));
        let Some(rest) = rest.filter(|&it| self.claim(cold, failures.len()) && self.claim(it, 2))
        else {
            return fault(func, first, "is added, and is not a guard whose sides rejoin");
        };
        let is_new_divide = |&it: &Inst| is_divide(opcode(func, it)) && !self.before.has_inst(it);
        let is_new_trap =
            |&it: &Inst| opcode(func, it) == Opcode::Trapnz && !self.before.has_inst(it);
        let (cold, others): (Vec<_>, Vec<_>) =
            effects(func, cold).partition(|it| is_new_divide(it) || is_new_trap(it));
        let (fast_divides, found): (Vec<_>, Vec<_>) = found.into_iter().partition(is_new_divide);
        match found.into_iter().chain(others).next() {
            Some(effect) => fault(func, effect, "runs on only one side of a guard"),
            None => Ok((Guard { failures, cold, fast_divides, fast: end }, rest)),
        }
    }

    /// The block after the new loop that `entry` enters. `None` if it enters no such loop.
    fn counted_loop(&mut self, entry: &Edge) -> Checked<Option<Block>> {
        let (func, body) = (self.after.func, entry.to);
        let end = terminator(func, body);
        if self.before.has_block(body) || opcode(func, end) != Opcode::Brif {
            return Ok(None);
        }
        if let Some(effect) = effects(func, body).next() {
            return fault(func, effect, "is inside a new loop");
        }
        match &edges(func, end)[..] {
            [back, exit]
                if back.to == body
                    && counts_down(func, entry, back, func.dfg.inst_args(end)[0])
                    && self.claim(body, 2)
                    && self.claim(exit.to, 1) =>
            {
                Ok(Some(exit.to))
            }
            _ => fault(func, end, "is added, and is not the end of a loop that counts down"),
        }
    }
}

/// Whether the condition is a parameter less one, which starts at a constant above zero.
fn counts_down(func: &Function, entry: &Edge, back: &Edge, condition: Value) -> bool {
    let constant = |value: Value| {
        let inst = func.dfg.value_def(value).inst()?;
        evaluate(func, value, [0; 3]).filter(|_| opcode(func, inst) == Opcode::Iconst)
    };
    let Some(InstructionData::Binary { opcode: Opcode::Isub, args: [counter, step] }) =
        func.dfg.value_def(condition).inst().map(|inst| func.dfg.insts[inst])
    else {
        return false;
    };
    let position = func.dfg.block_params(back.to).iter().position(|&it| it == counter);
    position.is_some_and(|index| {
        constant(step) == Some(1)
            && back.args[index].as_value() == Some(condition)
            && entry.args[index].as_value().and_then(constant).is_some_and(|start| start > 0)
    })
}
