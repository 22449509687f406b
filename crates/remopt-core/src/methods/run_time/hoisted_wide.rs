//! 128 bits by an invariant divisor of one word, as in a modular multiplication. Here `m = 2^64`,
//! `d = |divisor|` and `|n| = u1·m + u0`.
//!
//! **Below 2^62**, fractions add. Let `w1, w2, w3` be the words of `floor((m³ - 1) / d)`. Modulo
//! `m`, `w1·u0 + umulhi(w2, u0)` is less than `u0·m/d` by under 2, and `w2·u1 + umulhi(w3, u1)` is as
//! near to `u1·m²/d`. Their sum plus 4 is a fraction with `0 < E <= 4d`.
//!
//! **For any `d`**, take `D = d·2^s` with its top bit set, and one step of Möller and Granlund's
//! division. It needs a high word below `D`. For the
//! quotient, Barrett's step divides `u1` first. For the remainder alone, `K = (m mod d)·2^s` is at
//! most `D - 2^s`, so `u1·K + u0·2^s` is below `m·D`, and it is `n·2^s` modulo `D`.

use super::hoisted::{reduce, start, with_signs};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::Draft;
use crate::question::{Divisor, RunTimeProblem};
use crate::recipe::long_division::{Normal, by_reciprocal, divide};
use crate::recipe::{Binary, Reg, Shift};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    require(matches!(problem.question.divisor, Divisor::Invariant(_)), Decline::NotInvariant)?;
    require(problem.largest >> 64 != 0, Decline::NumeratorFitsWord)?;
    require(problem.d.1 >> 64 == 0, Decline::DivisorTooLarge)?;
    let adds_fractions = problem.d.1 >> 62 == 0 && !problem.question.want.has_quotient();
    Ok(adds_fractions
        .then(|| fractions(problem))
        .into_iter()
        .chain([normalised(problem)])
        .collect())
}

fn fractions(problem: &RunTimeProblem) -> Draft {
    let (mut builder, _, w1) = start(problem);
    let d = problem.safe_size(&mut builder, 64);
    let (normal, ones) = (Normal::new(&mut builder, d), builder.constant(64, u128::MAX));
    let mut next_word = |previous: Reg| {
        let rest = builder.less_multiple(ones, previous, d);
        let (low, high) = normal.scale(&mut builder, ones, rest);
        divide(&mut builder, low, high, normal.divisor).0
    };
    let w2 = next_word(w1);
    let w3 = next_word(w2);

    let n = problem.magnitude(&mut builder, 128);
    let (u0, u1) = builder.split(n);
    let [(low_early, low_late), (high_early, high_late)] =
        [(u0, w1, w2), (u1, w2, w3)].map(|(u, upper, lower)| {
            (builder.mul(u, upper), builder.binary(Binary::MulHigh, lower, u))
        });
    let raised = builder.with_constant(Binary::Add, low_early, 4);
    let (low, high) = (builder.add(raised, low_late), builder.add(high_late, high_early));
    let fraction = builder.add(low, high);
    let r = builder.binary(Binary::MulHigh, d, fraction);
    Draft { quotient: None, ..with_signs(problem, builder, r, r) }.labelled("two words")
}

fn normalised(problem: &RunTimeProblem) -> Draft {
    let (mut builder, _, reciprocal) = start(problem);
    let d = problem.safe_size(&mut builder, 64);
    let (normal, ones) = (Normal::new(&mut builder, d), builder.constant(64, u128::MAX));
    let complement = builder.sub(ones, normal.divisor);
    let (v, _) = divide(&mut builder, ones, complement, normal.divisor);

    let n = problem.magnitude(&mut builder, 128);
    let (u0, u1) = builder.split(n);
    let (rest, upper) = reduce(&mut builder, u1, d, reciprocal);
    let wants_quotient = problem.question.want.has_quotient();
    let u = if wants_quotient {
        let (low, high) = normal.scale(&mut builder, u0, rest);
        builder.binary(Binary::Concat, low, high)
    } else {
        let (zero, one) = (builder.constant(64, 0), builder.constant(64, 1));
        let excess = builder.less_multiple(zero, reciprocal, d);
        let weights = [(u1, builder.reduce_once(excess, d)), (u0, one)];
        let [high, low] = weights.map(|(word, weight)| {
            let scaled = builder.binary(Binary::Shift(Shift::Left), weight, normal.shift);
            builder.binary(Binary::MulWide, scaled, word)
        });
        builder.add(high, low)
    };
    let (scaled, lower) = by_reciprocal(&mut builder, u, normal.divisor, v);
    let r = builder.binary(Binary::Shift(Shift::Right), scaled, normal.shift);
    let q = builder.binary(Binary::Concat, lower, upper);
    let draft = with_signs(problem, builder, r, q).labelled("normalised");
    Draft { quotient: draft.quotient.filter(|_| wants_quotient), ..draft }
}
