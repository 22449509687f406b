//! Floored results from those of a related problem.
//!
//! With `n = k·d + r`, a floored problem wants `0 <= r < d`, so that `k = floor(n / d)`. One with a
//! non-positive remainder wants `-d < r <= 0`, so that `k = ceil(n / d)`.
//!
//! - **Then floored.** Where the truncated remainder has the wrong sign, it moves by `d`, and the
//!   quotient by 1 the other way.
//! - **Raised.** Adding `j·d` to `n` leaves `r` as it is, and adds `j` to `k`.
//! - **Lowered.** `ceil(n / d) = floor((n - 1) / d) + 1`, so `r` is that of `n - 1`, less `d - 1`.
//! - **Complemented.** If `x = k·d + r` is negative, then `!x = -x - 1 = !k·d + (d - 1 - r)` is not.
//!   So `floor(x / d) = ((x ^ s) / d) ^ s`, with `s` all ones where `x < 0`. And
//!   `ceil(n / d) = -floor(-n / d)`.

use super::views::{self, Offer, merge};
use crate::arith::bits::length;
use crate::methods::{Answer, Decline, Draft, Method, Offered};
use crate::question::{Goal, Problem};
use crate::recipe::{Binary, Reg};

/// The drafts of `method`, whose offer for constant divisors this is.
pub(super) fn drafts(method: &Method, offer: Offer, problem: &Problem) -> Offered {
    if !problem.floored && !problem.non_positive {
        return views::drafts(offer, problem);
    }
    let each = |offered: Offered, change: &dyn Fn(Draft) -> Draft| -> Offered {
        Ok(offered?.into_iter().map(change).collect())
    };
    let is_floored_remainder = problem.floored && problem.goal != Goal::Quotient;
    let mut all = match problem.quotient_alone {
        // The remainder that would correct the quotient takes a second multiply.
        true => Err(Decline::Signed),
        false => each(views::drafts(offer, &problem.truncated()), &|it| floor(problem, it)),
    };
    // Below 64 bits a raised numerator is cheaper for the remainder.
    if !is_floored_remainder || (problem.word() == 64 && problem.goal == Goal::Remainder) {
        let (other, sign) = problem.complemented();
        let complemented = views::drafts(offer, &other).map(|drafts| {
            drafts.into_iter().filter_map(|draft| complement(problem, draft, sign)).collect()
        });
        all = merge(all, complemented);
    }
    if problem.non_positive {
        if let Some(other) = problem.lowered() {
            all = merge(each(drafts(method, offer, &other), &|it| lift(problem, it)), all);
        }
    } else if let Some(other) = problem.raised() {
        // By a power of two the raised numerator wraps, which only a remainder allows.
        if is_floored_remainder || !problem.d.is_power_of_two() {
            all = merge(each(offer(&other), &|it| lower(problem, it)), all);
        }
    }
    let serves = match is_floored_remainder {
        true => method.floors && problem.goal != Goal::Never,
        false => method.rounds,
    };
    if serves { merge(offer(problem), all) } else { all }
}

/// From the truncated results.
pub(super) fn floor(problem: &Problem, mut draft: Draft) -> Draft {
    let Answer::Remainder(r) = draft.answer else { return draft };
    let builder = &mut draft.builder;
    let width = match problem.non_positive {
        true => problem.width,
        // The sum is not negative, so its register needs no more than the divisor's bits.
        false => builder.width(r).max(length(problem.d).next_power_of_two()),
    };
    let r = builder.resize(r, width, problem.is_signed());
    let (wrong_if_negative, kind) = match problem.non_positive {
        true => (builder.negate(r), Binary::Sub),
        false => (r, Binary::Add),
    };
    let sign = builder.sign_mask(wrong_if_negative);
    let is_wrong = builder.resize(sign, width, true);
    let owed = builder.with_constant(Binary::And, is_wrong, problem.d);
    draft.answer = Answer::Remainder(builder.binary(kind, r, owed));
    draft.quotient = draft.quotient.filter(|_| problem.goal == Goal::Quotient).map(|q| {
        let q = builder.resize(q, problem.width, problem.is_signed());
        let is_wrong = builder.resize(sign, problem.width, true);
        builder.binary(kind, q, is_wrong)
    });
    draft.labelled("then floored")
}

/// From the results of the raised numerator.
fn lower(problem: &Problem, mut draft: Draft) -> Draft {
    let builder = &mut draft.builder;
    draft.quotient = draft.quotient.filter(|_| problem.goal == Goal::Quotient).map(|q| {
        let q = builder.resize(q, problem.width, false);
        builder.with_constant(Binary::Sub, q, problem.below.div_ceil(problem.d))
    });
    draft.labelled("raised")
}

/// From the floored results of `n - 1`.
fn lift(problem: &Problem, mut draft: Draft) -> Draft {
    let Answer::Remainder(r) = draft.answer else { return draft };
    let builder = &mut draft.builder;
    let r = builder.resize(r, problem.width, false);
    draft.answer = Answer::Remainder(builder.with_constant(Binary::Sub, r, problem.d - 1));
    draft.quotient = draft.quotient.map(|q| {
        let q = builder.resize(q, problem.width, true);
        builder.with_constant(Binary::Add, q, 1)
    });
    draft.labelled("lowered")
}

/// From the quotient of the complemented numerator, whose mask is `sign`.
fn complement(problem: &Problem, mut draft: Draft, sign: Reg) -> Option<Draft> {
    let builder = &mut draft.builder;
    let q = builder.resize(draft.quotient?, builder.width(sign), false);
    let floor = builder.binary(Binary::Xor, q, sign);
    let floor = builder.resize(floor, problem.width, true);
    let multiple = builder.with_constant(Binary::Mul, floor, problem.d);
    let n = problem.numerator(builder, problem.width);
    let (r, k) = match problem.non_positive {
        true => (builder.add(n, multiple), builder.negate(floor)),
        false => (builder.sub(n, multiple), floor),
    };
    (draft.answer, draft.quotient) = (Answer::Remainder(r), Some(k));
    Some(draft.labelled("complemented"))
}
