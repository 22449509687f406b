//! A divisor `1 << k`. The mask of the remainder is one less, also where the divisor is `MIN`.
//!
//! A negative `n` rounds toward zero if the mask is added first. Divisibility needs no rounding.

use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Divisor, RunTimeProblem};
use crate::recipe::{Binary, Builder, Shift, Unary};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    require(matches!(problem.question.divisor, Divisor::PowerOfTwo(_)), Decline::NotPowerOfTwo)?;
    let (width, mut builder) = (problem.question.ty.width, Builder::default());
    let (n, divisor) =
        (problem.numerator(&mut builder, width), problem.divisor(&mut builder, width));
    let mask = builder.with_constant(Binary::Sub, divisor, 1);
    if let Some(inverted) = problem.zero_test() {
        let low = builder.binary(Binary::And, n, mask);
        let test = builder.within(low, (0, 0), inverted);
        return Ok(vec![Draft::new(builder, Answer::Test(test))]);
    }
    let bias = problem.numerator_signed.then(|| {
        let sign = builder.sign_mask(n);
        let sign = builder.resize(sign, width, true);
        builder.binary(Binary::And, sign, mask)
    });
    let biased = bias.map_or(n, |bias| builder.add(n, bias));
    let low = builder.binary(Binary::And, biased, mask);
    let r = bias.map_or(low, |bias| builder.sub(low, bias));
    let quotient = (width <= 64).then(|| {
        let k = builder.unary(Unary::TrailingZeros, divisor);
        let kind = if problem.numerator_signed { Shift::RightSigned } else { Shift::Right };
        let q = builder.binary(Binary::Shift(kind), biased, k);
        if problem.divisor_signed { builder.negate_if_negative(q, divisor) } else { q }
    });
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(r)) }])
}
