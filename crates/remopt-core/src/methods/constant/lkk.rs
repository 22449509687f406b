//! The test of Lemire, Kaser and Kurz: compare the fraction, and never compute the remainder.
//!
//! `floor(f·d / m)` is `r` for `n >= 0`, so `r >= k` exactly when `f >= T(k) = ceil(k·m / d)`, and
//! an interval of remainders is an interval of `f`. Divisibility is `f < T(1) = c`. A fraction
//! that was rounded down has `-d < E < d`, so `T(k) - 1` divides its remainders as long as
//! `2d <= m`, which its error bound implies.
//!
//! For `n < 0` the floor is `r + d - 1`. When the goal holds remainders of one sign only, the
//! fraction of a numerator of the other sign is masked to zero, which no such interval contains:
//! the fraction of a negative `n` has `f·d >= m - error > 0`.
//!
//! Where there is room, the numerator itself serves as the mask. Clearing its bits from the fraction
//! takes off at most `N = max |n|` when `n >= 0`, and leaves less than `N` when `n < 0`. Thresholds
//! lowered by `N` tell all of these apart if `error + 2N·d < m`.
//!
//! Signed divisibility is a test on the floored remainder, whose fraction needs no mask.

use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::methods::fraction::{self, Fraction};
use crate::question::{Goal, Problem};
use crate::recipe::Binary;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.is_test(), Decline::NotATest)?;
    // The fraction of a negative numerator is masked out, so the cheaper unsigned one serves.
    let masks_negatives = matches!(problem.goal, Goal::Positive(..))
        && problem.word() > 32
        && problem.remainder_is_signed();
    let source = match problem.goal {
        _ if masks_negatives => &problem.without_negatives(),
        Goal::Zero => &problem.floored(),
        _ => problem,
    };
    fraction::offer_each(source, |fraction| draft(problem, fraction).map(|draft| vec![draft]))
}

fn draft(problem: &Problem, fraction: Fraction) -> Result<Draft, Decline> {
    // Divisibility is the same for both kinds of remainder, but other tests are not.
    let same_kind = problem.floored || !problem.is_signed() || problem.goal == Goal::Zero;
    require(same_kind || !fraction.floored, Decline::Signed)?;
    let (d, m, signed) = (problem.d, fraction.modulus(), problem.is_signed() && !fraction.floored);
    let Fraction { mut builder, value, bits, error, .. } = fraction;
    let (width, largest) = (builder.width(value), problem.largest());
    let threshold = |k: u128| (k * m).div_ceil(d);
    let start = |k: u128| if k == d { m } else { threshold(k) - u128::from(fraction.rounded_down) };
    let (value, (low, end)) = match problem.goal {
        Goal::Zero => (value, (0, start(1))),
        Goal::Positive(low, high)
            if signed
                && bits == width
                && largest >> 32 == 0
                && error + (2 * largest + 1) * d < m =>
        {
            let n = problem.numerator(&mut builder, width);
            let lowered = |k: u128| if k == d { m } else { start(k) - largest };
            (builder.binary(Binary::AndNot, value, n), (lowered(low), lowered(high + 1)))
        }
        Goal::Positive(low, high) if signed => {
            let sign = problem.sign_mask(&mut builder, width);
            (builder.binary(Binary::AndNot, value, sign), (start(low), start(high + 1)))
        }
        Goal::Positive(low, high) => (value, (start(low), start(high + 1))),
        Goal::Negative(low, high) => {
            let sign = problem.sign_mask(&mut builder, width);
            (
                builder.binary(Binary::And, value, sign),
                (threshold(d - 1 - high).max(1), threshold(d - low)),
            )
        }
        _ => return Err(Decline::MixedSigns),
    };
    let test = builder.within(value, (low, end - 1), problem.inverted);
    let draft = Draft::new(builder, Answer::Test(test)).labelled(&fraction.label);
    Ok(draft.textbook_if(fraction.textbook))
}
