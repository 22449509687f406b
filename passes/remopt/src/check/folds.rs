//! Compares a function whose leftovers are folded with the original, by walking both in step.
//!
//! ```text
//! before                                  after
//!     v1 = load v0                            v1 = load v0
//!     brif v7, block2(v7), block1             ; v7 is always 0
//! block1:
//!     trapnz v7, user1
//!     v2 = load v0                            v2 -> v1
//!     v3 = udiv v2, v8                        v3 = udiv v2, v8
//!     jump block2(v3)
//! block2(v4: i32):                            v4 -> v3
//!     return v4                               return v4
//! ```
//!
//! Nothing is new, and each value that is gone is unused or an alias. From the start of each block
//! that stays, the original must come to the same effects and then the same branch. Each thing that
//! it passes on the way, and each new alias, needs a reason.

use cranelift_codegen::ir::{Block, BlockArg, Inst, InstructionData, Opcode, Value};

use super::constants::Constants;
use super::insts::{
    Checked, Edge, Set, Shape, edges, effects, fault, is_effect, is_load, jump_edge, opcode, quote,
    terminator,
};
use super::repeats::Repeats;
use super::side::Side;

/// How many blocks the way of an idle branch may pass.
const MAX_IDLE_BLOCKS: usize = 8;

pub(super) fn compare(before: &Side<'_>, after: &Side<'_>) -> Checked {
    let walk = Walk { before, after, constants: Constants::new(before) };
    for inst in after.insts() {
        walk.same_inst(inst)?;
    }
    let mut passed = Set::default();
    for &block in before.blocks.iter().filter(|&&block| walk.constants.can_run(block)) {
        before.func.layout.block_insts(block).try_for_each(|inst| walk.aliased_results(inst))?;
        if after.has_block(block) {
            walk.block(block, &mut passed)?;
        }
    }
    Ok(())
}

struct Walk<'a> {
    before: &'a Side<'a>,
    after: &'a Side<'a>,
    constants: Constants<'a>,
}

impl Walk<'_> {
    /// What has become of a value of the original.
    fn now(&self, old: Value) -> Value {
        self.after.func.dfg.resolve_aliases(self.before.func.dfg.resolve_aliases(old))
    }

    fn are_one(&self, old: Value, new: Value) -> bool {
        self.now(old) == self.after.func.dfg.resolve_aliases(new)
    }

    fn same_edge(&self, old: &Edge, new: &Edge) -> bool {
        let expected = old.args.iter().map(|arg| arg.map_value(|it| self.now(it)));
        let resolve = |value: Value| self.after.func.dfg.resolve_aliases(value);
        old.to == new.to && expected.eq(new.args.iter().map(|arg| arg.map_value(resolve)))
    }

    /// Holds an instruction that stays to all but its place. A jump is judged with its block.
    fn same_inst(&self, inst: Inst) -> Checked {
        let (before, after) = (self.before.func, self.after.func);
        if !self.before.has_inst(inst) {
            return fault(after, inst, "is added");
        }
        let (old, new) = (before.dfg.inst_args(inst), after.dfg.inst_args(inst));
        let (old_edges, new_edges) = (edges(before, inst), edges(after, inst));
        let is_same = Shape::of(before, inst) == Shape::of(after, inst)
            && (old.len(), old_edges.len()) == (new.len(), new_edges.len())
            && old.iter().zip(new).all(|(&a, &b)| self.are_one(a, b))
            && old_edges.iter().zip(&new_edges).all(|(old, new)| self.same_edge(old, new))
            && before.dfg.inst_results(inst) == after.dfg.inst_results(inst)
            && before.dfg.user_stack_map_entries(inst) == after.dfg.user_stack_map_entries(inst);
        if is_same || opcode(after, inst) == Opcode::Jump {
            return Ok(());
        }
        fault(before, inst, format_args!("is changed to {}", quote(after, inst)))
    }

    /// Only a select with a constant condition, and a repeated value, may become an alias.
    fn aliased_results(&self, inst: Inst) -> Checked {
        let (before, after) = (self.before.func, self.after.func);
        for &result in before.dfg.inst_results(inst) {
            let now = after.dfg.resolve_aliases(result);
            let is_chosen = || {
                let operands = before.dfg.inst_args(inst);
                opcode(before, inst) == Opcode::Select
                    && (self.constants.of(operands[0]))
                        .is_some_and(|bits| self.are_one(operands[1 + usize::from(bits == 0)], now))
            };
            let repeats = Repeats { before: self.before, after: self.after };
            if now != result && !is_chosen() && !repeats.may_serve(now, result) {
                return fault(before, inst, format_args!("is replaced by {now}, which may differ"));
            }
        }
        Ok(())
    }

    /// `passed` holds the blocks that are gone and that some walk has gone through.
    fn block(&self, start: Block, passed: &mut Set<Block>) -> Checked {
        let (before, after) = (self.before.func, self.after.func);
        if before.dfg.block_params(start) != after.dfg.block_params(start) {
            return Err(format!("{start} has other parameters"));
        }
        let (mut block, mut kept) = (start, effects(after, start));
        let (end, ways) = loop {
            for effect in effects(before, block).filter(|&it| !self.may_go(it)) {
                if kept.next() != Some(effect) {
                    return fault(before, effect, "is lost or moved");
                }
            }
            let end = terminator(before, block);
            let ways = self.ways(end);
            match ways.first().map(|way| way.to).filter(|&next| !self.after.has_block(next)) {
                Some(next) if passed.insert(next) && ways.iter().any(|it| self.hands_on(it)) => {
                    block = next
                }
                Some(next) => {
                    return Err(format!("{next} is gone, and its parameters are not kept"));
                }
                None => break (end, ways),
            }
        };
        if let Some(effect) = kept.next() {
            return fault(after, effect, "is moved here");
        }
        let new = terminator(after, start);
        match jump_edge(after, new) {
            Some(edge) if ways.iter().any(|way| self.same_edge(way, &edge)) => Ok(()),
            None if new == end => Ok(()),
            _ => fault(before, end, format_args!("is changed to {}", quote(after, new))),
        }
    }

    fn may_go(&self, effect: Inst) -> bool {
        let func = self.before.func;
        !self.after.has_inst(effect)
            && match func.dfg.insts[effect] {
                InstructionData::CondTrap { opcode, arg, .. } => {
                    self.constants.of(arg).is_some_and(|it| (it != 0) == (opcode == Opcode::Trapz))
                }
                _ if is_load(func, effect) => {
                    !self.after.func.dfg.value_is_real(func.dfg.first_result(effect))
                }
                _ => false,
            }
    }

    /// Whether the parameters of the block that the edge leads to are aliases of its arguments.
    fn hands_on(&self, edge: &Edge) -> bool {
        let mut pairs = self.before.func.dfg.block_params(edge.to).iter().zip(&edge.args);
        pairs.all(|(&parameter, arg)| arg.as_value().is_some_and(|it| self.are_one(it, parameter)))
    }

    /// Whether the terminator is a jump, or a `brif` that is none any more.
    fn has_one_way(&self, end: Inst) -> bool {
        let is_folded = !self.after.has_inst(end) || opcode(self.after.func, end) == Opcode::Jump;
        matches!(opcode(self.before.func, end), Opcode::Jump | Opcode::Brif) && is_folded
    }

    /// The edges, all to one block, of which any may stand for the terminator. A branch that stays
    /// as it was has none.
    fn ways(&self, end: Inst) -> Vec<Edge> {
        let mut all = if self.has_one_way(end) { edges(self.before.func, end) } else { Vec::new() };
        if all.len() < 2 {
            return all;
        }
        let taken = self.constants.taken_way(end);
        let ends: Vec<Edge> = all.iter().map(|way| self.end_of_way(way.clone())).collect();
        if ends[0].to != ends[1].to {
            return Vec::from_iter(taken.map(|way| all.swap_remove(way)));
        }
        let serves =
            |&way: &usize| taken == Some(way) || self.passes_as(&ends[way], &ends[1 - way]);
        (0..2).filter(serves).map(|way| ends[way].clone()).collect()
    }

    /// Whether the block's parameters are as they were, if `own` is taken in place of `other` too.
    fn passes_as(&self, own: &Edge, other: &Edge) -> bool {
        let parameters = self.before.func.dfg.block_params(own.to);
        parameters.iter().zip(own.args.iter().zip(&other.args)).all(|(&parameter, (own, other))| {
            let [own, other] = [own, other].map(BlockArg::as_value);
            let constant = own.and_then(|it| self.constants.of(it));
            own.map(|it| self.before.source(it)) == other.map(|it| self.before.source(it))
                || (constant.is_some() && constant == self.constants.of(parameter))
        })
    }

    /// Follows the way past blocks that are gone, have no other entry, and do nothing.
    fn end_of_way(&self, way: Edge) -> Edge {
        let func = self.before.func;
        let onward = |edge: &Edge| {
            let (block, end) = (edge.to, terminator(func, edge.to));
            let is_passed = !self.after.has_block(block)
                && edge.args.is_empty()
                && self.has_one_way(end)
                && self.before.predecessors(block).nth(1).is_none()
                && !func.layout.block_insts(block).any(|it| is_effect(opcode(func, it)));
            let taken = || Some(edges(func, end).swap_remove(self.constants.taken_way(end)?));
            is_passed.then(|| jump_edge(func, end).or_else(taken))?
        };
        std::iter::successors(Some(way.clone()), onward).take(MAX_IDLE_BLOCKS).last().unwrap_or(way)
    }
}
