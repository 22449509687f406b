//! A numerator below twice the divisor needs no reciprocal, so the divisor may be any value.
//!
//! With `d = |divisor|`: below `d` the numerator is its own remainder. The successor of `x < d`
//! reaches `d` only when `x = d - 1`, a comparison that need not wait for the addition. Below `2d`,
//! `d` comes off at most once.

use crate::arith::bits::Cond;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{RunTimeProblem, Shape};
use crate::recipe::{Binary, Builder, Input};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let (question, mut builder) = (&problem.question, Builder::default());
    let width = question.ty.width;
    let (n, d) = (problem.numerator(&mut builder, width), problem.size(&mut builder, width));
    let zero = builder.constant(width, 0);
    let (r, wraps, label) = match question.shape {
        Shape::Reduced => (n, zero, "reduced"),
        Shape::Successor => {
            // The successor of MAX is MIN, whose quotient has the other sign.
            require(!question.want.has_quotient(), Decline::NoQuotient)?;
            let x = builder.input(Input::Factor, width);
            let last = builder.with_constant(Binary::Sub, d, 1);
            let is_last = builder.compare(Cond::Eq, x, last);
            (builder.select(is_last, zero, n), is_last, "successor")
        }
        Shape::BelowTwice => {
            // Both the signed and the unsigned comparison are right. A guard uses the signed one if
            // `d` is not negative, and the recipe then shares it.
            let is_signed = question.ty.signed && !problem.divisor_signed;
            let under = if is_signed { Cond::Slt } else { Cond::Ult };
            let (is_short, lowered) = (builder.compare(under, n, d), builder.sub(n, d));
            let wraps = builder.compare(under.complement(), n, d);
            (builder.select(is_short, n, lowered), wraps, "below twice")
        }
        _ => return Err(Decline::NotRing),
    };
    let quotient = Some(problem.signed_quotient(&mut builder, wraps));
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(r)) }.labelled(label)])
}
