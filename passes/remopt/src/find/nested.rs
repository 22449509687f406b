//! A remainder of a remainder, where the second divisor divides the first.
//!
//! ```text
//! v2 = srem v0, 60
//! v3 = srem v2, 10      =>      v3 = srem v0, 10
//! ```
//!
//! That holds for either signedness, since both remainders take the sign of `v0`.

use super::divide::Divide;
use super::division::Merged;
use crate::facts::Facts;

/// The longest such chain from `first` on, in which each remainder is the only user of the last.
pub(super) fn find(facts: &Facts<'_>, first: Divide) -> Option<Merged> {
    let (mut named, mut others) = (next(facts, first)?, vec![first]);
    while let Some(outer) = next(facts, named) {
        others.push(std::mem::replace(&mut named, outer));
    }
    Some(Merged { divisor: facts.constant(named.divisor)?, named, others })
}

fn next(facts: &Facts<'_>, inner: Divide) -> Option<Divide> {
    let size = inner.constant_size(facts)?;
    let user = facts.only_user(inner.result)?;
    let outer = Divide::of(facts.func, user)?;
    let is_nested = !outer.is_quotient && outer.ty == inner.ty && outer.numerator == inner.result;
    (is_nested && size.is_multiple_of(outer.constant_size(facts)?)).then_some(outer)
}
