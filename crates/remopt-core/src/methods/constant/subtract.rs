//! The quotient has at most three values, as in `(a + b) % d` on reduced operands, or with a divisor
//! near the top of its type. Comparisons with the multiples of `d` tell which, so no multiply is
//! needed: the remainder is `n - k·d` for the last multiple that `n` reaches from zero.

use crate::arith::bits::{Cond, length};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Problem, Shape};
use crate::recipe::{Binary, Builder, Input, Reg, Shift};

/// How many multiples of `d` the numerator is compared with. The limit is a judgement: with more,
/// the selects take as long as the multiplies that they replace.
const MAX_MULTIPLES: u128 = 2;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let d = problem.d;
    let (up, down) = (problem.above / d, problem.below / d);
    require(up + down <= MAX_MULTIPLES, Decline::NumeratorTooLarge)?;
    let (mut builder, n) = problem.start(problem.word());
    let under = if problem.is_signed() { Cond::Slt } else { Cond::Ult };
    let positive = (1..=up).map(|k| (under, k * d));
    let negative = (1..=down).map(|k| (Cond::Sgt, (k * d).wrapping_neg()));
    let remainder = positive.chain(negative).fold(n, |so_far, (short_of, multiple)| {
        let falls_short = builder.compare_with(short_of, n, multiple);
        let reduced = builder.with_constant(Binary::Sub, n, multiple);
        builder.select(falls_short, so_far, reduced)
    });
    let quotient = (up == 1 && !problem.is_signed()).then(|| reaches(problem, &mut builder));
    let draft = Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) };
    Ok([draft].into_iter().chain(successor(problem)).collect())
}

/// 1 if `n >= d`, else 0. Below `2^k`, that is bit `k` of `n + 2^k - d`, which needs no flags.
fn reaches(problem: &Problem, builder: &mut Builder) -> Reg {
    let k = length(problem.above);
    if k >= 64 {
        let n = problem.numerator(builder, problem.word());
        return builder.compare_with(Cond::Uge, n, problem.d);
    }
    let n = problem.numerator(builder, if k < 32 { 32 } else { 64 });
    let raised = builder.with_constant(Binary::Add, n, (1 << k) - problem.d);
    builder.shift(Shift::Right, raised, k)
}

/// For `n = x + 1` with `x < d`, the comparison need not wait for the addition.
fn successor(problem: &Problem) -> Option<Draft> {
    (problem.shape == Shape::Successor && !problem.is_signed()).then(|| {
        let (mut builder, n) = problem.start(problem.width);
        let x = builder.input(Input::Factor, problem.width);
        let is_last = builder.compare_with(Cond::Eq, x, problem.d - 1);
        let zero = builder.constant(problem.width, 0);
        let remainder = builder.select(is_last, zero, n);
        Draft::new(builder, Answer::Remainder(remainder)).labelled("successor")
    })
}
