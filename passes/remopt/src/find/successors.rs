//! Finds the numerator of a floored quotient that is spelled with two quotients and no remainder.
//!
//! ```text
//!     brif (v0 < 0), block1, block2
//! block1:
//!     jump block3((v0 + 1) / 7 - 1)       ; or !(!v0 / 7)
//! block2:
//!     jump block3(v0 / 7)
//! ```
//!
//! This only says where to look. `signs` decides whether the result is the floored quotient.

use cranelift_codegen::ir::{Opcode, Value};

use super::divide::Divide;
use super::signs::MAX_USERS;
use crate::facts::Facts;
use crate::ir::insts::{block_of, definition, only_result, unary};

/// For one of the two quotients: a divide of the numerator in a place that dominates both, which is
/// the branch if they lie on its two ways, and the other quotient.
pub(super) fn find(facts: &Facts<'_>, first: Divide) -> Option<(Divide, Divide)> {
    let func = facts.func;
    let quotient_of = |value: Value| {
        let mut divides = facts.users(value, MAX_USERS).filter_map(|it| Divide::of(func, it));
        divides.find(|it| it.is_quotient && it.numerator == value)
    };
    let (numerator, other) = match predecessor(facts, first.numerator) {
        Some(numerator) => (numerator, quotient_of(numerator)?),
        None => {
            let results =
                facts.users(first.numerator, MAX_USERS).filter_map(|it| only_result(func, it));
            let mut successors = results.filter(|&it| predecessor(facts, it).is_some());
            (first.numerator, successors.find_map(quotient_of)?)
        }
    };
    if facts.dominates(first.inst, other.inst) {
        return Some((Divide { numerator, ..first }, other));
    }
    let entry = facts.structure.only_entry(facts.block(first.inst))?;
    let is_at_hand = facts.structure.dominates(block_of(func, numerator)?, entry.from);
    (is_at_hand && func.dfg.insts[entry.branch].opcode() == Opcode::Brif)
        .then_some((Divide { inst: entry.branch, numerator, ..first }, other))
}

/// The `n` of `n + 1` or `!n`.
fn predecessor(facts: &Facts<'_>, value: Value) -> Option<Value> {
    match (definition(facts.func, value), unary(facts.func, value)) {
        (Some((Opcode::Iadd, operands)), _) => {
            facts.with_constant(operands).filter(|&(_, added)| added == 1).map(|(n, _)| n)
        }
        (_, Some((Opcode::Bnot, n))) => Some(n),
        _ => None,
    }
}
