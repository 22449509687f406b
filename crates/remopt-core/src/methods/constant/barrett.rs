//! 128 bits by a divisor of two words: Barrett reduction.
//!
//! `M = floor((2^128 - 1) / d)` fits one word, and `2^128 - d <= M·d < 2^128`. So `n·M / 2^128` is
//! at most `n/d` and above `n/d - 1`, and its floor is `q` or `q - 1`. What is left of `n` is
//! below `2d` and at most `n`, and one conditional subtraction finishes.

use crate::arith::bits::Cond;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::Problem;
use crate::recipe::Binary;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.word() == 128, Decline::NumeratorFitsWord)?;
    require(!problem.is_signed(), Decline::Signed)?;
    require(problem.d >> 64 != 0, Decline::DivisorTooSmall)?;
    let reciprocal = u128::MAX / problem.d;

    let (mut builder, n) = problem.start(128);
    let (low, high) = builder.split(n);
    let upper = builder.with_constant(Binary::MulWide, high, reciprocal);
    let carried = builder.with_constant(Binary::MulHigh, low, reciprocal);
    let carried = builder.resize(carried, 128, false);
    let product = builder.add(upper, carried);
    let (_, estimate) = builder.split(product);

    let by_low = builder.with_constant(Binary::MulWide, estimate, problem.d);
    let by_high = builder.with_constant(Binary::Mul, estimate, problem.d >> 64);
    let high = builder.sub(high, by_high);
    let partial = builder.binary(Binary::Concat, low, high);
    let rest = builder.sub(partial, by_low);
    let d = builder.constant(128, problem.d);
    let remainder = builder.reduce_once(rest, d);
    let short = builder.compare(Cond::Uge, rest, d);
    let quotient = builder.count(estimate, short);
    let quotient = Some(builder.resize(quotient, 128, false));
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) }])
}
