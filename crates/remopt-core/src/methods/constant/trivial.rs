//! Results that need no division: any `n % 1`, the remainder of a multiple, a test that no
//! remainder or every remainder passes, and a numerator whose range lies within one period of the
//! divisor, as when `|n| < d`.

use crate::arith::bits::IntType;
use crate::methods::decline::Decline;
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Problem, Shape};
use crate::recipe::Binary;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let width = problem.width;
    let (mut builder, n) = problem.start(width);
    let zero = Answer::Remainder(builder.constant(width, 0));
    let (answer, quotient, label) = match problem.period_start {
        _ if problem.goal == Goal::Never => {
            (Answer::Test(builder.constant(8, problem.inverted.into())), None, "constant")
        }
        _ if problem.d == 1 => (zero, Some(n), "constant"),
        _ if problem.shape == Shape::Multiple && problem.goal != Goal::Quotient => {
            (zero, None, "constant")
        }
        Some(start) => {
            let ty = IntType { width, signed: problem.is_signed() };
            let size = ty.magnitude(start) / problem.d;
            let q = if ty.is_negative(start) { ty.negate(size) } else { size };
            let remainder = builder.with_constant(Binary::Sub, n, start);
            (Answer::Remainder(remainder), Some(builder.constant(width, q)), "one period")
        }
        None => return Err(Decline::NotTrivial),
    };
    Ok(vec![Draft { quotient, ..Draft::new(builder, answer) }.labelled(label)])
}
