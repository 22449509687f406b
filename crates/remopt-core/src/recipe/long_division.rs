//! Two words by one, which Cranelift has no instruction for: Knuth's Algorithm D in digits of 32
//! bits, without a branch.
//!
//! Let `b = 2^32`, `D = D1·b + D0` with its top bit set, `u < D`, and `a` be the next digit. The
//! estimate `q = floor(u / D1)` of `floor((u·b + a) / D)` is at most 2 too large, and at most
//! `b + 1`. It leaves `(u - q·D1)·b + a - q·D0`, whose two sides each fit a word. So `q` is too
//! large by 1 if `q·D0` is the greater side, and by 2 if it is greater by more than `D`.

use super::builder::Builder;
use super::steps::{Binary, Reg, Shift, Unary};
use crate::arith::bits::{Cond, mask};

/// A divisor of one word, shifted left until its top bit is set.
#[derive(Clone, Copy)]
pub(crate) struct Normal {
    pub divisor: Reg,
    pub shift: Reg,
}

impl Normal {
    /// `d` is not zero.
    pub fn new(builder: &mut Builder, d: Reg) -> Self {
        let shift = builder.unary(Unary::LeadingZeros, d);
        Self { divisor: builder.binary(Binary::Shift(Shift::Left), d, shift), shift }
    }

    /// The low and high words of `(high, low) << shift`.
    pub fn scale(self, builder: &mut Builder, low: Reg, high: Reg) -> (Reg, Reg) {
        // Two shifts, since one by 64 would be one by 0.
        let half = builder.shift(Shift::Right, low, 1);
        let rest = builder.with_constant(Binary::Xor, self.shift, 63);
        let entering = builder.binary(Binary::Shift(Shift::Right), half, rest);
        let kept = builder.binary(Binary::Shift(Shift::Left), high, self.shift);
        (builder.binary(Binary::Shift(Shift::Left), low, self.shift), builder.add(kept, entering))
    }
}

/// The quotient and remainder of `(high, low)` by a `divisor` with its top bit set, above `high`.
pub(crate) fn divide(builder: &mut Builder, low: Reg, high: Reg, divisor: Reg) -> (Reg, Reg) {
    let first = builder.shift(Shift::Right, low, 32);
    let second = builder.with_constant(Binary::And, low, mask(32));
    let (upper, rest) = digit(builder, high, first, divisor);
    let (lower, rest) = digit(builder, rest, second, divisor);
    (append(builder, upper, lower), rest)
}

fn append(builder: &mut Builder, digits: Reg, digit: Reg) -> Reg {
    let shifted = builder.shift(Shift::Left, digits, 32);
    builder.add(shifted, digit)
}

fn digit(builder: &mut Builder, u: Reg, next: Reg, divisor: Reg) -> (Reg, Reg) {
    let d1 = builder.shift(Shift::Right, divisor, 32);
    let d0 = builder.with_constant(Binary::And, divisor, mask(32));
    let estimate = builder.binary(Binary::Div, u, d1);
    let rest = builder.less_multiple(u, estimate, d1);
    let (held, owed) = (append(builder, rest, next), builder.mul(estimate, d0));
    let shortfall = builder.sub(owed, held);
    let far = builder.compare(Cond::Ult, divisor, shortfall);
    let [one_less, two_less] = [1, 2].map(|k| builder.with_constant(Binary::Sub, estimate, k));
    let lowered = builder.select(far, two_less, one_less);
    let too_large = builder.compare(Cond::Ult, held, owed);
    let q = builder.select(too_large, lowered, estimate);
    let whole = append(builder, u, next);
    let r = builder.less_multiple(whole, q, divisor);
    builder.claim_division((u, next, 32), divisor, (r, q));
    (q, r)
}

/// The remainder and quotient of `u` by a `divisor` `D` with its top bit set, above the high word of
/// `u`: Möller and Granlund, *Improved division by invariant integers*, Algorithm 4.
///
/// With `B = 2^64` and `v = floor((B² - 1) / D) - B`, let `(q1, q0) = v·u1 + (u1, u0)`. Their
/// Theorem 2 puts `t = (u1, u0) - (q1 + 1)·D` in `max(B - D, q0 + 1) - B .. max(B - D, q0)`. So the
/// low word of `t` identifies it: adding `D` when that word exceeds `q0` lands in `0..2D`, and one
/// conditional subtraction finishes.
pub(crate) fn by_reciprocal(builder: &mut Builder, u: Reg, divisor: Reg, v: Reg) -> (Reg, Reg) {
    let (u0, u1) = builder.split(u);
    let u = builder.binary(Binary::Concat, u0, u1);
    let product = builder.binary(Binary::MulWide, u1, v);
    let estimate = builder.add(product, u);
    let (q0, q1) = builder.split(estimate);
    let (raised, lowered) = (builder.less_multiple(u0, q1, divisor), builder.sub(u0, divisor));
    let t = builder.less_multiple(lowered, q1, divisor);
    let negative = builder.compare(Cond::Ult, q0, t);
    let nearly = builder.select(negative, raised, t);

    let next = builder.with_constant(Binary::Add, q1, 1);
    let (q, short) =
        (builder.select(negative, q1, next), builder.compare(Cond::Uge, nearly, divisor));
    let results = (builder.reduce_once(nearly, divisor), builder.count(q, short));
    builder.claim_division((u1, u0, 64), divisor, results);
    results
}
