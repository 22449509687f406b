//! The fractional part of `n / d` in fixed point, from which three methods read the remainder.
//!
//! Let `m = 2^bits`, `r` be the remainder, and the *slot* `s` be `r` for `n >= 0` and `d + r` for
//! `n < 0`. A fraction `f` is an integer with
//!
//! ```text
//! f·d = s·m + E     |E| <= error < m     E >= 0 if n >= 0     E < 0 if n < 0
//! ```
//!
//! So `0 <= f < m`, and computing it modulo `m` loses nothing. A *floored* fraction has
//! `s = n mod d` and `E >= 0` for either sign. Each source derives one way to obtain a fraction,
//! with its error.

mod affine;
mod halves;
mod limbs;
mod narrow;
mod product;
mod sources;
mod terms;
mod value;
mod wide;

pub(super) use sources::{offer_each, require_below};
pub(super) use value::Fraction;
