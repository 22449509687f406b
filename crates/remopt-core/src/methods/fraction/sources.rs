//! Gathers the exact fractions of a problem.

use super::value::Fraction;
use super::{affine, halves, limbs, narrow, product, wide};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::Draft;
use crate::question::Problem;

const SOURCES: [fn(&Problem) -> Vec<Fraction>; 6] = [
    halves::fractions,
    narrow::fractions,
    affine::fractions,
    product::fractions,
    limbs::fractions,
    wide::fractions,
];

/// Offers `read`'s drafts from every fraction that is exact, or else says why there are none.
pub(crate) fn offer_each(
    problem: &Problem,
    read: impl Fn(Fraction) -> Result<Vec<Draft>, Decline>,
) -> Result<Vec<Draft>, Decline> {
    require(!problem.d.is_power_of_two(), Decline::PowerOfTwo)?;
    require(!problem.quotient_alone || problem.word() > 64, Decline::QuotientAlone)?;
    let mut decline = Decline::DivisorTooLarge;
    let mut drafts = Vec::new();
    for mut fraction in SOURCES.iter().flat_map(|source| source(problem)) {
        if problem.floored && !fraction.floored {
            let under = fraction.error;
            fraction = fraction.biased(problem.d, under);
        }
        let exact = require_below(fraction.error, fraction.modulus(), fraction.bits);
        match exact.and_then(|()| read(fraction)) {
            Ok(more) => drafts.extend(more),
            Err(reason) => decline = reason,
        }
    }
    if drafts.is_empty() { Err(decline) } else { Ok(drafts) }
}

/// The exactness condition of a fraction of `bits` bits.
pub(crate) fn require_below(error: u128, limit: u128, bits: u32) -> Result<(), Decline> {
    require(error < limit, Decline::Inexact { bits, error, limit })
}
