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
//! sizes down, which can be done in one step or in two, and their signs multiply.

use remopt_core::arith::bits::mask;

use super::divide::Divide;
use super::division::Merged;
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
    let middle = facts.passed_on(inner.result);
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
    if a.checked_mul(b).is_none_or(|product| product > mask(ty.width - u32::from(ty.signed))) {
        decline!("{}: not nested: {a} * {b} does not fit {ty}", outer.result);
    }
    Some((outer, first.wrapping_mul(second) & mask(ty.width)))
}
