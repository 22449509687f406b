//! The tests that make a divide total. On an invariant divisor they seldom send a trip elsewhere.
//!
//! ```text
//!     v4 = icmp eq v1, -1
//!     brif v4, block3, block2
//! block2:
//!     v5 = sdiv v3, v1          ; likely runs on every trip, though it is behind a branch
//! ```

use cranelift_codegen::ir::{Block, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};

use super::store::Estimates;
use crate::facts::Relation;
use crate::ir::Loop;
use crate::ir::insts::{is_divide, width};

/// One test for 0 and one for -1.
const MAX_CHECKS: usize = 2;
/// How many uses of a tested value are searched for the divide.
const MAX_USERS: usize = 16;

impl Estimates<'_> {
    /// The block ahead of the tests with which a front end keeps the divisors 0 and -1 from the
    /// divide in `block`, or else `block`.
    pub(super) fn ahead_of_checks(&self, block: Block, of: Loop) -> Block {
        let (facts, dfg) = (self.facts, &self.func.dfg);
        let is_checked = |value: Value| {
            let mut users = facts.users(facts.offset(value).0, MAX_USERS);
            users.any(|user| is_divide(dfg.insts[user].opcode()) && facts.block(user) == block)
        };
        let is_check = |&Relation { left, cond, right, .. }: &Relation| {
            let bits = right.map_or(Some(0), |right| facts.constant(right));
            let excludes_extremes = match (cond, bits) {
                (Cond::Ne, Some(bits)) => bits == 0 || bits == mask(width(self.func, left)),
                // `d + 1 > 1` excludes both divisors at once.
                (Cond::Ugt, Some(1)) | (Cond::Uge, Some(2)) => facts.offset(left).1 == 1,
                _ => false,
            };
            excludes_extremes && is_checked(left) && facts.invariant(left, of).is_some()
        };
        let earlier = |&block: &Block| {
            let edge = facts.structure.only_entry(block).filter(|_| block != of.0)?;
            let is_branch = dfg.insts[edge.branch].opcode() == Opcode::Brif;
            (is_branch && facts.relations(edge.point()).first().is_some_and(is_check))
                .then_some(edge.from)
        };
        std::iter::successors(Some(block), earlier).take(1 + MAX_CHECKS).last().unwrap_or(block)
    }
}
