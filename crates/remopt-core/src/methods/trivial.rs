//! Results that need no division: any `n % 1`, a test that no remainder or every remainder passes,
//! and a numerator whose range lies within one period of the divisor, as when `|n| < d`.

use super::{Answer, Decline, Draft};
use crate::problem::{Goal, Problem};
use crate::recipe::Binary;

pub(super) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let (mut builder, n) = problem.start(problem.width);
    let (answer, label) = match problem.period_start {
        _ if problem.goal == Goal::Never => {
            (Answer::Test(builder.constant(8, problem.inverted.into())), "constant")
        }
        _ if problem.d == 1 => (Answer::Remainder(builder.constant(problem.width, 0)), "constant"),
        Some(start) => {
            (Answer::Remainder(builder.with_constant(Binary::Sub, n, start)), "one period")
        }
        None => return Err(Decline::NotTrivial),
    };
    Ok(vec![Draft::new(builder, answer).labelled(label)])
}
