//! 128 bits by any divisor, in line and without a branch. Here `m = 2^64` and `d = |divisor|`.
//!
//! A divisor of one word takes a hardware divide of the high word, then a long division of the rest.
//!
//! For one of two words, let `D` be its top 64 bits, so that `D·2^t <= d < (D + 1)·2^t` with
//! `1 <= t <= 64`. Then `floor(n / (D·2^t))` is `q` or `q + 1`, since `n / (D·2^t) - n/d` is below
//! `n·(2^t - 1) / (D·2^t)²`, which is at most 1. Dividing `n / 2` by `D` gives that floor after a
//! shift, and cannot overflow. One less is `q - 1` or `q`, whose multiple of `d` does not wrap, and
//! one comparison finishes.
//!
//! Selects feed one long division with the operands of either case.

use super::hoisted::with_signs;
use crate::arith::bits::Cond;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::Draft;
use crate::question::RunTimeProblem;
use crate::recipe::long_division::{Normal, divide};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    require(problem.question.ty.width == 128, Decline::NumeratorFitsWord)?;
    let mut builder = Builder::default();
    let n = problem.magnitude(&mut builder, 128);
    let ((r, q), label) = if problem.d.1 >> 64 != 0 {
        (by_two_words(problem, &mut builder, n), "two words")
    } else if problem.largest >> 64 != 0 {
        let d = problem.safe_size(&mut builder, 64);
        let normal = Normal::new(&mut builder, d);
        let (upper, (low, high)) = high_word(&mut builder, n, d, normal);
        let (lower, rest) = divide(&mut builder, low, high, normal.divisor);
        let r = builder.binary(Binary::Shift(Shift::Right), rest, normal.shift);
        ((r, builder.binary(Binary::Concat, lower, upper)), "one word")
    } else {
        let (n, d) = (problem.magnitude(&mut builder, 64), problem.safe_size(&mut builder, 64));
        let q = builder.binary(Binary::Div, n, d);
        ((builder.less_multiple(n, q, d), q), "narrowed")
    };
    Ok(vec![with_signs(problem, builder, r, q).labelled(label)])
}

/// The quotient of the high word of `n`, and the scaled words of what is left of `n`.
fn high_word(builder: &mut Builder, n: Reg, d: Reg, normal: Normal) -> (Reg, (Reg, Reg)) {
    let (u0, u1) = builder.split(n);
    let upper = builder.binary(Binary::Div, u1, d);
    let rest = builder.less_multiple(u1, upper, d);
    (upper, normal.scale(builder, u0, rest))
}

fn by_two_words(problem: &RunTimeProblem, builder: &mut Builder, n: Reg) -> (Reg, Reg) {
    let d = problem.size(builder, 128);
    let ((d0, d1), zero) = (builder.split(d), builder.constant(64, 0));
    let is_short = builder.compare_with(Cond::Eq, d1, 0);
    let (top, next) = (builder.select(is_short, d0, d1), builder.select(is_short, zero, d0));
    let top = builder.at_least_one(top);
    let normal = Normal::new(builder, top);
    let (_, divisor) = normal.scale(builder, next, top);

    let (upper, scaled) = high_word(builder, n, top, normal);
    let half = builder.shift(Shift::Right, n, 1);
    let half = builder.split(half);
    let (low, high) =
        (builder.select(is_short, scaled.0, half.0), builder.select(is_short, scaled.1, half.1));
    let (lower, _) = divide(builder, low, high, divisor);

    let excess = builder.with_constant(Binary::Xor, normal.shift, 63);
    let estimate = builder.binary(Binary::Shift(Shift::Right), lower, excess);
    let estimate = builder.at_least_one(estimate);
    let lowered = builder.with_constant(Binary::Sub, estimate, 1);
    let (q0, q1) =
        (builder.select(is_short, lower, lowered), builder.select(is_short, upper, zero));
    let q = builder.binary(Binary::Concat, q0, q1);
    let rest = builder.less_multiple(n, q, d);
    let short = builder.compare(Cond::Uge, rest, d);
    (builder.reduce_once(rest, d), builder.count(q, short))
}
