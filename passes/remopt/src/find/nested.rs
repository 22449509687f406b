//! A remainder of a remainder whose divisor divides the first, and a quotient of a quotient.
//!
//! ```text
//! v2 = srem v0, 60
//! v3 = srem v2, 10      =>      v3 = srem v0, 10
//!
//! v4 = sdiv v0, 60
//! v5 = sdiv v4, 10      =>      v5 = sdiv v0, 600
//! ```
//!
//! Both hold for either signedness. The remainders all take the sign of `v0`. The quotients round
//! sizes down, which can be done in one step or in two, and their signs multiply. Two quotients
//! that both round down, or both up, make one in the same way if the second divisor is positive.

use remopt_core::arith::bits::{IntType, mask};

use super::divide::Divide;
use super::division::{Merged, Rounded};
use crate::facts::Facts;
use crate::trace::decline;

/// The longest such chain from `first` on, in which each divide is the only user of the last.
pub(super) fn find(facts: &Facts<'_>, first: Divide) -> Option<Merged> {
    let divisor = facts.constant(first.divisor)?;
    let mut chain = Merged { divisor, named: first, others: Vec::new() };
    while let Some((outer, divisor)) = next(facts, &chain) {
        chain.others.push(std::mem::replace(&mut chain.named, outer));
        chain.divisor = divisor;
    }
    (!chain.others.is_empty()).then_some(chain)
}

/// The next divide, and the divisor of the chain with it.
fn next(facts: &Facts<'_>, chain: &Merged) -> Option<(Divide, u128)> {
    let (inner, ty) = (chain.named, chain.named.ty);
    let middle = inner.result;
    let outer = Divide::of(facts.func, facts.only_user(middle)?)?;
    if (outer.is_quotient, outer.ty, outer.numerator) != (inner.is_quotient, ty, middle) {
        return None;
    }
    let (first, second) = (chain.divisor, facts.constant(outer.divisor)?);
    let (a, b) = (ty.magnitude(first), ty.magnitude(second));
    if a == 0 || b == 0 {
        decline!("{}: not nested: a zero divisor must trap", outer.result);
    }
    if !inner.is_quotient {
        if !a.is_multiple_of(b) {
            decline!("{}: not nested: {b} does not divide {a}", outer.result);
        }
        return Some((outer, second));
    }
    if ty.signed && [first, second].contains(&mask(ty.width)) {
        decline!("{}: not nested: a quotient by -1 can trap", outer.result);
    }
    let whole = product(ty, first, second)
        .or_else(|| decline!("{}: not nested: {a} * {b} does not fit {ty}", outer.result))?;
    Some((outer, whole))
}

/// The product of two divisors, if its size fits the type.
fn product(ty: IntType, a: u128, b: u128) -> Option<u128> {
    let size = ty.magnitude(a).checked_mul(ty.magnitude(b))?;
    (size <= mask(ty.width - u32::from(ty.signed))).then_some(a.wrapping_mul(b) & mask(ty.width))
}

/// The floored quotient that is `outer` of `inner`.
pub(super) fn of_floored(ty: IntType, inner: Rounded, outer: Rounded) -> Option<Rounded> {
    let (a, b) = (inner.quotient_by?, outer.quotient_by?);
    let rounds_up = |it: Rounded, divisor: u128| it.non_positive != ty.is_negative(divisor);
    let quotient_by = Some(product(ty, a, b)?);
    (!ty.is_negative(b) && rounds_up(inner, a) == rounds_up(outer, b))
        .then_some(Rounded { quotient_by, ..inner })
}
