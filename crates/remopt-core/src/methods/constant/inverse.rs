//! The test of Granlund and Montgomery for one remainder, in the numerator's own word of `w` bits.
//!
//! Write `d = d0·2^k` with `d0` odd, and let `p·d0 = 1` modulo `2^w`. The map
//! `g(x) = rotr(x·p, k)` permutes the words, and `g(j·d) = j` whenever `j·d < 2^w`. The numerators
//! with the wanted remainder are `first + j·d` for `j` in `0..=last`, so they are exactly those
//! with `g(n - first) <= last`. Counting them from the range serves every sign and divisor.

use crate::arith::modular::inverse;
use crate::methods::decline::Decline;
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Problem};
use crate::recipe::{Binary, Shift};

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let (d, above, below) = (problem.d, problem.above, problem.below);
    let (first, last) = match problem.goal {
        Goal::Zero => ((below / d * d).wrapping_neg(), below / d + above / d),
        Goal::Positive(r, high) if r == high => (r, (above - r) / d),
        Goal::Negative(r, high) if r == high => {
            (((below - r) / d * d + r).wrapping_neg(), (below - r) / d)
        }
        Goal::Remainder | Goal::Quotient => return Err(Decline::NotATest),
        _ => return Err(Decline::NotOneRemainder),
    };
    let k = d.trailing_zeros();
    let p = inverse(d >> k);
    let draft = |subtract_first: bool| {
        let (before, after) = if subtract_first { (first, 0) } else { (0, first.wrapping_mul(p)) };
        let (mut builder, n) = problem.start(problem.word());
        let x = builder.with_constant(Binary::Sub, n, before);
        let product = builder.with_constant(Binary::Mul, x, p);
        let product = builder.with_constant(Binary::Sub, product, after);
        let index = builder.shift(Shift::RotateRight, product, k);
        let test = builder.within(index, (0, last), problem.inverted);
        Draft::new(builder, Answer::Test(test)).tuned("offset after the multiply", !subtract_first)
    };
    Ok([draft(true)].into_iter().chain((first != 0).then(|| draft(false))).collect())
}
