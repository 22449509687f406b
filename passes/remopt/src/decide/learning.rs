//! A remainder can turn out to be constant, as `(6 * x + 4) % 3` is, and be the divisor of a later
//! site.

use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};

use super::groups::Group;
use crate::facts::Facts;
use crate::find::Idiom;

/// Tells the facts of the group's remainder, if its `proved` question leaves only one.
pub(super) fn learn_constant(facts: &Facts<'_>, group: &Group, proved: &Question) {
    let Some(remainder) = only_remainder(proved) else { return };
    let truncated = group
        .members
        .iter()
        .filter(|member| matches!(member.idiom, Idiom::Remainder | Idiom::Nested(_)));
    for value in truncated.filter_map(|member| member.demand.value()) {
        facts.learn(value, Range::constant(proved.ty.width, remainder));
    }
}

fn only_remainder(&Question { ty, range, shape, divisor, .. }: &Question) -> Option<u128> {
    let (Shape::Affine(affine), size) = (shape, ty.magnitude(divisor.as_constant()?)) else {
        return None;
    };
    // The remainder takes the numerator's sign, so that must be known.
    let sign = match range.signed() {
        _ if !ty.signed => 1,
        (0.., _) => 1,
        (_, ..0) => -1,
        _ => return None,
    };
    let is_congruent_to_offset =
        affine.addend.is_none() && affine.scale.unsigned_abs().is_multiple_of(size);
    let remainder = || sign * (sign * affine.offset).rem_euclid(size as i128);
    is_congruent_to_offset.then(|| remainder() as u128 & mask(ty.width))
}
