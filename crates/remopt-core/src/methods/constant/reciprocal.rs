//! 128 bits by a divisor of one word, by Möller and Granlund's step with a constant reciprocal.
//!
//! The step needs a divisor `D` with its top bit set, and here that is `d` or `2d`. Reducing by `2d`
//! first needs no shifts, and leaves less than `2d`.

use crate::arith::bits::Cond;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::Problem;
use crate::recipe::Binary;
use crate::recipe::long_division::by_reciprocal;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.word() == 128, Decline::NumeratorFitsWord)?;
    require(!problem.is_signed(), Decline::Signed)?;
    require(problem.d >> 64 == 0, Decline::DivisorTooLarge)?;
    require(problem.d >> 62 != 0, Decline::DivisorTooSmall)?;
    let normal = if problem.d >> 63 == 0 { 2 * problem.d } else { problem.d };

    let (mut builder, n) = problem.start(128);
    let (u0, mut u1) = builder.split(n);
    let divisor = builder.constant(64, normal);
    let mut upper = builder.constant(8, 0);
    if problem.above >> 64 >= normal {
        upper = builder.compare(Cond::Uge, u1, divisor);
        u1 = builder.reduce_once(u1, divisor);
    }
    let u = builder.binary(Binary::Concat, u0, u1);
    let v = builder.constant(64, u128::MAX / normal);
    let (mut remainder, lower) = by_reciprocal(&mut builder, u, divisor, v);
    if normal != problem.d {
        let d = builder.constant(64, problem.d);
        remainder = builder.reduce_once(remainder, d);
    }
    let upper = builder.resize(upper, 64, false);
    let quotient = (normal == problem.d).then(|| builder.binary(Binary::Concat, lower, upper));
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) }])
}
