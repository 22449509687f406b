//! A quotient and its remainder from one hardware divide: `r = n - q·d`. It also serves a
//! 128-bit site whose operands and quotient fit a word.
//!
//! That divide traps as the site does. But a remainder must not trap on `MIN % -1`, so where it
//! comes first, the divider gets `n' = 0` in place of `n` whenever `d = -1`. The remainder of `n'` is
//! the same, and the quotient of `n` is that of `n'`, plus `n' - n`.
//!
//! Where it must not trap at all, the divider gets 1 in place of the divisors 0 and -1. The results
//! for 0 are never used. For -1 the remainder is that by 1, and the quotient is `-n`.

use crate::arith::bits::{Cond, mask};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{RunTimeProblem, Traps};
use crate::recipe::{Binary, Builder, Reg};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let (question, width) = (&problem.question, problem.question.ty.width.min(64));
    require(question.traps != Traps::Never, Decline::MustNotTrap)?;
    require(question.ty.width <= 64 || problem.is_of_words(), Decline::NumeratorTooLarge)?;
    let mut builder = Builder::default();
    let (n, d) = (problem.numerator(&mut builder, width), problem.divisor(&mut builder, width));
    let is_signed = problem.numerator_signed || problem.divisor_signed;
    if question.traps == Traps::Averted {
        require(question.ty.width <= 64, Decline::NumeratorTooLarge)?;
        return Ok(vec![without_traps(builder, (n, d), is_signed).labelled("without traps")]);
    }
    if !question.want.has_quotient() {
        let r = builder.binary(if is_signed { Binary::RemSigned } else { Binary::Rem }, n, d);
        return Ok(vec![Draft::new(builder, Answer::Remainder(r))]);
    }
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
    // A negative divisor makes the quotient negative, also where the numerator never is.
    let q = builder.resize(q, question.ty.width, is_signed);
    let draft = Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) };
    Ok(vec![draft.tuned("remainder first", avoids_overflow)])
}

fn without_traps(mut builder: Builder, (n, d): (Reg, Reg), is_signed: bool) -> Draft {
    let (q, r) = if is_signed {
        let next = builder.with_constant(Binary::Add, d, 1);
        let is_bad = builder.compare_with(Cond::Ult, next, 2);
        let one = builder.constant(builder.width(d), 1);
        let safe = builder.select(is_bad, one, d);
        let (q, negated) = (builder.binary(Binary::DivSigned, n, safe), builder.negate(n));
        (builder.select(is_bad, negated, q), builder.less_multiple(n, q, safe))
    } else {
        let safe = builder.at_least_one(d);
        let q = builder.binary(Binary::Div, n, safe);
        (q, builder.less_multiple(n, q, safe))
    };
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }
}
