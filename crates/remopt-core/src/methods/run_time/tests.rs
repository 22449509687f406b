//! What each method offers, and why it declines a question close by.

use crate::arith::bits::{Cond, IntType, mask};
use crate::arith::range::Range;
use crate::methods::Decline::*;
use crate::question::{Affine, Divisor, Question, Setting, Shape, Traps, Want};
use crate::testing::{I32, I64, U32, U64, U128, check, compared, quotient, shaped};

/// A remainder by an invariant of at most so many bits.
fn by_invariant(ty: IntType, bits: u32) -> Question {
    Question::by(ty, Divisor::Invariant(Range::from_unsigned(ty.width, 0, mask(bits))))
}

fn by_any(ty: IntType) -> Question {
    Question::by(ty, Divisor::Varying(Range::full(ty.width)))
}

#[test]
fn shift_needs_a_power_of_two() {
    check("shift", Question::by(I32, Divisor::PowerOfTwo(Range::full(32))), Ok(""));
    check("shift", by_any(I32), Err(NotPowerOfTwo));
}

#[test]
fn ring_needs_a_numerator_near_the_divisor() {
    check("ring", shaped(Shape::Reduced, by_any(U32)), Ok("reduced"));
    check("ring", shaped(Shape::BelowTwice, by_any(U32)), Ok("below twice"));
    check("ring", shaped(Shape::Successor, by_any(U32)), Ok("successor"));
    check("ring", quotient(shaped(Shape::Successor, by_any(U32))), Err(NoQuotient));
    check("ring", by_any(U32), Err(NotRing));
}

#[test]
fn chosen_needs_two_constants() {
    check("chosen", Question::by(U32, Divisor::Either(12, 24)), Ok("direct"));
    check("chosen", by_any(U32), Err(NotChosen));
}

#[test]
fn hoisted_takes_the_fraction_where_it_is_exact_and_else_barretts_step() {
    check("hoisted", by_invariant(U32, 32), Ok("direct"));
    check("hoisted", compared(by_invariant(U32, 32), Cond::Eq, 0), Ok("lkk"));
    check("hoisted", by_invariant(U64, 64), Ok("barrett"));
    check("hoisted", by_invariant(I64, 64), Ok("signed barrett"));
    check("hoisted", by_invariant(U128, 64), Err(NumeratorTooLarge));
    check("hoisted", by_any(U32), Err(NotInvariant));
}

#[test]
fn hoisted_product_needs_the_parts_and_a_divisor_of_32_bits() {
    let affine = Affine::new(U64, 31, Range::from_unsigned(64, 0, mask(31)), None, 5).unwrap();
    let step =
        |by: Question| Question { shape: Shape::Affine(affine), range: affine.range(U64), ..by };
    check("hoisted-product", step(by_invariant(U64, 32)), Ok(""));
    check("hoisted-product", step(by_invariant(U64, 33)), Err(DivisorTooLarge));
    check("hoisted-product", by_invariant(U64, 32), Err(NoParts));
}

#[test]
fn hoisted_shifted_needs_a_long_run() {
    let setting = Setting { runs_long: true, ..Setting::default() };
    check("hoisted-shifted", Question { setting, ..by_invariant(I64, 64) }, Ok("signed"));
    check("hoisted-shifted", Question { setting, ..by_invariant(U64, 64) }, Err(NumeratorTooLarge));
    check("hoisted-shifted", by_invariant(I64, 64), Err(FewRuns));
}

#[test]
fn hoisted_wide_divides_two_words_by_one() {
    check("hoisted-wide", by_invariant(U128, 62), Ok("two words"));
    check("hoisted-wide", by_invariant(U128, 64), Ok("normalised"));
    check("hoisted-wide", by_invariant(U128, 65), Err(DivisorTooLarge));
    check("hoisted-wide", by_invariant(U64, 64), Err(NumeratorFitsWord));
}

#[test]
fn long_serves_any_divisor_at_128_bits() {
    check("long", by_any(U128), Ok("two words"));
    check("long", by_invariant(U128, 64), Ok("one word"));
    check("long", by_any(U64), Err(NumeratorFitsWord));
}

#[test]
fn divider_needs_leave_to_trap() {
    let pair = Question { want: Want::RemainderAndQuotient, ..by_any(I32) };
    check("divider", Question { traps: Traps::OfRemainder, ..pair }, Ok("remainder first"));
    check("divider", Question { traps: Traps::Averted, ..pair }, Ok("without traps"));
    check("divider", pair, Err(MustNotTrap));
}
