//! 128 bits by a divisor of one word: Möller and Granlund, *Improved division by invariant
//! integers*, Algorithm 4.
//!
//! With `B = 2^64`, `B/2 <= D < B`, `v = floor((B² - 1) / D) - B` and `u1 < D`, let
//! `(q1, q0) = v·u1 + (u1, u0)`. Their Theorem 2 puts `t = (u1, u0) - (q1 + 1)·D` in
//! `max(B - D, q0 + 1) - B .. max(B - D, q0)`. So the low word of `t` identifies it: adding `D`
//! when that word exceeds `q0` lands in `0..2D`, and one conditional subtraction finishes.
//!
//! `D` is `d` or `2d`. Reducing by `2d` first needs no shifts, and leaves less than `2d`.

use super::{Answer, Decline, Draft, require};
use crate::bits::Cond;
use crate::problem::Problem;
use crate::recipe::Binary;

pub(super) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.word() == 128, Decline::NumeratorFitsWord)?;
    require(!problem.is_signed(), Decline::Signed)?;
    require(problem.d >> 64 == 0, Decline::DivisorTooLarge)?;
    require(problem.d >> 62 != 0, Decline::DivisorTooSmall)?;
    let normal = if problem.d >> 63 == 0 { 2 * problem.d } else { problem.d };

    let (mut builder, n) = problem.start(128);
    let (u0, mut u1) = builder.split(n);
    let divisor = builder.constant(64, normal);
    if problem.above >> 64 >= normal {
        u1 = builder.reduce_once(u1, divisor);
    }
    let u = builder.binary(Binary::Concat, u0, u1);
    let product = builder.with_constant(Binary::MulWide, u1, u128::MAX / normal);
    let estimate = builder.add(product, u);
    let (q0, q1) = builder.split(estimate);
    let multiple = builder.binary(Binary::Mul, q1, divisor);
    let raised = builder.sub(u0, multiple);
    let lowered = builder.sub(u0, divisor);
    let t = builder.sub(lowered, multiple);
    let negative = builder.compare(Cond::Ult, q0, t);
    let nearly = builder.select(negative, raised, t);
    let mut remainder = builder.reduce_once(nearly, divisor);
    if normal != problem.d {
        let d = builder.constant(64, problem.d);
        remainder = builder.reduce_once(remainder, d);
    }
    Ok(vec![Draft::new(builder, Answer::Remainder(remainder))])
}
