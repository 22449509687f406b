//! Which traps must stand in for a group's divides once they are gone.
//!
//! ```text
//! v2 = srem v0, v1              trapnz (v1 == 0), int_divz
//! store v2, v9          =>      store (the new remainder), v9
//! v3 = sdiv v0, v1              trapnz (v0 == MIN & v1 == -1), int_ovf
//! ```
//!
//! The first divide dominates the others, so only it can meet a zero divisor. `MIN / -1` traps at a
//! quotient alone. Whether either can happen follows from the *proved* question, never from a guess.

use remopt_core::question::{Question, Traps, Want};

use super::edits::{Fallback, Guard, Premise, Trap};
use super::groups::Group;
use super::pairs;
use crate::facts::Facts;

/// The traps that a new divide raises: a recipe's own, or one behind a guard that fails in their cases.
#[derive(Clone, Copy, Default)]
pub(super) struct Raised {
    zero_divisor: bool,
    overflow: bool,
}

impl Raised {
    pub fn by_recipe(facts: &Facts<'_>, group: &Group, question: &Question) -> Self {
        let zero_divisor = pairs::traps_on_zero(facts, group, question);
        Self { zero_divisor, overflow: question.traps == Traps::OfQuotient }
    }

    /// `guarded` is the question with its guesses.
    pub fn behind(guard: &Guard, guarded: &Question) -> Self {
        let Fallback::Divide(_) = guard.fallback else { return Self::default() };
        // Nothing is below a divisor of zero.
        let is_ring = |premise: &Premise| {
            matches!(premise, Premise::Below { .. } | Premise::BelowTwice { .. })
        };
        Self {
            zero_divisor: !guarded.may_divide_by_zero() || guard.premises.iter().any(is_ring),
            overflow: guarded.want.has_quotient() && !guarded.may_overflow(),
        }
    }
}

/// Whether a divide may run in place of the group's first. A quotient would trap too early where the
/// first is a remainder.
pub(super) fn allows_fallback_divide(group: &Group) -> bool {
    !group.want().has_quotient() || group.leader().is_quotient()
}

pub(super) fn needed(group: &Group, proved: &Question, raised: Raised) -> Vec<Trap> {
    let may_be_zero = proved.may_divide_by_zero() && !raised.zero_divisor;
    let may_overflow =
        Question { want: Want::Quotient, ..*proved }.may_overflow() && !raised.overflow;
    let zero = may_be_zero.then_some(Trap::ZeroDivisor(group.leader().first.inst));
    let quotients = group.members.iter().filter(|member| may_overflow && member.is_quotient());
    zero.into_iter().chain(quotients.map(|member| Trap::Overflow(member.first.inst))).collect()
}
