//! A branch whose only purpose is to choose the arguments of one block.
//!
//! ```text
//!     brif v3, block1, block2(v2)              v4 = iadd v2, v1
//! block1:                                      v5 = select v3, v4, v2
//!     v4 = iadd v2, v1                 =>      jump block2(v5)
//!     jump block2(v4)
//! ```
//!
//! The two forms are equal, because the ways hold pure instructions alone. So a matcher can treat
//! such an argument as one more value.

use cranelift_codegen::ir::{Block, BlockCall, Inst, Opcode, Value};

use crate::facts::Facts;
use crate::ir::insts::is_pure;
use crate::ir::{arguments, destinations};

/// How many instructions one way may have.
const MAX_INSTRUCTIONS: usize = 14;

#[derive(Clone)]
pub(crate) struct Diamond {
    pub branch: Inst,
    pub condition: Value,
    /// Taken where the condition is set, and where it is not.
    pub ways: [Way; 2],
    /// The arguments that a matcher accepted. Both ways pass the same for every other parameter.
    pub chosen: Vec<Choice>,
}

/// One side of the branch.
#[derive(Clone, Copy)]
pub(crate) struct Way {
    /// The block of pure instructions that it passes through, which has no other entry.
    pub detour: Option<Block>,
    /// The branch that enters the join, and the position of that destination.
    pub exit: (Inst, u32),
}

/// What each way passes for one parameter.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub parameter: usize,
    pub values: [Value; 2],
}

impl Diamond {
    /// Matches a reachable `brif`, if `accepts` takes every argument that differs between its ways.
    pub(super) fn find(
        facts: &Facts<'_>,
        branch: Inst,
        accepts: impl Fn([Value; 2]) -> bool,
    ) -> Option<Self> {
        let (func, dfg) = (facts.func, &facts.func.dfg);
        let ways = [0, 1].map(|index| way(facts, branch, index));
        let [set, clear]: [BlockCall; 2] =
            ways.map(|Way { exit: (inst, index), .. }| destinations(func, inst)[index as usize]);
        if set.block(&dfg.value_lists) != clear.block(&dfg.value_lists) {
            return None;
        }
        let mut chosen = Vec::new();
        for (parameter, (a, b)) in arguments(func, set).zip(arguments(func, clear)).enumerate() {
            let values = [a?, b?];
            if a != b {
                chosen.push(accepts(values).then_some(Choice { parameter, values })?);
            }
        }
        let condition = dfg.resolve_aliases(dfg.inst_args(branch)[0]);
        (!chosen.is_empty()).then_some(Self { branch, condition, ways, chosen })
    }
}

fn way(facts: &Facts<'_>, branch: Inst, index: u32) -> Way {
    let func = facts.func;
    let block = destinations(func, branch)[index as usize].block(&func.dfg.value_lists);
    let is_private = facts.structure.edges_into(block).nth(1).is_none()
        && !facts.uses.is_entered_from_unreachable(block)
        && func.dfg.num_block_params(block) == 0;
    let mut insts = func.layout.block_insts(block).take(MAX_INSTRUCTIONS);
    match insts.find(|&inst| !is_pure(func, inst)) {
        Some(jump) if is_private && func.dfg.insts[jump].opcode() == Opcode::Jump => {
            Way { detour: Some(block), exit: (jump, 0) }
        }
        _ => Way { detour: None, exit: (branch, index) },
    }
}
