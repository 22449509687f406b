//! `(x % 60) % 10` is `x % 10`, for either signedness, since both remainders take the sign of `x`.

use super::division::{Division, Kind};
use crate::facts::Facts;

/// Moves on to the remainder that is this one's only user, as long as its divisor divides this one's.
pub(super) fn follow(facts: &Facts<'_>, division: &mut Division) {
    while let Some(outer) = next(facts, division) {
        division.absorbed.push(division.inst);
        (division.inst, division.value) = (outer.inst, outer.value);
        // The outer divisor need not be in scope at the first divide.
        division.joined_divisor = facts.constant(outer.divisor);
    }
}

fn next(facts: &Facts<'_>, inner: &Division) -> Option<Division> {
    let (size, result) = (inner.constant_size(facts)?, inner.result(facts.func));
    let user = facts.uses.only(result).filter(|&user| facts.is_reachable(user))?;
    let outer = Division::of(facts.func, user)?;
    let is_nested =
        outer.kind == Kind::Remainder && outer.ty == inner.ty && outer.numerator == result;
    (is_nested && size.is_multiple_of(outer.constant_size(facts)?)).then_some(outer)
}
