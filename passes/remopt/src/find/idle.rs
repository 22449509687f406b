//! A branch is *idle* if both its ways come to one block with equal arguments, and do nothing
//! before.
//!
//! ```text
//!     brif (v0 == MIN), block1, block3
//! block1:                                     =>      jump block3
//!     brif (1000 == -1), block2, block3
//! ```

use cranelift_codegen::ir::{Block, BlockCall, Inst, Opcode, Value};

use super::fold::Fold;
use crate::facts::Facts;
use crate::ir::insts::is_pure;
use crate::ir::{arguments, destinations};

/// How many blocks a way may pass. This and the limits below only bound work.
const MAX_BLOCKS: usize = 3;
/// How many instructions each may have.
const MAX_INSTRUCTIONS: usize = 12;
/// How many arguments the ways may pass.
const MAX_ARGUMENTS: usize = 16;

struct Way {
    /// They lead from the branch to `end`.
    folds: Vec<(Inst, Fold)>,
    end: BlockCall,
}

/// The folds that make an idle branch always take one way.
pub(super) fn find(facts: &Facts<'_>, branch: Inst) -> Option<Vec<(Inst, Fold)>> {
    let func = facts.func;
    if func.dfg.insts[branch].opcode() != Opcode::Brif {
        return None;
    }
    let ways = [0, 1].map(|index| follow(facts, branch, index));
    let ends = [ways[0].end, ways[1].end];
    let [join, other] = ends.map(|end| end.block(&func.dfg.value_lists));
    let parameters = func.dfg.block_params(join);
    if join != other || parameters.len() > MAX_ARGUMENTS {
        return None;
    }
    // A constant parameter may owe that to the branch, so the argument must be constant by itself.
    let constant = |value: Value| facts.constant_through_branches(value);
    let serves = |way: &Way| {
        let both = arguments(func, ends[0]).zip(arguments(func, ends[1]));
        parameters.iter().zip(arguments(func, way.end)).zip(both).all(
            |((&parameter, own), (a, b))| {
                a == b
                    || own.and_then(constant).is_some_and(|bits| Some(bits) == constant(parameter))
            },
        )
    };
    ways.into_iter().find(serves).map(|way| way.folds)
}

fn follow(facts: &Facts<'_>, branch: Inst, index: u32) -> Way {
    let func = facts.func;
    let end = destinations(func, branch)[index as usize];
    let mut way = Way { folds: vec![(branch, Fold::Jump(index))], end };
    for _ in 0..MAX_BLOCKS {
        let Some(exit) = exit_of_empty(facts, way.end.block(&func.dfg.value_lists)) else { break };
        way.end = match (destinations(func, exit), Fold::by_condition(facts, exit)) {
            (&[only], _) => only,
            (both, Some(fold @ Fold::Jump(index))) => {
                way.folds.push((exit, fold));
                both[index as usize]
            }
            _ => break,
        };
    }
    way
}

/// The `jump` or `brif` of a block that has one entry, no parameter and no effect.
fn exit_of_empty(facts: &Facts<'_>, block: Block) -> Option<Inst> {
    let func = facts.func;
    if func.dfg.num_block_params(block) > 0 || facts.structure.edges_into(block).nth(1).is_some() {
        return None;
    }
    let end =
        func.layout.block_insts(block).take(MAX_INSTRUCTIONS).find(|&it| !is_pure(func, it))?;
    matches!(func.dfg.insts[end].opcode(), Opcode::Jump | Opcode::Brif).then_some(end)
}
