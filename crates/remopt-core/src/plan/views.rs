//! A method can serve a question through a related problem: the same on `|n|` or on the addend of a
//! running sum. This fits its drafts to the question.

use crate::methods::constant::exact;
use crate::methods::{Answer, Decline, Draft, Offered};
use crate::question::{Goal, Problem, Question, Want};
use crate::recipe::{Input, Recipe};

pub(super) type Offer = fn(&Problem) -> Offered;

/// The drafts of a method for a problem whose results are truncated.
pub(super) fn drafts(offer: Offer, problem: &Problem) -> Offered {
    if let Some(addend) = problem.of_addend() {
        let added = offer(&addend).map(|all| all.into_iter().map(|each| add_factor(problem, each)));
        return merge(offer(problem), added.map(Iterator::collect));
    }
    let complete = |draft: Draft| match problem.goal {
        // In one word the quotient method does better.
        Goal::Quotient if problem.word() == 128 => exact::complete(problem, draft),
        _ => draft,
    };
    Ok(of_either_sign(offer, problem)?.into_iter().map(complete).collect())
}

pub(super) fn merge(first: Offered, second: Offered) -> Offered {
    match (first, second) {
        (first, Ok(more)) => Ok(first.into_iter().flatten().chain(more).collect()),
        (Err(Decline::Signed), second) => second,
        (first, Err(_)) => first,
    }
}

/// From `z % d` to `(x + z) % d`, for `x < d`. The result then waits for `x` by no multiply.
fn add_factor(problem: &Problem, mut draft: Draft) -> Draft {
    let Answer::Remainder(r) = draft.answer else { return draft };
    let builder = &mut draft.builder;
    let (x, r) =
        (builder.input(Input::Factor, problem.width), builder.resize(r, problem.width, false));
    let (sum, d) = (builder.add(x, r), builder.constant(problem.width, problem.d));
    draft.answer = Answer::Remainder(builder.reduce_once(sum, d));
    Draft { quotient: None, ..draft }.tuned("addend first", true)
}

/// The drafts for `n`, and for `|n|` where that can help: divisibility ignores the sign, and
/// beyond one word most reductions are unsigned.
fn of_either_sign(offer: Offer, problem: &Problem) -> Offered {
    let on_numerator = offer(problem);
    if !problem.is_signed() || (problem.goal != Goal::Zero && problem.word() <= 64) {
        return on_numerator;
    }
    let mut magnitude = problem.on_magnitude();
    if problem.is_test() && problem.goal != Goal::Zero {
        magnitude.goal = Goal::Remainder;
    }
    let restore_sign = |mut draft: Draft| {
        let n = problem.numerator(&mut draft.builder, problem.word());
        if let Answer::Remainder(r) = draft.answer {
            // Below 2^63 the remainder can take its sign in one word.
            let r = draft.builder.resize(r, if problem.d >> 63 == 0 { 64 } else { 128 }, false);
            draft.answer = Answer::Remainder(draft.builder.negate_if_negative(r, n));
        }
        let quotient = draft.quotient.filter(|_| problem.goal == Goal::Quotient).map(|q| {
            let q = draft.builder.resize(q, 128, false);
            draft.builder.negate_if_negative(q, n)
        });
        Draft { quotient, ..draft }.labelled("on |n|")
    };
    merge(on_numerator, offer(&magnitude).map(|all| all.into_iter().map(restore_sign).collect()))
}

/// Fits a draft to the site: its width, its comparison and a constant divisor's sign. `None` if the
/// draft lacks a quotient that is wanted.
pub(super) fn finish(draft: Draft, question: &Question) -> Option<Recipe> {
    let Draft { mut builder, answer, quotient, .. } = draft;
    let ty = question.ty;
    let signed = ty.signed && !question.range.is_non_negative();
    let result = match answer {
        Answer::Test(test) => test,
        Answer::Remainder(r) => {
            let r =
                builder.resize(r, ty.width, signed && (!question.floored || question.non_positive));
            match question.want {
                Want::Test(cond, constant) => builder.compare_with(cond, r, constant),
                _ => r,
            }
        }
    };
    if !question.want.has_quotient() {
        return Some(builder.finish(result, None));
    }
    let mut q = builder.resize(quotient?, ty.width, signed);
    if question.divisor.as_constant().is_some_and(|divisor| ty.is_negative(divisor)) {
        q = builder.negate(q);
    }
    Some(match question.want {
        Want::Quotient => builder.finish(q, None),
        _ => builder.finish(result, Some(q)),
    })
}
