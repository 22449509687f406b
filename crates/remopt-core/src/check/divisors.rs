//! The divisors for which a recipe is proved.

use crate::arith::bits::mask;
use crate::question::{Divisor, Question};

/// How much of a divisor's range a proof covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Every,
    /// The ends of the range, the neighbours of powers of two, and seeded random values.
    Sample,
}

/// How many random divisors are drawn for a run-time recipe. This only bounds work.
const RANDOM_DIVISORS: u32 = 32;
/// How many divisors are proved at 128 bits, where each can take seconds. This only bounds work.
const MOST_WIDE_DIVISORS: usize = 10;

/// Every divisor of up to 16 bits, every constant and power of two, and a sample of other ranges.
pub fn divisors(question: &Question) -> (Vec<u128>, Coverage) {
    let (ty, width) = (question.ty, question.ty.width);
    let (mut all, coverage): (Vec<u128>, _) = match question.divisor {
        Divisor::Constant(value) => (vec![value], Coverage::Every),
        Divisor::Either(a, b) => (vec![a, b], Coverage::Every),
        Divisor::PowerOfTwo(_) => ((0..width).map(|k| 1 << k).collect(), Coverage::Every),
        _ if width <= 16 => ((1..=mask(width)).collect(), Coverage::Every),
        Divisor::Invariant(range) | Divisor::Varying(range) => {
            let ends =
                [range.ends(false), range.ends(true)].into_iter().flat_map(<[u128; 2]>::from);
            let exponents =
                [1, 2, 16, 31, 32, 62, 63, 64, 65, 127].into_iter().filter(|&k| k < width);
            let edges = exponents.flat_map(|k| [(1 << k) - 1, 1 << k, (1 << k) + 1]);
            let most = range.magnitudes(ty.signed).1;
            let sizes = edges.chain(random(most));
            let both_signs =
                sizes.flat_map(|size| [size, if ty.signed { ty.negate(size) } else { size }]);
            (ends.chain(both_signs).collect(), Coverage::Sample)
        }
    };
    all.retain(|&value| value != 0 && question.divisor.can_be(value, width));
    all.sort_unstable();
    all.dedup();
    if width == 128 && coverage == Coverage::Sample {
        all = all.iter().copied().step_by(all.len().div_ceil(MOST_WIDE_DIVISORS).max(1)).collect();
    }
    (all, coverage)
}

/// Values up to `most` of every size, from a linear congruential generator.
fn random(most: u128) -> impl Iterator<Item = u128> {
    let mut state: u128 = 1;
    (0..RANDOM_DIVISORS).map(move |index| {
        state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
        let bits = 128 - most.leading_zeros();
        state.rotate_left(64) % (most >> (bits * index / RANDOM_DIVISORS)).max(1)
    })
}
