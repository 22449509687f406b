//! Proposals that guess that the operands of a 128-bit divide fit a word, as decimals mostly do.
//!
//! ```text
//! v2 = udiv.i128 v0, v1      =>      brif (a high word is not 0, or v1 is), block8, block7
//!                                block7:
//!                                    v2 = (a 64-bit divide, or a multiply by a hoisted reciprocal)
//! ```
//!
//! The long division that serves where the guess fails is so slow that the test adds little to it.
//! The guess also leaves out the divisors that can trap, so that the traps cost nothing more.

use cranelift_codegen::ir::Value;
use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question, Setting, Shape, Traps};

use super::edits::Premise;
use super::proposal::Proposal;

/// A modulus of this many bits has a faster recipe than one of a whole word. The bound is that of
/// the method `hoisted-wide`.
const FAST_MODULUS_BITS: u32 = 62;

/// For a hoisted remainder, the guess that the divisor is small, as in a modular multiplication.
pub(super) fn small_modulus(hoisted: &Proposal) -> Option<Proposal> {
    let (question, known) = (hoisted.question, hoisted.question.divisor.range(128));
    if question.want.has_quotient() || known.unsigned().1 >> FAST_MODULUS_BITS == 0 {
        return None;
    }
    let [divisors, whole] =
        [64, 128].map(|width| Range::from_unsigned(width, 1, mask(FAST_MODULUS_BITS)));
    let guess = Premise::Words { numerator: None, divisor: hoisted.operands.divisor?, divisors };
    let question = Question { divisor: Divisor::Invariant(known.intersect(whole)?), ..question };
    Some(Proposal { question, guesses: vec![guess], ..hoisted.clone() })
}

/// The guesses that both operands are words, for a group whose other proposals are `others`.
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
    // A hoisted remainder guesses that only the divisor is a word, and is then fast for any
    // numerator.
    if hoisted.is_some() && !question.want.has_quotient() {
        return Vec::new();
    }
    [plain].into_iter().chain(hoisted).filter_map(in_words).collect()
}

fn in_words(proposal: &Proposal) -> Option<Proposal> {
    let Proposal { question, operands, .. } = proposal;
    let (signed, divisors) = (question.ty.signed, question.divisor.range(128));
    let fits = |known: Range| known.magnitudes(signed).1 >> 64 == 0;
    if fits(question.range) && fits(divisors) {
        return None;
    }
    let words =
        if signed { Range::full(64).sign_extend(128) } else { Range::full(64).zero_extend(128) };
    let unproved = |value: Value, known: Range| (!known.is_within(words)).then_some(value);
    // As unsigned numbers, all but 0 and a signed -1.
    let [low, whole] =
        [64, 128].map(|width| Range::from_unsigned(width, 1, mask(width) - u128::from(signed)));
    let numerator = unproved(operands.numerator, question.range);
    let guess = Premise::Words { numerator, divisor: operands.divisor?, divisors: low };
    let divisors = divisors.intersect(words)?.intersect(whole)?;
    let (divisor, traps) = match question.divisor {
        Divisor::Invariant(_) => (Divisor::Invariant(divisors), Traps::Never),
        // Behind the guard the divider cannot trap.
        _ => (Divisor::Varying(divisors), Traps::OfQuotient),
    };
    // The fallback's own set-up is long, so a better reciprocal adds little to it.
    let setting = Setting { runs_long: true, ..question.setting };
    let question =
        Question { range: question.range.intersect(words)?, divisor, traps, setting, ..*question };
    Some(Proposal { question, guesses: vec![guess], ..proposal.clone() })
}
