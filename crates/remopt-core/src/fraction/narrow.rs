//! The paper's fraction: one multiply.
//!
//! With `c·d = m + e` and `n = q·d + r`, multiplying out gives `(c·n - q·m)·d = r·m + e·n`. So
//! `c·n mod m` is a fraction with `E = e·n`, which has the sign of `n` because `e > 0`.

use super::{Fraction, reciprocal};
use crate::bits::mask;
use crate::problem::Problem;
use crate::recipe::{Binary, Shift};

/// The paper's Algorithm 2: the least `F` for which `e·N < 2^F`, if there is one up to 64.
fn least_bits(d: u128, largest: u128) -> Option<u32> {
    let first = crate::bits::length(d.max(largest));
    (first..=64).find(|&bits| reciprocal(d, bits).1.saturating_mul(largest) < 1 << bits)
}

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    let doubled = (2 * problem.width).min(64);
    let mut sizes = vec![32, 64, doubled];
    sizes.extend(least_bits(problem.d, problem.largest()));
    sizes.sort_unstable();
    sizes.dedup();
    sizes.retain(|&bits| problem.d < 1 << bits);

    let mut all = Vec::new();
    for bits in sizes {
        let (c, e) = reciprocal(problem.d, bits);
        let word = bits.next_power_of_two().max(32);
        let spare = word - bits;
        // The reduction modulo m is a mask, or a shift down if c is first shifted up.
        for shift in if spare == 0 { vec![0] } else { vec![0, spare] } {
            let (mut builder, n) = problem.start(word);
            let product = builder.with_constant(Binary::Mul, n, c << shift);
            let value = match shift {
                0 => builder.with_constant(Binary::And, product, mask(bits)),
                _ => builder.shift(Shift::Right, product, shift),
            };
            all.push(Fraction {
                builder,
                value,
                bits,
                error: e.saturating_mul(problem.largest()),
                rounded_down: false,
                sign: None,
                label: format!("F = {bits}{}", if shift == 0 { "" } else { " by shift" }),
                textbook: bits == doubled && shift == 0,
            });
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_table_1() {
        assert_eq!(least_bits(6, 63), Some(8));
        let (c, _) = reciprocal(6, 8);
        assert_eq!(c, 43);
        assert!((0..64).all(|n| (c * n % 256) * 6 / 256 == n % 6));
    }
}
