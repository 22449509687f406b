//! The numerators that the loops read.

use crate::case::{Case, Loop};

/// Steps in one call. The widest data is then 26 KiB, and every trip count up to 8 divides it.
pub const STEPS: u64 = 1680;

/// The branch loop takes its branch once in this many steps.
const STEPS_PER_MULTIPLE: usize = 240;

/// The largest small operand: a decimal of 15 digits.
const SMALL: u128 = 10u128.pow(15) - 1;

/// Random elements of the case's type, packed into aligned words.
pub fn numerators(case: Case) -> Vec<u128> {
    let mut rng = fastrand::Rng::with_seed(1);
    let unused_bits = 128 - case.ty.width;
    let mut element = |index: usize| {
        let mut size = rng.u128(..=if case.is_small { SMALL } else { case.ty.largest() });
        if matches!(case.kind, Loop::Branch | Loop::HintedBranch) {
            let remainder = size % case.divisor;
            if index.is_multiple_of(STEPS_PER_MULTIPLE) {
                size -= remainder;
            } else if remainder == 0 {
                size = size.abs_diff(1);
            }
        }
        let value = if case.ty.signed && rng.bool() { size.wrapping_neg() } else { size };
        value << unused_bits >> unused_bits
    };
    let per_word = 128 / case.ty.width as usize;
    let word = |first: usize| {
        (0..per_word).fold(0, |word, at| word | element(first + at) << (at as u32 * case.ty.width))
    };
    (0..STEPS as usize).step_by(per_word).map(word).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::signed;

    #[test]
    fn the_branch_is_rarely_taken_even_for_a_small_divisor() {
        let words = numerators(Case::all(&[Loop::Branch], &[signed(64)], &[3])[0]);
        let elements = words.iter().flat_map(|&word| [word as i64, (word >> 64) as i64]);
        assert_eq!(elements.filter(|n| n % 3 == 0).count(), 7);
    }
}
