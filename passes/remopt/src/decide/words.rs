//! Proposals that guess that the operands of a 128-bit divide fit a word, as decimals mostly do.
//!
//! ```text
//! v2 = udiv.i128 v0, v1      =>      brif (a high word is not zero), block8, block7
//!                                block7:
//!                                    v2 = (a 64-bit divide, or a multiply by a hoisted reciprocal)
//! ```
//!
//! The long division that serves where the guess fails is so slow that the test adds little to it.

use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question, Shape};

use super::edits::Premise;
use super::proposal::Proposal;

/// The guesses for a group whose other proposals are `others`.
pub(super) fn proposals(plain: &Proposal, others: &[Proposal]) -> Vec<Proposal> {
    let question = plain.question;
    if question.ty.width <= 64 || !matches!(question.divisor, Divisor::Varying(_)) {
        return Vec::new();
    }
    let is_hoisted = |it: &&Proposal| {
        matches!(it.question.divisor, Divisor::Invariant(_))
            && it.question.shape == Shape::Plain
            && it.guarded_premises().is_empty()
    };
    let hoisted = others.iter().find(is_hoisted);
    // A reciprocal of one word is fast for numerators of any size. It serves a divisor that is proved
    // to fit, and for a remainder also one that is guessed to, as in a modular multiplication.
    let has_reciprocal = |it: &Proposal| {
        let sizes = it.question.divisor.range(128).magnitudes(question.ty.signed);
        sizes.1 >> 64 == 0 || !question.want.has_quotient()
    };
    if hoisted.is_some_and(has_reciprocal) {
        return Vec::new();
    }
    [plain].into_iter().chain(hoisted).filter_map(in_words).collect()
}

fn in_words(proposal: &Proposal) -> Option<Proposal> {
    let (Proposal { question, operands, .. }, mut guesses) = (proposal, Vec::new());
    let mut guess = |value, known: Range| {
        if known.magnitudes(question.ty.signed).1 >> 64 == 0 {
            return Some(known);
        }
        let extend = if question.ty.signed { Range::sign_extend } else { Range::zero_extend };
        let bound = extend(Range::full(64), 128);
        guesses.push(Premise::Within(value, bound));
        known.intersect(bound)
    };
    let range = guess(operands.numerator, question.range)?;
    let divisors = guess(operands.divisor?, question.divisor.range(128))?;
    let divisor = match question.divisor {
        Divisor::Invariant(_) => Divisor::Invariant(divisors),
        _ => Divisor::Varying(divisors),
    };
    let question = Question { range, divisor, ..*question };
    (!guesses.is_empty()).then(|| Proposal { question, guesses, ..proposal.clone() })
}
