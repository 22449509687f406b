//! `0 <= n < 2d`, as in `(a + b) % d` on reduced operands, or any divisor with the top bit set.
//! The quotient is 0 or 1, so one conditional subtraction gives the remainder.

use super::{Answer, Decline, Draft, require};
use crate::bits::Cond;
use crate::problem::Problem;

pub(super) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(!problem.is_signed(), Decline::Signed)?;
    require(problem.above / 2 < problem.d, Decline::NumeratorTooLarge)?;
    let word = problem.word();
    let (mut builder, n) = problem.start(word);
    let d = builder.constant(word, problem.d);
    let remainder = builder.reduce_once(n, d);
    let quotient = Some(builder.compare(Cond::Uge, n, d));
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) }])
}
