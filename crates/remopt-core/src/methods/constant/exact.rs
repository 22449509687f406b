//! The quotient of a multiple: a shift and a low multiply.
//!
//! Write `d = d0·2^k` with `d0` odd, and let `p·d0 = 1` modulo `2^w`. If `n = q·d`, then `n >> k`
//! is `q·d0` exactly, for either sign, and times `p` it is `q` modulo `2^w`. Any numerator less its
//! remainder is such a multiple, so this gives a quotient to the methods that have none.

use crate::arith::modular::{inverse, odd_part};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Problem, Shape};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let is_exact = problem.shape == Shape::Multiple && problem.goal == Goal::Quotient;
    require(is_exact, Decline::NotMultiple)?;
    let (mut builder, n) = problem.start(problem.word());
    let (q, zero) = (divide(problem, &mut builder, n), builder.constant(problem.width, 0));
    Ok(vec![Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(zero)) }])
}

/// Adds the quotient to a draft that has the remainder alone.
pub(crate) fn complete(problem: &Problem, mut draft: Draft) -> Draft {
    let (Answer::Remainder(r), None) = (draft.answer, draft.quotient) else { return draft };
    let (builder, word) = (&mut draft.builder, problem.word());
    let (n, r) = (problem.numerator(builder, word), builder.resize(r, word, problem.is_signed()));
    let multiple = builder.sub(n, r);
    draft.quotient = Some(divide(problem, builder, multiple));
    draft.labelled("then exact")
}

fn divide(problem: &Problem, builder: &mut Builder, multiple: Reg) -> Reg {
    let kind = if problem.is_signed() { Shift::RightSigned } else { Shift::Right };
    let shifted = builder.shift(kind, multiple, problem.d.trailing_zeros());
    builder.with_constant(Binary::Mul, shifted, inverse(odd_part(problem.d)))
}
