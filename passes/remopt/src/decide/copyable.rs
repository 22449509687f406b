//! Whether a loop can be copied, and how the code after it then gets its values.
//!
//! ```text
//!     brif v5, block1(v4), block2       ; the exit must come to pass v4 on, from either version
//! block2:
//!     return v4
//! ```

use cranelift_codegen::ir::{Block, Inst, Opcode};

use super::edits::LoopExit;
use crate::facts::Facts;
use crate::ir::insts::is_divide;
use crate::ir::{Edge, Loop, destinations};
use crate::trace::decline;

/// How many exits a loop may have, which bounds the work.
const MAX_EXITS: usize = 16;

/// Whether the instruction can be copied or redirected without touching anything else. A jump table
/// may serve several branches, and a call or a sequence point may carry a stack map or debugging
/// tags.
pub(super) fn is_plain(facts: &Facts<'_>, inst: Inst) -> bool {
    use Opcode::{BrTable, GetExceptionHandlerAddress, SequencePoint};
    let opcode = facts.func.dfg.insts[inst].opcode();
    !opcode.is_call() && !matches!(opcode, BrTable | GetExceptionHandlerAddress | SequencePoint)
}

/// The blocks of an innermost loop of at most `most` plain instructions.
pub(super) fn body<'a>(facts: &Facts<'a>, of: Loop, most: usize) -> Option<&'a [Block]> {
    let (func, body) = (facts.func, facts.structure.body(of)?);
    let insts = || body.iter().flat_map(|&block| func.layout.block_insts(block));
    // The copy has no reciprocal, and at 128 bits no divider either.
    let is_wide_divide = |inst: Inst| {
        is_divide(func.dfg.insts[inst].opcode()) && func.dfg.ctrl_typevar(inst).bits() > 64
    };
    if insts().nth(most).is_some() {
        decline!("{of}: no copy: it has more than {most} instructions");
    }
    if let Some(inst) = insts().find(|&inst| !is_plain(facts, inst) || is_wide_divide(inst)) {
        decline!("{of}: no copy: it holds `{}`", func.dfg.display_inst(inst));
    }
    if body.iter().any(|&block| facts.structure.innermost(block) != Some(of)) {
        decline!("{of}: no copy: it holds another loop");
    }
    Some(body)
}

/// Whether Cranelift computes the result only where it is used.
fn may_sink(facts: &Facts<'_>, inst: Inst) -> bool {
    let opcode = facts.func.dfg.insts[inst].opcode();
    !(opcode.can_load() || opcode.can_store() || opcode.can_trap() || opcode.other_side_effects())
}

/// The loop's exits, if each later use of one of its values lies behind just one of them.
pub(super) fn exits(facts: &Facts<'_>, of: Loop, body: &[Block]) -> Option<Vec<LoopExit>> {
    let (func, structure) = (facts.func, facts.structure);
    let is_outside = |block: Block| structure.innermost(block) != Some(of);
    let mut exits = Vec::new();
    for &block in body {
        let branch = func.layout.last_inst(block)?;
        for (call, index) in destinations(func, branch).iter().zip(0..) {
            let to = call.block(&func.dfg.value_lists);
            exits.extend(is_outside(to).then(|| LoopExit { branch, index, to, uses: Vec::new() }));
        }
    }
    if exits.len() > MAX_EXITS {
        decline!("{of}: no copy: it has more than {MAX_EXITS} exits");
    }

    let is_only_exit = exits.len() == 1;
    let leads_to = |exit: &LoopExit, block: Block| {
        let is_exit = |edge: &Edge| (edge.branch, edge.index) == (exit.branch, exit.index);
        is_only_exit
            || (structure.only_entry(exit.to).is_some_and(is_exit)
                && structure.dominates(exit.to, block))
    };
    let values = body.iter().flat_map(|&block| {
        let results = func.layout.block_insts(block).flat_map(|inst| func.dfg.inst_results(inst));
        func.dfg.block_params(block).iter().chain(results)
    });
    for &value in values {
        let (later, inside): (Vec<Inst>, Vec<Inst>) =
            facts.users(value, usize::MAX).partition(|&user| is_outside(facts.block(user)));
        let is_passed_alone = |exit: &LoopExit| {
            let only = facts.structure.only_entry(exit.to);
            only.is_some_and(|edge| edge.arguments(func).any(|passed| passed == Some(value)))
        };
        // Where the versions meet, Cranelift could neither see a constant nor sink a computation.
        let is_hidden = match func.dfg.value_def(value).inst() {
            Some(_) if facts.constant(value).is_some() => {
                !later.is_empty() || exits.iter().any(is_passed_alone)
            }
            Some(inst) => !later.is_empty() && inside.is_empty() && may_sink(facts, inst),
            None => false,
        };
        if is_hidden {
            decline!("{of}: no copy: Cranelift could no longer fold or sink {value}");
        }
        for user in later {
            let opcode = func.dfg.insts[user].opcode();
            if opcode.is_branch() && !is_plain(facts, user) {
                decline!("{of}: no copy: a later branch with a table uses {value}");
            }
            let Some(exit) = exits.iter_mut().find(|exit| leads_to(exit, facts.block(user))) else {
                decline!("{of}: no copy: {value} is used behind several exits");
            };
            exit.uses.push((value, user));
        }
    }
    Some(exits)
}
