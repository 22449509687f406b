//! What each method offers, and why it declines a question close by.

use crate::arith::bits::Cond;
use crate::methods::Decline::*;
use crate::question::{Question, Shape};
use crate::testing::{I32, I64, U32, U64, U128, check, compared, quotient, shaped, up_to};

#[test]
fn trivial_needs_a_result_that_the_range_settles() {
    check("trivial", up_to(99, Question::new(U32, 100)), Ok("one period"));
    check("trivial", up_to(100, Question::new(U32, 100)), Err(NotTrivial));
    check("trivial", compared(Question::new(U32, 7), Cond::Eq, 7), Ok("constant"));
    check("trivial", compared(Question::new(U32, 7), Cond::Eq, 6), Err(NotTrivial));
}

#[test]
fn mask_needs_a_power_of_two() {
    check("mask", Question::new(I32, 8), Ok("select"));
    check("mask", Question { floored: true, ..Question::new(I32, 8) }, Ok("floored"));
    check("mask", Question::new(I32, 12), Err(NotPowerOfTwo));
}

#[test]
fn exact_needs_a_known_multiple() {
    check("exact", shaped(Shape::Multiple, quotient(Question::new(I64, 24))), Ok(""));
    check("exact", quotient(Question::new(I64, 24)), Err(NotMultiple));
}

#[test]
fn subtract_serves_at_most_three_quotients() {
    check("subtract", up_to(299, Question::new(U32, 100)), Ok(""));
    check("subtract", up_to(300, Question::new(U32, 100)), Err(NumeratorTooLarge));
    check("subtract", shaped(Shape::Successor, up_to(7, Question::new(U32, 7))), Ok("successor"));
}

#[test]
fn mersenne_needs_one_less_than_a_power_of_two() {
    check("mersenne", Question::new(U32, 7), Ok(""));
    check("mersenne", Question::new(U32, 9), Err(NotMersenne));
}

#[test]
fn lkk_answers_only_tests() {
    check("lkk", compared(Question::new(U32, 95), Cond::Eq, 0), Ok(""));
    check("lkk", compared(Question::new(I32, 95), Cond::Sgt, 40), Ok(""));
    check("lkk", Question::new(U32, 95), Err(NotATest));
}

#[test]
fn inverse_tests_for_one_remainder() {
    check("inverse", compared(Question::new(U64, 10), Cond::Eq, 3), Ok("offset after"));
    check("inverse", compared(Question::new(U64, 10), Cond::Ult, 3), Err(NotOneRemainder));
}

#[test]
fn coarse_tests_a_numerator_of_one_word() {
    check("coarse", compared(Question::new(U64, 10), Cond::Uge, 5), Ok(""));
    check("coarse", compared(Question::new(U32, 10), Cond::Uge, 5), Err(NotOneWord));
}

#[test]
fn direct_needs_a_remainder_to_read_from_its_fraction() {
    check("direct", Question::new(U32, 95), Ok(""));
    check("direct", Question::new(I32, 95), Ok(""));
    check("direct", Question::new(U32, 64), Err(PowerOfTwo));
    check("direct", quotient(Question::new(U32, 95)), Err(QuotientAlone));
}

#[test]
fn quotient_has_three_ways_round_a_reciprocal_that_is_too_long() {
    check("quotient", quotient(Question::new(U64, 7)), Ok("fix-up"));
    check("quotient", quotient(Question::new(U64, 7)), Ok("rounded down"));
    check("quotient", quotient(Question::new(U64, 14)), Ok("shift first"));
    check("quotient", quotient(Question::new(U64, 16)), Err(PowerOfTwo));
}

#[test]
fn quotient_wide_serves_quotients_of_two_words() {
    check("quotient-wide", quotient(Question::new(U128, 10)), Ok(""));
    check("quotient-wide", quotient(Question::new(U64, 10)), Err(NumeratorFitsWord));
    check("quotient-wide", Question::new(U128, 10), Err(NotAQuotient));
}

#[test]
fn reciprocal_and_barrett_meet_where_the_divisor_outgrows_a_word() {
    let [one_word, two_words] = [(1 << 64) - 59, (1 << 64) + 13].map(|d| Question::new(U128, d));
    check("reciprocal", one_word, Ok(""));
    check("reciprocal", two_words, Err(DivisorTooLarge));
    check("reciprocal", Question::new(U128, (1 << 62) - 1), Err(DivisorTooSmall));
    check("barrett", two_words, Ok(""));
    check("barrett", one_word, Err(DivisorTooSmall));
}
