//! Reciprocals, inverses and common multiples.

/// `c = floor(m / d) + 1` and its excess `e = c·d - m`, for `m = 2^bits` below 2^128.
pub fn reciprocal(d: u128, bits: u32) -> (u128, u128) {
    let m = 1u128 << bits;
    (m / d + 1, d - m % d)
}

/// `ceil(k·2^128 / d)` for `k < d < 2^64`, by long division.
pub fn wide_reciprocal(k: u128, d: u128) -> u128 {
    let (high, rest) = ((k << 64) / d, (k << 64) % d);
    (high << 64) + (rest << 64).div_ceil(d)
}

/// `d` without its factors of two.
pub fn odd_part(d: u128) -> u128 {
    d >> d.trailing_zeros()
}

/// The inverse modulo 2^128. An odd number is its own modulo 8, and a Newton step doubles the bits.
pub fn inverse(odd: u128) -> u128 {
    (0..6).fold(odd, |p, _| p.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(p))))
}

/// The least common multiple of two positive numbers, if it fits.
pub fn common_multiple(a: u128, b: u128) -> Option<u128> {
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (a / divisor).checked_mul(b)
}
