//! Moves the rare side of a branch on a remainder out of line.
//!
//! One numerator in `d` has a given remainder. In line, the block that handles it costs the others a
//! taken branch. Out of line it takes two itself, which is no more in all once `d >= 3`.
//!
//! ```text
//!     brif (v0 % 7 == 0), block2, block3
//! block2:                       =>      block2 cold:
//! ```
//!
//! The mark changes only the layout.

use cranelift_codegen::ir::{Block, Function, Opcode};
use remopt_core::arith::bits::Cond;
use remopt_core::question::{Divisor, Question};

use crate::find::{Test, TestOutcome};
use crate::ir::{Structure, Uses, destinations};

/// The block that only the rare outcome of `test` enters, if it rejoins its loop at once.
pub(super) fn rare_side(
    func: &Function,
    (structure, uses): (&Structure, &Uses),
    question: &Question,
    test: &Test,
) -> Option<Block> {
    // A test by a power of two is usually one of alignment, which holds more often than not.
    match question.divisor {
        Divisor::Constant(bits) if question.ty.magnitude(bits).is_power_of_two() => return None,
        Divisor::PowerOfTwo(_) => return None,
        _ => {}
    }
    let (branch, is_condition) = match test.outcome {
        TestOutcome::Condition(user) => (user, true),
        TestOutcome::Value(value) => {
            let user = uses.only(value)?;
            (user, func.dfg.resolve_aliases(*func.dfg.inst_args(user).first()?) == value)
        }
    };
    let is_decided_by_test = is_condition && func.dfg.insts[branch].opcode() == Opcode::Brif;
    let from = func.layout.inst_block(branch).filter(|&from| structure.is_reachable(from))?;
    let [yes, no] = destinations(func, branch) else { return None };
    let [rare, usual] = match test.cond {
        Cond::Eq if is_decided_by_test => [yes, no],
        Cond::Ne if is_decided_by_test => [no, yes],
        _ => return None,
    }
    .map(|call| call.block(&func.dfg.value_lists));
    let around = structure.innermost(from)?;
    let jumps = func.dfg.insts[func.layout.last_inst(rare)?].opcode() == Opcode::Jump;
    (jumps
        && structure.edges_into(rare).nth(1).is_none()
        && structure.innermost(rare) == Some(around)
        && !func.layout.is_cold(usual))
    .then_some(rare)
}
