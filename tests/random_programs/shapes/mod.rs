//! The shapes and facts that the pass knows. Each function writes one, in the writer's form.

mod apart;
pub mod checked;
mod counters;
mod divisors;
mod floored;
mod products;
mod quotients;
mod ranges;
mod rings;
pub mod rounded;
mod together;
mod traps;
mod versions;
mod wide;

use super::write::writer::{Value, Writer};

#[derive(Clone, Copy)]
pub struct Shape {
    pub name: &'static str,
    pub write: fn(&Writer) -> Value,
}

macro_rules! shapes {
    ($($file:ident: $($name:ident),*;)*) => {
        &[$($(Shape { name: concat!(stringify!($file), "_", stringify!($name)), write: $file::$name },)*)*]
    };
}

pub const SHAPES: &[Shape] = shapes! {
    apart: family, both_signs, stale_divisor, nest_beside_a_quotient, constant_behind_a_branch;
    checked: by_a_constant, by_any_value, from_memory, by_an_invariant, pair_by_an_invariant;
    counters: bounded, resumed, by_a_length, in_a_row, irregular, with_its_negation;
    divisors: shifted, chosen, from_another_site, from_a_wide_site, loaded, rarely_changed, loaded_behind_a_test, short_walk;
    floored: by_a_constant, by_a_power_of_two, by_tests_alone, by_an_invariant;
    products: factorial, polynomial, hash, butterflies, power, independent, scaled_sum, running_sum;
    quotients: by_a_constant, exact, constant_pair, digits, by_an_invariant, coordinates, long_division;
    ranges: behind_a_branch, clamped_by_a_select, chosen_by_a_select, behind_a_trap, behind_a_table, below_the_divisor;
    rings: stepped, kept_in_memory, added, stepped_back;
    rounded: by_a_constant, by_a_negative, by_offsets, twice;
    together: two_tests, nested, leap_year, multiplied_back, tallied;
    traps: guarded, in_order, by_a_constant;
    versions: one_after_another, left_early, of_mixed_signs;
    wide: by_a_constant, by_any_value, modular_product;
};
