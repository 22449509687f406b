//! A hoisted reciprocal of 64 significant bits. It needs no correction, but takes a long division to
//! find, so it serves only sites that run often.
//!
//! Here `n` is the numerator, `d = |divisor|` and `q` their quotient. With `2^l <= d < 2^(l+1)` and
//! `D = d·2^(63-l)`, let `c = floor((2^127 - 1) / D)`. Then `c·d = 2^(64+l) - e` with `0 < e <= d`.
//!
//! **For `0 <= n <= 2^63`**, `e·(n + 1) <= 2^(64+l)`. So `q` is the high word of `c·(n + 1)`, shifted
//! right by `l`.
//!
//! **For a signed word**, Granlund and Montgomery need `C·d = 2^(64+s) + E` with `0 < E <= 2^(s+1)`.
//! Then `floor(C·n / 2^(64+s))` is the quotient, or one less if `n < 0`.
//!
//! | `d` | `C` | `s` |
//! |---|---|---|
//! | no power of two | `c + 1` | `l` |
//! | `2^l`, above 1 | `2^63 + 1` | `l - 1` |
//! | 1 | `2^64 + 1` | 0 |
//!
//! `C - 2^64` fits a signed word, so the high word of `C·n` is that of `(C - 2^64)·n`, plus `n`. The
//! sum wraps only for `MIN` by 1, and there the correction wraps it back.

use super::hoisted::{is_narrow, with_signs};
use crate::arith::bits::{Cond, mask};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Divisor, RunTimeProblem};
use crate::recipe::long_division::{Normal, divide};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let question = &problem.question;
    require(matches!(question.divisor, Divisor::Invariant(_)), Decline::NotInvariant)?;
    require(problem.largest <= 1 << 63, Decline::NumeratorTooLarge)?;
    require(problem.d.1 >> 64 == 0, Decline::DivisorTooLarge)?;
    require(!is_narrow(problem), Decline::NotOneWord)?;
    require(question.setting.runs_long, Decline::FewRuns)?;
    if problem.numerator_signed && problem.is_of_words() {
        return Ok(vec![signed(problem)]);
    }
    // For a remainder alone, this recipe needs one more register than Barrett's step, which made
    // whole programs slower.
    require(question.want.has_quotient(), Decline::NotAQuotient)?;
    Ok(vec![by_magnitude(problem)])
}

/// A new recipe, with `c` and `l`.
fn start(problem: &RunTimeProblem) -> (Builder, Reg, Reg) {
    let mut builder = Builder::default();
    let d = problem.safe_size(&mut builder, 64);
    let normal = Normal::new(&mut builder, d);
    let [low, high] = [64, 63].map(|bits| builder.constant(64, mask(bits)));
    let (c, _) = divide(&mut builder, low, high, normal.divisor);
    let l = builder.with_constant(Binary::Xor, normal.shift, 63);
    (builder, c, l)
}

fn by_magnitude(problem: &RunTimeProblem) -> Draft {
    let (mut builder, c, l) = start(problem);
    let (n, d) = (problem.magnitude(&mut builder, 64), problem.size(&mut builder, 64));
    let next = builder.with_constant(Binary::Add, n, 1);
    let scaled = builder.binary(Binary::MulHigh, next, c);
    let q = builder.binary(Binary::Shift(Shift::Right), scaled, l);
    let r = builder.less_multiple(n, q, d);
    with_signs(problem, builder, r, q)
}

fn signed(problem: &RunTimeProblem) -> Draft {
    let (mut builder, c, l) = start(problem);
    // `c + 1` wraps to zero just for a power of two.
    let raised = builder.with_constant(Binary::Add, c, 1);
    let (is_one, one) = (builder.compare_with(Cond::Eq, l, 0), builder.constant(64, 1));
    let factor = builder.select(is_one, one, raised);
    let is_power = builder.compare_with(Cond::Eq, factor, 0);
    let (half, lower) = (builder.constant(64, (1 << 63) + 1), builder.sub(l, one));
    let (factor, s) = (builder.select(is_power, half, factor), builder.select(is_power, lower, l));

    let (n, d) = (problem.numerator(&mut builder, 64), problem.size(&mut builder, 64));
    let high = builder.binary(Binary::MulHighSigned, n, factor);
    let (scaled, sign) = (builder.add(high, n), builder.sign_mask(n));
    let floor = builder.binary(Binary::Shift(Shift::RightSigned), scaled, s);
    let mut q = builder.sub(floor, sign);
    let r = builder.less_multiple(n, q, d);
    if problem.divisor_signed {
        let divisor = problem.divisor(&mut builder, 64);
        let sign = builder.sign_mask(divisor);
        q = builder.negate_by_mask(q, sign);
    }
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }.labelled("signed")
}
