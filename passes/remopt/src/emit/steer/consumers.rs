//! Follows a rewrite's result to the instructions that consume it. Call this before any edit.
//!
//! ```text
//! v3 = icmp eq (v0 % 7), 0
//! v4 = uextend.i32 v3           ; the first consumer
//! v5 = iadd v2, v4              ; the second
//! ```

use cranelift_codegen::ir::{Function, Inst};

use crate::decide::edits::Rewrite;
use crate::find::{Demand, Test, TestOutcome};
use crate::ir::Uses;
use crate::ir::insts::{is_pure, only_result};

/// How many consumers are followed: enough for two extensions, an addition, and the addition that
/// follows that one.
const MAX_CONSUMERS: usize = 4;

/// The pure instructions in the site's block that its result passes through, for as long as each
/// is the only user of the one before. A test's comparison is not among them.
pub(super) fn consumers(func: &Function, uses: &Uses, rewrite: &Rewrite) -> Vec<Inst> {
    let next = |&inst: &Inst| uses.only(only_result(func, inst)?);
    let first =
        rewrite.outputs.last().and_then(|output| match (&output.demand, output.demand.tests()) {
            (&Demand::Value(value), _)
            | (_, &[Test { outcome: TestOutcome::Value(value), .. }]) => uses.only(value),
            (_, &[Test { outcome: TestOutcome::Condition(user), .. }]) => Some(user),
            _ => None,
        });
    let block = Some(rewrite.block);
    let is_consumer = |&inst: &Inst| is_pure(func, inst) && func.layout.inst_block(inst) == block;
    std::iter::successors(first.filter(is_consumer), |inst| next(inst).filter(is_consumer))
        .take(MAX_CONSUMERS)
        .collect()
}
