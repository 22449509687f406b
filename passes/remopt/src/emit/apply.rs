//! The order of the edits.

use cranelift_codegen::ir::{Function, InstructionData};

use super::rewriter::Rewriter;
use super::steer::Surroundings;
use super::{reference, traps};
use crate::decide::Edits;
use crate::ir::{Structure, Uses};
use crate::options::Options;

/// Blocks are split and removed only at the end, so that `structure` describes them until then.
pub(crate) fn apply(
    func: &mut Function,
    structure: &Structure,
    uses: &Uses,
    edits: &Edits,
    options: &Options,
) {
    if edits.rewrites.is_empty() && edits.retired.is_empty() && !edits.has_wide_divide {
        return;
    }
    let surroundings = Surroundings::new(func, (structure, uses), &edits.rewrites, options);
    surroundings.mark_rare_blocks(func);
    let mut rewriter = Rewriter::new(func, structure, uses, options);
    edits.moves.iter().for_each(|each| rewriter.move_invariant(func, each));
    edits.traps.iter().for_each(|&trap| traps::insert(func, trap, options));
    edits.rewrites.iter().for_each(|rewrite| rewriter.rewrite(func, rewrite));
    rewriter.finish(func, &edits.retired);
    surroundings.finish(func, options);
    if edits.has_wide_divide {
        reference::expand_wide_divides(func, options);
    }
    rename_handler_blocks(func, uses);
}

/// A split moves the end of a block to a new one. Branches name a block for its start, and need no
/// change; `get_exception_handler_address` alone names one for its end.
fn rename_handler_blocks(func: &mut Function, uses: &Uses) {
    for &(inst, try_call) in &uses.handler_addresses {
        let holder = func.layout.inst_block(try_call).expect("calls are never removed");
        if let InstructionData::ExceptionHandlerAddress { block, .. } = &mut func.dfg.insts[inst] {
            *block = holder;
        }
    }
}
