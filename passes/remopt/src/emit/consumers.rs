//! Follows a rewrite's result to the instructions that consume it. Call this before any edit.

use cranelift_codegen::ir::{Function, Inst};

use crate::decide::Rewrite;
use crate::ir::Uses;
use crate::ir::insts::is_pure;

/// Enough for two extensions, an addition, and the addition that follows that one.
const MOST_CONSUMERS: usize = 4;

/// The pure instructions in the site's block that its result passes through, for as long as each
/// is the only user of the one before. A test's comparison is not among them.
pub(super) fn consumers(func: &Function, uses: &Uses, rewrite: &Rewrite) -> Vec<Inst> {
    let next = |&inst: &Inst| uses.only(func.dfg.first_result(inst));
    let first = rewrite.members.last().and_then(|member| match (member.value, &member.tests[..]) {
        (Some(value), []) => uses.only(value),
        (None, [test]) if test.is_condition => Some(test.user),
        (None, [test]) => next(&test.user),
        _ => None,
    });
    let block = func.layout.inst_block(rewrite.members[0].divide);
    let is_consumer = |&inst: &Inst| is_pure(func, inst) && func.layout.inst_block(inst) == block;
    std::iter::successors(first.filter(is_consumer), |inst| next(inst).filter(is_consumer))
        .take(MOST_CONSUMERS)
        .collect()
}
