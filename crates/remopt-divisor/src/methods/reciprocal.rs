//! Single values of up to 32 bits. With `m = 2^64` and `d >= 1`, the reciprocal rounded down is
//! `M = floor((m - 1) / d)`, so `M·d = m - e` with `1 <= e <= d`.

use crate::lanes::MulHigh;

/// The direct remainder of Lemire, Kaser and Kurz. If `c·d = m + e`, then `c·n mod m` is
/// `(r·m + e·n) / d` modulo `m`, and times `d` its high word is `r`, or `r + d - 1` for `n < 0`.
/// That needs `e·|n| < m`, and `e > 0` for a negative `n`: `c = M + 1` serves unsigned numerators,
/// and `c = M + 2` signed ones. For `d = 1`, `c` wraps, which modulo `m` changes nothing.
#[inline]
pub(crate) fn rem(n: i64, d: u64, c: u64) -> u64 {
    let floor = c.wrapping_mul(n as u64).mul_high(d);
    floor.wrapping_sub((n >> 63) as u64 & (d - 1))
}

/// The LKK test: the fraction `(M + 1)·n` is at most `M` exactly when the remainder is zero.
#[inline]
pub(crate) fn divides(n: u64, reciprocal: u64) -> bool {
    reciprocal.wrapping_add(1).wrapping_mul(n) <= reciprocal
}

/// `M·(n + 1) / m` is below `(n + 1) / d` by at most `1/d`, because `e·(n + 1) <= m`.
#[inline]
pub(crate) fn div_rem(n: u64, d: u64, reciprocal: u64) -> (u64, u64) {
    let quotient = reciprocal.mul_high(n + 1);
    (quotient, n - quotient * d)
}
