//! Quotients and remainders in 64-bit vector lanes, which have no high multiply. A fused
//! multiply-add of doubles stands in for it. Signed values are divided as magnitudes.
//!
//! From `2^52` to `2^53` the doubles are the integers, and their bit patterns count up with them.
//! So an `or` turns `x < 2^52` into the double `2^52 + x`, and a multiply-add whose result is in that
//! range rounds the exact product to the nearest integer, which a subtraction reads off.

use crate::element::Element;
use crate::lanes::{Doubles, Lanes};
use crate::loops::{Loops, Slices};
use crate::methods::power_of_two;

const TWO_52: f64 = (1u64 << 52) as f64;
/// Results are rounded around this, mid-range so that they may be negative. Its low 32 bits are 0.
const ORIGIN: f64 = 1.5 * TWO_52;

/// The least divisor that is estimated, and not folded.
const ESTIMATED_FROM: u64 = 1 << 16;
/// The low bits of the numerator that the estimate ignores.
const DROPPED_BITS: u32 = 14;

/// Writes the remainders or the quotients, with a loop of its own for each size of divisor.
#[inline]
pub(crate) fn divide<const REMAINDERS: bool, T, L>(loops: L, divisor: T, slices: Slices<'_, T>)
where
    T: Element,
    L: Loops<T, Lanes: Doubles>,
{
    let d = divisor.magnitude();
    if d.is_power_of_two() {
        let negative = T::SIGNED && divisor.to_u64().cast_signed() < 0;
        let (s, sign) = (d.ilog2(), if negative { u64::MAX } else { 0 });
        return loops.map(
            slices,
            #[inline(always)]
            move |n| match REMAINDERS {
                true => power_of_two::remainder::<T, _>(n, s),
                false => power_of_two::quotient::<T, _>(n, s, sign),
            },
        );
    }
    macro_rules! with {
        ($constants:expr, $div_rem:path) => {{
            let constants = $constants;
            loops.map(
                slices,
                #[inline(always)]
                move |n| {
                    let magnitude = if T::SIGNED { n.negate_if_negative(n) } else { n };
                    let (quotient, remainder) = $div_rem(constants, magnitude);
                    match (T::SIGNED, REMAINDERS) {
                        (false, false) => quotient,
                        (false, true) => remainder,
                        (true, false) => {
                            quotient.negate_if_negative(n.xor(n.splat(divisor.to_u64())))
                        }
                        (true, true) => remainder.negate_if_negative(n),
                    }
                },
            )
        }};
    }
    if d < ESTIMATED_FROM {
        with!(Fold::new(d), Fold::div_rem)
    } else if !T::SIGNED && d > 1 << 63 {
        with!(d, compare)
    } else if !L::Lanes::WHOLE_MULTIPLY && d < 1 << 31 {
        with!(Estimate::new(d), Estimate::with_short_remainder)
    } else if !L::Lanes::WHOLE_MULTIPLY && d > 1 << 33 {
        with!(Estimate::new(d), Estimate::with_short_quotient)
    } else {
        with!(Estimate::new(d), Estimate::div_rem)
    }
}

/// For `d < 2^16`, whose quotients are too long for a double.
///
/// With `n = h·2^32 + l` and `B = floor(2^32 / d)`, taking away `h·B` times `d` leaves
/// `t = h·(2^32 mod d) + l < 2^32·d`, whose quotient `q` fits 32 bits.
///
/// Centre it: `y = t - floor((d - 1) / 2)` has `q - 1/2 + 1/(2d) <= y/d <= q + 1/2`. The double below
/// the nearest to `1/d` is strictly too small, by under `2^-51` of it. Multiplying by that moves `y/d`
/// towards zero, so off the tie, by under `2^32·2^-51 < 1/(2d)`. The nearest integer is thus `q`.
#[derive(Clone, Copy)]
struct Fold {
    d: u64,
    b: u64,
    centre: f64,
    reciprocal: f64,
}

impl Fold {
    #[inline]
    fn new(d: u64) -> Self {
        Self {
            d,
            b: (1 << 32) / d,
            centre: TWO_52 + ((d - 1) / 2) as f64,
            reciprocal: (1.0 / d as f64).next_down(),
        }
    }

    #[inline(always)]
    fn div_rem<V: Doubles>(self, n: V) -> (V, V) {
        let h = n.shr(32);
        let t = n.sub(h.mul_halves(n.splat(self.b * self.d)));
        let y = t.or(n.splat(TWO_52.to_bits())).float_add(-self.centre);
        let rounded = y.float_mul_add(self.reciprocal, ORIGIN);
        let quotient = h.mul_halves(n.splat(self.b)).add(integer(rounded));
        (quotient, t.sub(rounded.mul_halves(n.splat(self.d))))
    }
}

/// For `2^16 <= d <= 2^63`.
///
/// With `x = floor(n / 2^14) < 2^50` and `M = floor(2^66 / d) <= 2^50`, the product `x·M / 2^52` is at
/// most `n/d`. Flooring `x` loses under `2^14 / d <= 1/4`, and flooring `M` under `x / 2^52 < 1/4`. So
/// the nearest integer is the quotient or one more, and `n` less that many `d` is in `[-d, d)`, where
/// its sign tells which. The multiply-add takes `2^52 + x`, and its addend cancels the extra `M`.
#[derive(Clone, Copy)]
struct Estimate {
    d: u64,
    factor: f64,
    addend: f64,
}

impl Estimate {
    #[inline]
    fn new(d: u64) -> Self {
        let m = ((1 << (52 + DROPPED_BITS)) / u128::from(d)) as i64 as f64;
        Self { d, factor: m / TWO_52, addend: ORIGIN - m }
    }

    #[inline(always)]
    fn rounded<V: Doubles>(self, n: V) -> V {
        n.shr(DROPPED_BITS).or(n.splat(TWO_52.to_bits())).float_mul_add(self.factor, self.addend)
    }

    #[inline(always)]
    fn div_rem<V: Doubles>(self, n: V) -> (V, V) {
        let (estimate, d) = (integer(self.rounded(n)), n.splat(self.d));
        correct(estimate, n.sub(estimate.mul(d)), d)
    }

    /// For `d < 2^31` the difference fits 32 bits, so one short multiply finds it.
    #[inline(always)]
    fn with_short_remainder<V: Doubles>(self, n: V) -> (V, V) {
        let rounded = self.rounded(n);
        let difference = n.sub(rounded.mul_halves(n.splat(self.d))).shl(32);
        let (quotient, remainder) = correct(integer(rounded), difference, n.splat(self.d << 32));
        (quotient, remainder.shr(32))
    }

    /// For `d > 2^33` the estimate fits 32 bits, so two do.
    #[inline(always)]
    fn with_short_quotient<V: Doubles>(self, n: V) -> (V, V) {
        let (rounded, d) = (self.rounded(n), n.splat(self.d));
        let product = rounded.mul_halves(d).add(rounded.mul_halves(d.shr(32)).shl(32));
        correct(integer(rounded), n.sub(product), d)
    }
}

#[inline(always)]
fn integer<V: Doubles>(rounded: V) -> V {
    rounded.sub(rounded.splat(ORIGIN.to_bits()))
}

#[inline(always)]
fn correct<V: Doubles>(estimate: V, difference: V, d: V) -> (V, V) {
    (estimate.sub(difference.shr(63)), difference.add_if_negative(d))
}

/// For `d > 2^63` the quotient is 1 when `n` and `d - 1 - n` both have their top bit, and else 0.
#[inline(always)]
fn compare<V: Doubles>(d: u64, n: V) -> (V, V) {
    let reached = n.and(n.splat(d - 1).sub(n));
    (reached.shr(63), n.sub(reached.signs().and(n.splat(d))))
}
