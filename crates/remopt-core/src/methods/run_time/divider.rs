//! A quotient and its remainder from one hardware divide: `r = n - q·d`.
//!
//! That divide traps as the site does. But a remainder must not trap on `MIN % -1`, so where it
//! comes first, the divider gets `n' = 0` in place of `n` whenever `d = -1`. The remainder of `n'` is
//! the same, and the quotient of `n` is that of `n'`, plus `n' - n`.

use crate::arith::bits::{Cond, mask};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{RunTimeProblem, Traps};
use crate::recipe::{Binary, Builder};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let (question, width) = (&problem.question, problem.question.ty.width);
    require(question.traps != Traps::Never, Decline::MustNotTrap)?;
    require(width <= 64, Decline::NumeratorTooLarge)?;
    let mut builder = Builder::default();
    let (n, d) = (problem.numerator(&mut builder, width), problem.divisor(&mut builder, width));
    let is_signed = problem.numerator_signed || problem.divisor_signed;
    let avoids_overflow = is_signed && question.traps == Traps::OfRemainder;
    let safe = if avoids_overflow {
        let is_minus_one = builder.compare_with(Cond::Eq, d, mask(width));
        let zero = builder.constant(width, 0);
        builder.select(is_minus_one, zero, n)
    } else {
        n
    };
    let mut q = builder.binary(if is_signed { Binary::DivSigned } else { Binary::Div }, safe, d);
    let r = builder.less_multiple(safe, q, d);
    if avoids_overflow {
        let change = builder.sub(safe, n);
        q = builder.add(q, change);
    }
    let draft = Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) };
    Ok(vec![draft.tuned("remainder first", avoids_overflow)])
}
