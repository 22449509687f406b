//! The order of the edits.

use cranelift_codegen::ir::{Function, Inst};

use super::reference;
use super::rewriter::Rewriter;
use super::surroundings::Surroundings;
use crate::decide::Edits;
use crate::ir::{Structure, Uses};
use crate::options::Options;

/// Blocks are split only at the end, so that `structure` describes them until then.
pub(crate) fn apply(
    func: &mut Function,
    structure: &Structure,
    uses: &Uses,
    edits: &Edits,
    options: &Options,
) {
    if edits.rewrites.is_empty() && edits.retired.is_empty() {
        return;
    }
    let surroundings = Surroundings::new(func, (structure, uses), &edits.rewrites, options);
    surroundings.mark_rare_blocks(func);
    let mut rewriter = Rewriter::new(func, structure, options);
    edits.rewrites.iter().for_each(|rewrite| rewriter.rewrite(func, rewrite));
    rewriter.finish(func, uses, &edits.retired);
    surroundings.finish(func);
    // Dead code, or an invariant that is computed again, can keep a divide in use.
    let stays = |&inst: &Inst| {
        func.layout.inst_block(inst).is_some() && reference::is_wide_divide(func, inst)
    };
    if options.self_check || edits.retired.iter().any(stays) {
        reference::expand_wide_divides(func);
    }
}
