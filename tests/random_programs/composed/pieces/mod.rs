//! The catalogue: one small piece for each idiom and fact. To cover a new one, add a function here.
//!
//! A piece takes its operands from [`Given`] and returns its result. It calls `miss` to learn which
//! near miss to write, and `aim` to say what the pass must find when the piece stands in a loop
//! whose numerator changes.

mod as_written;
mod divisors;
mod floored;
mod idioms;
mod limbs;
mod numerators;
mod rings;
mod wide;

use super::given::Given;
use crate::random_programs::write::writer::{Value, Writer};

#[derive(Clone, Copy)]
pub struct Piece {
    pub name: &'static str,
    pub write: fn(&Writer, Given) -> Value,
}

macro_rules! pieces {
    ($($file:ident: $($name:ident),*;)*) => {
        &[$($(Piece { name: concat!(stringify!($file), "::", stringify!($name)), write: $file::$name },)*)*]
    };
}

/// The pieces that the pass rewrites at 8 bits.
pub const NARROW: &[Piece] = pieces! {
    idioms: remainder, quotient, by_a_power_of_two, by_an_extreme, unused, tested, as_a_condition, joined, nested, written_out, multiplied_back, pair;
    floored: straight, by_two_remainders, by_a_branch, by_tests_alone;
    as_written: floored_quotient, floored_by_a_negative, pair, made_safe, nested_quotients, floored_otherwise, checked_constant, checked_pair, checked_invariant;
    numerators: masked, extended, behind_a_branch, behind_a_trap, clamped, affine, with_a_constant_remainder, multiple;
    divisors: invariant_remainder, invariant_quotient, invariant_pair, behind_signs, computed, loaded, compared, chosen, shifted;
    limbs: truncated, masked, in_a_smaller_base, shifted;
    rings: outgrown, residue_plus_invariant, below_the_divisor, successor, sum_of_residues, stepped_back, carried_index, counter, bounded_counter;
};

/// The pieces that pay only at 64 or 128 bits. They widen what they are given.
pub const WIDE: &[Piece] = pieces! {
    wide: product, product_by_an_invariant, three_residues, guessed_product, running_sum, modular_product, long_division;
    as_written: mostly_in_a_word, library_call;
};
