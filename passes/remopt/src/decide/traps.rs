//! Which traps must stand in for a group's divides once they are gone.
//!
//! ```text
//! v2 = srem v0, v1              trapnz (v1 == 0), int_divz
//! store v2, v9          =>      store (the new remainder), v9
//! v3 = sdiv v0, v1              trapnz (v0 == MIN & v1 == -1), int_ovf
//! ```
//!
//! Only a divide that no other of the group dominates can meet a zero divisor. `MIN / -1` traps at
//! a quotient alone. Whether either can happen follows from the *proved* question, never from a
//! guess.

use remopt_core::question::{Divisor, Question, Traps, Want};

use super::choice::Choice;
use super::edits::{Fallback, Guard, Premise, Trap};
use super::groups::Group;
use super::pairs;
use super::proposal::Context;
use crate::facts::{Facts, Point};
use crate::find::Divide;

/// The traps of the group's first divide that new code raises by itself.
#[derive(Clone, Copy, Default)]
struct Raised {
    zero_divisor: bool,
    overflow: bool,
}

impl Raised {
    fn by_recipe(facts: &Facts<'_>, group: &Group, question: &Question) -> Self {
        let zero_divisor = pairs::traps_on_zero(facts, group, question);
        Self { zero_divisor, overflow: question.traps == Traps::OfQuotient }
    }

    /// Those in whose cases the guard fails. `guarded` is the question with its guesses.
    fn behind(guard: &Guard, guarded: &Question) -> Self {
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

/// The traps that stand beside the chosen code. Those that only the cold side of its guard can meet
/// are left to the divide there, or else added to the guard.
pub(super) fn place(
    cx: Context<'_>,
    group: &Group,
    proved: &Question,
    choice: &mut Choice,
) -> Vec<Trap> {
    let (facts, question) = (cx.facts, &choice.proposal.question);
    let Some(guard) = &mut choice.guard else {
        return not_raised(facts, group, proved, Raised::by_recipe(facts, group, question));
    };
    let all = needed(facts, group, proved);
    // The self-check tests the premises ahead of the guard, and they assume that the traps passed.
    if cx.options.self_check || !group.allows_fallback_divide() {
        return all;
    }
    let beside = not_raised(facts, group, proved, Raised::behind(guard, question));
    if let Fallback::Recipe(_) = guard.fallback {
        let first = group.leader().first.inst;
        guard.traps =
            all.into_iter().filter(|it| it.divide() == first && !beside.contains(it)).collect();
        guard.traps.dedup();
    }
    beside
}

/// All the traps of the group's divides.
pub(super) fn needed(facts: &Facts<'_>, group: &Group, proved: &Question) -> Vec<Trap> {
    not_raised(facts, group, proved, Raised::default())
}

fn not_raised(facts: &Facts<'_>, group: &Group, proved: &Question, raised: Raised) -> Vec<Trap> {
    let mut traps = Vec::new();
    for (index, member) in group.members.iter().enumerate() {
        let Divide { inst, numerator, divisor, .. } = member.first;
        let mut own = Question { want: Want::Quotient, ..*proved };
        // The checks between an early start and the divide say more of its operands.
        if group.starts_early() {
            own.range = facts.range(numerator, Point::Before(inst));
            own.divisor = Divisor::Varying(facts.range(divisor, Point::Before(inst)));
        }
        let is_first =
            || !group.members[..index].iter().any(|it| facts.dominates(it.first.inst, inst));
        if own.may_divide_by_zero() && !raised.zero_divisor && is_first() {
            traps.push(Trap::ZeroDivisor(inst));
        }
        if member.is_quotient() && own.may_overflow() && !raised.overflow {
            traps.push(Trap::Overflow(inst));
        }
    }
    traps
}
