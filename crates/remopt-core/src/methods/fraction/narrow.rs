//! The paper's fraction: one multiply.
//!
//! With `c·d = m + e` and `n = q·d + r`, multiplying out gives `(c·n - q·m)·d = r·m + e·n`. So
//! `c·n mod m` is a fraction with `E = e·n`, which has the sign of `n` because `e > 0`.

use super::value::Fraction;
use crate::arith::bits::mask;
use crate::arith::modular::reciprocal;
use crate::question::{Goal, Problem};
use crate::recipe::{Binary, Shift};

/// The paper's Algorithm 2: the least `F` for which `e·N < 2^F`, if there is one up to 64.
fn least_bits(d: u128, largest: u128) -> Option<u32> {
    let first = crate::arith::bits::length(d.max(largest));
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
        let error = e.saturating_mul(problem.largest());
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
            let label = format!("F = {bits}{}", if shift == 0 { "" } else { " by shift" });
            let fraction = Fraction::new(builder, value, bits, error, label);
            all.push(Fraction { textbook: bits == doubled && shift == 0, ..fraction });
        }
        if problem.goal == Goal::Quotient && problem.word() <= 64 {
            all.extend(with_quotient(problem, bits, error));
        }
    }
    all
}

/// The bits of `c·n` above the fraction are `q`, or `q - 1` for a negative `n`.
fn with_quotient(problem: &Problem, bits: u32, error: u128) -> Option<Fraction> {
    let (c, signed) = (reciprocal(problem.d, bits).0, problem.is_signed());
    let (mut builder, n) = problem.start(64);
    let (value, mut quotient) = match (bits, signed) {
        (64, false) => {
            let c = builder.constant(64, c);
            let product = builder.binary(Binary::MulWide, c, n);
            builder.split(product)
        }
        (64, true) => (
            builder.with_constant(Binary::Mul, n, c),
            builder.with_constant(Binary::MulHighSigned, n, c),
        ),
        (32, _) if c.saturating_mul(problem.largest()) >> 63 == 0 => {
            let product = builder.with_constant(Binary::Mul, n, c);
            let kind = if signed { Shift::RightSigned } else { Shift::Right };
            // Cranelift would turn a truncation into a second multiply.
            let low = builder.with_constant(Binary::And, product, mask(32));
            (low, builder.shift(kind, product, 32))
        }
        _ => return None,
    };
    if signed {
        let sign = builder.sign_mask(n);
        quotient = builder.sub(quotient, sign);
    }
    let fraction = Fraction::new(builder, value, bits, error, format!("F = {bits}, one product"));
    Some(Fraction { quotient: Some(quotient), textbook: bits == 64, ..fraction })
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
