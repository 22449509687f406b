//! A reciprocal that is computed ahead of the loop, for operands of up to 64 bits.
//!
//! Let `m = 2^64`, `d = |divisor|`, `N` be the greatest `|n|`, and `M = floor((m - 1) / d)`, the
//! one divide. So `M·d = m - ε` with `1 <= ε <= d`.
//!
//! **Where `N·d` is small**, as it is up to 32 bits, the paper's fraction applies.
//!
//! - Unsigned, `c = M + 1` has `0 <= e < d`. Signed needs `e > 0`, and `c = M + 2` has
//!   `d <= e < 2d`. For `d = 1` the reciprocal wraps, which modulo `m` changes nothing.
//!   Divisibility is the LKK test, `(M + 1)·|n| <= M`.
//! - A quotient cannot use a reciprocal that wraps. But `M·(n + 1)·d = (n + 1)·m - ε·(n + 1)`, so if
//!   `d·(N + 1) <= m` the high word of `M·(n + 1)` is `q`, and its low word is a fraction.
//! - A signed quotient takes `C = ±(floor(2^62 / d) + 1)` with the divisor's sign, which fits for
//!   every `d`. If `N·d <= 2^62`, the high word of `C·4n` is the quotient, or one less if negative.
//!   At equality the excess `d` needs `n` and `d` to be powers of two, which leaves room.
//!
//! **Otherwise** `umulhi(|n|, M)` is the quotient or one less, and one correction finishes
//! (Barrett). A signed remainder needs no `|n|`: for `d >= 2`, `n·M / m` is within 1/2 of `n/d`, on
//! the side of zero. So `t = n - smulhi(n, M)·d` is in `0..2d` for `n >= 0` and in `1-d..d` for
//! `n < 0`, and `d` comes off where `t >= d` or `t >= 1`. The quotient is one more in just those
//! cases. For `d = 1`, masks clear `M` and move `n` from the remainder to the quotient.

use crate::arith::bits::Cond;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Divisor, RunTimeProblem, Want};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    require(matches!(problem.question.divisor, Divisor::Invariant(_)), Decline::NotInvariant)?;
    drafts(problem)
}

/// Whether `N·d` is so small that a fraction of one word is exact.
pub(super) fn is_narrow(problem: &RunTimeProblem) -> bool {
    problem.largest >> 60 == 0 && (problem.largest + 1) * problem.d.1 <= 1 << 64
}

/// The drafts, wherever their set-up is to go.
pub(super) fn drafts(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    require(problem.largest >> 64 == 0, Decline::NumeratorTooLarge)?;
    require(problem.d.1 >> 64 == 0, Decline::DivisorTooLarge)?;
    let is_narrow = is_narrow(problem);
    let is_signed_narrow = is_narrow && problem.largest * problem.d.1 <= 1 << 62;
    let mut all = Vec::new();
    if !problem.question.want.has_quotient() {
        all.extend(problem.zero_test().filter(|_| is_narrow).map(|other| test(problem, other)));
        if if problem.numerator_signed { is_signed_narrow } else { is_narrow } {
            all.push(direct(problem));
        } else if problem.numerator_signed
            && (problem.question.ty.width < 64 || problem.is_of_words())
        {
            all.push(signed_barrett(problem));
        }
    } else if is_narrow {
        all.extend([false, true].map(|one_product| rounded_down(problem, one_product)));
        if is_signed_narrow && (problem.numerator_signed || problem.divisor_signed) {
            all.push(signed_quotient(problem));
        }
    } else if problem.numerator_signed && problem.is_of_words() {
        all.push(signed_barrett(problem));
    }
    all.push(barrett(problem));
    // Short loops overlap one another in the processor, so there the extra operations lose.
    if !is_narrow && problem.question.setting.runs_long {
        all.push(early_limit(problem));
    }
    Ok(all)
}

/// A new recipe, with `d` and `M`. Ahead of the loop `d` may be zero, so nothing may divide by it.
pub(super) fn start(problem: &RunTimeProblem) -> (Builder, Reg, Reg) {
    let mut builder = Builder::default();
    let (d, all) = (problem.size(&mut builder, 64), builder.constant(64, u128::MAX));
    // Only the set-up reads this copy, which is never zero. The loop reads the divisor itself, and
    // so needs no second register.
    let safe = problem.safe_size(&mut builder, 64);
    let reciprocal = builder.binary(Binary::Div, all, safe);
    (builder, d, reciprocal)
}

/// The draft from the remainder and quotient of `|n|` by `d`.
pub(super) fn with_signs(problem: &RunTimeProblem, mut builder: Builder, r: Reg, q: Reg) -> Draft {
    // A test for zero has no use for the sign.
    let r = match problem.zero_test() {
        Some(inverted) => Answer::Test(builder.within(r, (0, 0), inverted)),
        None => Answer::Remainder(problem.signed_remainder(&mut builder, r)),
    };
    let quotient = Some(problem.signed_quotient(&mut builder, q));
    Draft { quotient, ..Draft::new(builder, r) }
}

fn test(problem: &RunTimeProblem, inverted: bool) -> Draft {
    let (mut builder, _, reciprocal) = start(problem);
    let c = builder.with_constant(Binary::Add, reciprocal, 1);
    let magnitude = problem.magnitude(&mut builder, 64);
    let fraction = builder.mul(magnitude, c);
    let test = builder.compare(if inverted { Cond::Ult } else { Cond::Uge }, reciprocal, fraction);
    Draft::new(builder, Answer::Test(test)).labelled("lkk")
}

fn direct(problem: &RunTimeProblem) -> Draft {
    let (mut builder, d, reciprocal) = start(problem);
    let signed = problem.numerator_signed;
    let c = builder.with_constant(Binary::Add, reciprocal, 1 + u128::from(signed));
    let n = problem.numerator(&mut builder, 64);
    let fraction = builder.mul(n, c);
    let mut r = builder.binary(Binary::MulHigh, d, fraction);
    if signed {
        let one = builder.constant(64, 1);
        let (lowest, sign) = (builder.sub(one, d), builder.sign_mask(n));
        let correction = builder.binary(Binary::And, sign, lowest);
        r = builder.add(correction, r);
    }
    Draft::new(builder, Answer::Remainder(r)).labelled("direct")
}

fn rounded_down(problem: &RunTimeProblem, one_product: bool) -> Draft {
    let (mut builder, d, reciprocal) = start(problem);
    let n = problem.magnitude(&mut builder, 64);
    let next = builder.with_constant(Binary::Add, n, 1);
    let (r, q) = if one_product && problem.question.want != Want::Quotient {
        let product = builder.binary(Binary::MulWide, reciprocal, next);
        let (fraction, q) = builder.split(product);
        (builder.binary(Binary::MulHigh, d, fraction), q)
    } else {
        let q = builder.binary(Binary::MulHigh, reciprocal, next);
        (builder.less_multiple(n, q, d), q)
    };
    with_signs(problem, builder, r, q).labelled("rounded down").tuned("one product", one_product)
}

fn signed_quotient(problem: &RunTimeProblem) -> Draft {
    let mut builder = Builder::default();
    let (d, scale) = (problem.safe_size(&mut builder, 64), builder.constant(64, 1 << 62));
    let floor = builder.binary(Binary::Div, scale, d);
    let mut c = builder.with_constant(Binary::Add, floor, 1);
    let (n, divisor) = (problem.numerator(&mut builder, 64), problem.divisor(&mut builder, 64));
    if problem.divisor_signed {
        c = builder.negate_if_negative(c, divisor);
    }
    let scaled = builder.shift(Shift::Left, n, 2);
    let floor = builder.binary(Binary::MulHighSigned, c, scaled);
    let sign = builder.sign_mask(if problem.divisor_signed { floor } else { n });
    let q = builder.sub(floor, sign);
    let r = builder.less_multiple(n, q, divisor);
    // A negative divisor makes the quotient negative, also where the numerator never is.
    let q = builder.resize(q, problem.question.ty.width, true);
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }.labelled("signed")
}

/// The remainder and quotient of a word.
pub(super) fn reduce(builder: &mut Builder, n: Reg, d: Reg, reciprocal: Reg) -> (Reg, Reg) {
    let estimate = builder.binary(Binary::MulHigh, n, reciprocal);
    let rest = builder.less_multiple(n, estimate, d);
    let (short, next) =
        (builder.compare(Cond::Ult, rest, d), builder.with_constant(Binary::Add, estimate, 1));
    (builder.reduce_once(rest, d), builder.select(short, estimate, next))
}

fn barrett(problem: &RunTimeProblem) -> Draft {
    let (mut builder, d, reciprocal) = start(problem);
    let n = problem.magnitude(&mut builder, 64);
    let (r, q) = reduce(&mut builder, n, d, reciprocal);
    with_signs(problem, builder, r, q).labelled("barrett")
}

/// The estimate is short if its multiple is below `max(n - d + 1, 0)`, which is ready before it.
/// That takes a cycle off a chain, for three more operations.
fn early_limit(problem: &RunTimeProblem) -> Draft {
    let (mut builder, d, reciprocal) = start(problem);
    let n = problem.magnitude(&mut builder, 64);
    let estimate = builder.binary(Binary::MulHigh, n, reciprocal);
    let (multiple, lowered) = (builder.mul(estimate, d), builder.sub(n, d));
    let (small, zero) = (builder.compare(Cond::Ult, n, d), builder.constant(64, 0));
    let limit = builder.with_constant(Binary::Add, lowered, 1);
    let limit = builder.select(small, zero, limit);
    let short = builder.compare(Cond::Ult, multiple, limit);
    let [less, rest] = [lowered, n].map(|from| builder.sub(from, multiple));
    let next = builder.with_constant(Binary::Add, estimate, 1);
    let (r, q) = (builder.select(short, less, rest), builder.select(short, next, estimate));
    with_signs(problem, builder, r, q).labelled("barrett, early limit")
}

fn signed_barrett(problem: &RunTimeProblem) -> Draft {
    let (mut builder, d, mut reciprocal) = start(problem);
    let n = problem.numerator(&mut builder, 64);
    let (mut kept, mut moved) = (n, None);
    if problem.d.0 <= 1 {
        // Only the reciprocal of 1 has its top bit set.
        let is_one = builder.sign_mask(reciprocal);
        [kept, reciprocal] = [n, reciprocal].map(|all| builder.binary(Binary::AndNot, all, is_one));
        moved = Some(builder.binary(Binary::And, n, is_one));
    }
    let estimate = builder.binary(Binary::MulHighSigned, n, reciprocal);
    let rest = builder.less_multiple(kept, estimate, d);
    let (most, sign) = (builder.with_constant(Binary::Sub, d, 1), builder.sign_mask(n));
    let limit = builder.binary(Binary::AndNot, most, sign);
    let (over, lowered) = (builder.compare(Cond::Slt, limit, rest), builder.sub(rest, d));
    let r = builder.select(over, lowered, rest);

    let least = moved.map_or(estimate, |moved| builder.add(moved, estimate));
    let next = builder.with_constant(Binary::Add, least, 1);
    let mut q = builder.select(over, next, least);
    if problem.divisor_signed {
        let divisor = problem.divisor(&mut builder, 64);
        let sign = builder.sign_mask(divisor);
        q = builder.negate_by_mask(q, sign);
    }
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }
        .labelled("signed barrett")
}
