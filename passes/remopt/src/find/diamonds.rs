//! Branches whose only purpose is to choose the arguments of one block.
//!
//! ```text
//!     brif v3, block1, block3(v2)
//! block1:
//!     brif v4, block2, block3(v2)      =>      jump block3(a value that equals the choice)
//! block2:
//!     v5 = iadd v2, v1
//!     jump block3(v5)
//! ```
//!
//! The ways have no other entry and no effect, and nothing else uses what they compute. So a matcher
//! can treat such an argument as one more value.

use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, Opcode, Value};

use super::divide::Divide;
use crate::facts::Facts;
use crate::ir::insts::{block_of, defining, is_pure};
use crate::ir::{arguments, destinations};

/// How many blocks the ways may have. Rust's `div_euclid` has five. This and the limits below only
/// bound work.
const MAX_BLOCKS: usize = 6;
/// How many instructions each may have. A constant of 128 bits takes three.
const MAX_INSTRUCTIONS: usize = 24;
/// How many parameters a block may have, since many matchers may look at one branch.
const MAX_PARAMETERS: usize = 64;

/// A branch, and the position of one of its destinations.
pub(crate) type Way = (Inst, u32);

#[derive(Clone)]
pub(crate) struct Diamond {
    pub branch: Inst,
    /// The blocks between the branch and the join, each after those that lead to it.
    pub blocks: Vec<Block>,
    /// The ways into the join. There are at least two.
    pub exits: Vec<Way>,
    /// The parameters of the join for which the exits do not all pass one value from outside.
    pub chosen: Vec<usize>,
}

pub(crate) fn destination(func: &Function, (branch, index): Way) -> BlockCall {
    destinations(func, branch)[index as usize]
}

impl Diamond {
    /// The smallest diamond from a reachable `brif` of which `accept` makes something.
    pub(super) fn find<T>(
        facts: &Facts<'_>,
        branch: Inst,
        mut accept: impl FnMut(&Self) -> Option<T>,
    ) -> Option<(Self, T)> {
        let func = facts.func;
        let target = |way: Way| destination(func, way).block(&func.dfg.value_lists);
        let exits = vec![(branch, 0), (branch, 1)];
        let mut this = Self { branch, blocks: Vec::new(), exits, chosen: Vec::new() };
        loop {
            let join = target(this.exits[0]);
            if this.exits.len() > 1
                && this.exits.iter().all(|&exit| target(exit) == join)
                && this.choose(facts, join).is_some()
                && let Some(found) = accept(&this)
            {
                return Some((this, found));
            }
            let is_inside = |&block: &Block| {
                let entries = this.exits.iter().filter(|&&exit| target(exit) == block).count();
                this.blocks.len() < MAX_BLOCKS && is_detour(facts, block, entries)
            };
            let block = this.exits.iter().map(|&exit| target(exit)).find(is_inside)?;
            let end = func.layout.last_inst(block)?;
            this.blocks.push(block);
            this.exits.retain(|&exit| target(exit) != block);
            this.exits.extend((0..destinations(func, end).len() as u32).map(|index| (end, index)));
        }
    }

    /// Finds the chosen parameters. Fails if there are none, or a value leaves in another way.
    fn choose(&mut self, facts: &Facts<'_>, join: Block) -> Option<()> {
        let func = facts.func;
        if func.dfg.num_block_params(join) > MAX_PARAMETERS {
            return None;
        }
        let passed = |&exit: &Way| arguments(func, destination(func, exit)).collect();
        let all: Vec<Vec<Value>> = self.exits.iter().map(passed).collect::<Option<_>>()?;
        let is_chosen = |&index: &usize| {
            self.defines(func, all[0][index]) || all.iter().any(|it| it[index] != all[0][index])
        };
        self.chosen = (0..all[0].len()).filter(is_chosen).collect();
        let parameters = self.blocks.iter().flat_map(|&block| func.dfg.block_params(block));
        let results = self.insts(func).flat_map(|inst| func.dfg.inst_results(inst));
        let mut users = parameters.chain(results).flat_map(|&value| facts.uses.of(value));
        (!self.chosen.is_empty() && users.all(|user| self.holds(func, user))).then_some(())
    }

    /// The branch, and the instructions of the ways.
    pub fn insts(&self, func: &Function) -> impl Iterator<Item = Inst> {
        let inside = self.blocks.iter().flat_map(|&block| func.layout.block_insts(block));
        [self.branch].into_iter().chain(inside)
    }

    pub(super) fn holds(&self, func: &Function, inst: Inst) -> bool {
        inst == self.branch
            || func.layout.inst_block(inst).is_some_and(|it| self.blocks.contains(&it))
    }

    pub(super) fn defines(&self, func: &Function, value: Value) -> bool {
        block_of(func, func.dfg.resolve_aliases(value)).is_some_and(|it| self.blocks.contains(&it))
    }

    /// Whether the value is passed for a parameter that is not chosen, and so outlives the ways.
    pub(super) fn hands_on(&self, func: &Function, value: Value) -> bool {
        let mut passed = arguments(func, destination(func, self.exits[0])).enumerate();
        passed.any(|(index, each)| each == Some(value) && !self.chosen.contains(&index))
    }
}

/// Whether the block has just so many entries, no effect, and ends in a plain branch.
fn is_detour(facts: &Facts<'_>, block: Block, entries: usize) -> bool {
    let func = facts.func;
    let is_harmless = |&inst: &Inst| {
        let cannot_trap = |divide: Divide| {
            is_literal(func, divide.divisor) && divide.constant_size(facts).is_some_and(|it| it > 1)
        };
        is_pure(func, inst) || Divide::of(func, inst).is_some_and(cannot_trap)
    };
    let mut insts = func.layout.block_insts(block).take(MAX_INSTRUCTIONS);
    facts.structure.edges_into(block).nth(entries).is_none()
        && func.dfg.num_block_params(block) <= MAX_PARAMETERS
        && !facts.uses.is_entered_from_unreachable(block)
        && insts
            .find(|inst| !is_harmless(inst))
            .is_some_and(|end| matches!(func.dfg.insts[end].opcode(), Opcode::Jump | Opcode::Brif))
}

/// Whether the value is written as a constant. The edit checker lets a divide go with its block only
/// if it can see for itself that the divide cannot trap.
fn is_literal(func: &Function, value: Value) -> bool {
    let is_iconst =
        |&value: &Value| defining(func, value).is_some_and(|data| data.opcode() == Opcode::Iconst);
    func.dfg.value_def(value).inst().is_some_and(|inst| match func.dfg.insts[inst].opcode() {
        Opcode::Iconst => true,
        Opcode::Uextend | Opcode::Sextend | Opcode::Iconcat | Opcode::Ineg => {
            func.dfg.inst_args(inst).iter().all(is_iconst)
        }
        _ => false,
    })
}
