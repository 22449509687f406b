//! The fractional part of `n / d` in fixed point, from which three methods read the remainder.
//!
//! Let `m = 2^bits`, `r` be the remainder, and the *slot* `s` be `r` for `n >= 0` and `d + r` for
//! `n < 0`. A fraction `f` is an integer with
//!
//! ```text
//! f·d = s·m + E     |E| <= error < m     E >= 0 if n >= 0     E < 0 if n < 0
//! ```
//!
//! So `0 <= f < m`, and computing it modulo `m` loses nothing. Each submodule derives one way to
//! obtain a fraction, with its error.

mod affine;
mod halves;
mod limbs;
mod narrow;
mod wide;

use crate::builder::Builder;
use crate::methods::{Decline, Draft};
use crate::problem::Problem;
use crate::recipe::Reg;

#[derive(Clone, Debug)]
pub(crate) struct Fraction {
    pub builder: Builder,
    pub value: Reg,
    pub bits: u32,
    pub error: u128,
    /// For `n >= 0` and `r > 0` the value may be one less than a fraction, so `E > -d`.
    pub rounded_down: bool,
    /// A cheaper value than the numerator that has its sign.
    pub sign: Option<Reg>,
    pub label: String,
    /// This is the fraction of the paper's own listings.
    pub textbook: bool,
}

impl Fraction {
    pub fn modulus(&self) -> u128 {
        1 << self.bits
    }
}

/// Offers `read`'s drafts from every fraction that is exact, or else says why there are none.
pub(crate) fn offer_each(
    problem: &Problem,
    read: impl Fn(Fraction) -> Result<Vec<Draft>, Decline>,
) -> Result<Vec<Draft>, Decline> {
    if problem.d.is_power_of_two() {
        return Err(Decline::PowerOfTwo);
    }
    let mut decline = Decline::DivisorTooLarge;
    let mut drafts = Vec::new();
    let all = [narrow::fractions, affine::fractions, limbs::fractions, wide::fractions]
        .map(|source| source(problem));
    for fraction in halves::fraction(problem).into_iter().chain(all.into_iter().flatten()) {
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
    if error < limit { Ok(()) } else { Err(Decline::Inexact { bits, error, limit }) }
}

/// `c = floor(m / d) + 1` and its excess `e = c·d - m`, for `m = 2^bits` below 2^128.
pub(crate) fn reciprocal(d: u128, bits: u32) -> (u128, u128) {
    let m = 1u128 << bits;
    (m / d + 1, d - m % d)
}
