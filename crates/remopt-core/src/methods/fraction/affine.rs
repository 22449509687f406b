//! The fraction of `n = a·x + z + b`, straight from `x` and `z`.
//!
//! Take integers with `A·d = a·m + α`, `C·d = m + γ` and `B·d = b·m + β`. Then
//! `(A·x + C·z + B)·d = n·m + α·x + γ·z + β`, so the sum modulo `m` has `E = α·x + γ·z + β`.
//!
//! - `A = a·c`, `C = c` and `B = b·c` give `E = e·n`, which has the sign of `n`: a fraction.
//! - Rounding each of `a·m/d`, `m/d` and `b·m/d` up keeps `α`, `γ` and `β` in `0..d`, so the error
//!   does not grow with `a`. With a bias for negative `x` and `z`, that is a floored fraction.

use super::terms::{Errors, addend_term};
use super::value::Fraction;
use crate::arith::modular::reciprocal;
use crate::question::{Affine, Problem, Shape};
use crate::recipe::{Binary, Builder, Input, Reg};

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    let Shape::Affine(affine) = problem.shape else {
        return Vec::new();
    };
    let mut all = Vec::new();
    for bits in [32, 64].into_iter().filter(|&bits| problem.d < 1 << bits) {
        if problem.remainder_is_signed() {
            all.extend(scaled(problem, &affine, bits));
        }
        all.extend(
            [false, true].into_iter().filter_map(|wide| rounded(problem, &affine, bits, wide)),
        );
    }
    all
}

fn factor_term(problem: &Problem, affine: &Affine, bits: u32, scale: u128) -> (Builder, Reg) {
    let (mut builder, _) = problem.start(bits);
    let input = builder.input(Input::Factor, problem.width);
    let x = builder.resize(input, bits, affine.factor.0 < 0);
    let term = builder.with_constant(Binary::Mul, x, scale);
    (builder, term)
}

fn scaled(problem: &Problem, affine: &Affine, bits: u32) -> Option<Fraction> {
    let (c, e) = reciprocal(problem.d, bits);
    let times_c = |k: i128| (k as u128).wrapping_mul(c);
    let (mut builder, term) = factor_term(problem, affine, bits, times_c(affine.scale));
    let (rest, _) = addend_term(problem, &mut builder, affine.addend, bits, false)?;
    let sign = sign_of_total(problem, affine, &mut builder);
    let (parts, label) = ((term, rest, times_c(affine.offset)), format!("affine, F = {bits}"));
    let sum = Errors(0, 0).finish(problem, builder, parts, bits, label)?;
    Some(Fraction { floored: false, error: e.saturating_mul(problem.largest()), sign, ..sum })
}

fn rounded(problem: &Problem, affine: &Affine, bits: u32, wide_addend: bool) -> Option<Fraction> {
    let d = problem.d;
    // Whole multiples of d in a and b add whole multiples of m, which vanish.
    let round_up = |k: i128| {
        let scaled = (k.rem_euclid(d as i128) as u128) << bits;
        (scaled.div_ceil(d), (scaled.next_multiple_of(d) - scaled) as i128)
    };
    let ((scale, alpha), (offset, beta)) = (round_up(affine.scale), round_up(affine.offset));
    let (mut builder, term) = factor_term(problem, affine, bits, scale);
    let (rest, more) = addend_term(problem, &mut builder, affine.addend, bits, wide_addend)?;
    let errors = Errors::of_product((alpha, alpha), affine.factor)?.plus(Errors(beta, beta))?;
    let kind = if problem.remainder_is_signed() { "floored affine" } else { "affine" };
    let label = format!("{kind}, F = {bits}{}", if wide_addend { ", wide addend" } else { "" });
    errors.plus(more)?.finish(problem, builder, (term, rest, offset), bits, label)
}

/// Without `z`, `a·x + b < 0` exactly when `±x + floor(b / |a|) < 0`, which needs no multiply. That
/// sum is no larger than `n`, so it fits.
fn sign_of_total(problem: &Problem, affine: &Affine, builder: &mut Builder) -> Option<Reg> {
    if affine.addend.is_some() || affine.scale == 0 {
        return None;
    }
    let x = builder.input(Input::Factor, problem.width);
    let x = builder.resize(x, 64, affine.factor.0 < 0);
    let threshold = builder.constant(64, affine.offset.div_euclid(affine.scale.abs()) as u128);
    Some(if affine.scale < 0 { builder.sub(threshold, x) } else { builder.add(x, threshold) })
}
