//! The order of the edits.

use cranelift_codegen::ir::Function;

use super::reference;
use super::rewriter::Rewriter;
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
    let mut rewriter = Rewriter::new(func, structure, options);
    edits.rewrites.iter().for_each(|rewrite| rewriter.rewrite(func, rewrite));
    rewriter.finish(func, uses, &edits.retired);
    if options.self_check {
        reference::expand_wide_divides(func);
    }
}
