//! A 64-bit fraction of a 128-bit numerator, from one low multiply per limb. Here `m = 2^64`.
//!
//! Write `n = Σ n_i·2^(i·w)`, and let `c_i·d = (2^(i·w) mod d)·m + e_i` with `0 <= e_i < d`.
//! Fractions add, so `Σ c_i·n_i` is one with `E = Σ e_i·n_i`. That is small enough if `d` has
//! fewer than about `63 - w` bits.
//!
//! The limbs need no masks. With `x_i = n >> i·w`, a limb is `n_i = x_i - 2^w·x_(i+1)`, so the sum
//! is `Σ (c_i - 2^w·c_(i-1))·x_i`, and modulo `m` the low word of each `x_i` is enough.

use super::value::Fraction;
use crate::arith::bits::{self, mask};
use crate::question::Problem;
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    if problem.word() < 128 || problem.is_signed() || problem.d >> 32 != 0 {
        return Vec::new();
    }
    [2, 3].map(|limbs| fraction(problem, limbs)).into()
}

fn fraction(problem: &Problem, limbs: u32) -> Fraction {
    let (d, w) = (problem.d, bits::length(problem.above).div_ceil(limbs));
    let (mut builder, n) = problem.start(128);
    let (mut terms, mut error, mut previous) = (Vec::new(), 0, 0u128);
    for shift in (0..limbs).map(|i| i * w) {
        let scaled = ((1 << shift) % d) << 64;
        let c = u128::div_ceil(scaled, d);
        error += (c * d - scaled) * mask(w).min(problem.above >> shift);
        let x = shifted_word(&mut builder, n, shift);
        terms.push(builder.with_constant(Binary::Mul, x, c.wrapping_sub(previous << w)));
        previous = c;
    }
    // The second limb straddles the words, so its term is ready last.
    terms[1..].rotate_left(1);
    let value = terms[1..].iter().fold(terms[0], |sum, &term| builder.add(sum, term));
    Fraction::new(builder, value, 64, error, format!("{limbs} limbs"))
}

/// The low word of `n >> shift`.
fn shifted_word(builder: &mut Builder, n: Reg, shift: u32) -> Reg {
    let (low, high) = builder.split(n);
    if shift < 64 {
        builder.funnel(low, high, shift)
    } else {
        builder.shift(Shift::Right, high, shift - 64)
    }
}
