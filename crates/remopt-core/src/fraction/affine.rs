//! The fraction of `n = a·x + y + b`, straight from `x` and `y`.
//!
//! Take integers with `A·d = a·m + α`, `C·d = m + γ` and `B·d = b·m + β`. Then
//! `(A·x + C·y + B)·d = n·m + α·x + γ·y + β`, so the sum modulo `m` is a fraction with
//! `E = α·x + γ·y + β`, provided that `E` has the sign of `n`. Two choices ensure that:
//!
//! - `A = a·c`, `C = c` and `B = b·c` give `E = e·n`.
//! - Where `x`, `y` and `n` are never negative, rounding each of `a·m/d`, `m/d` and `b·m/d` up
//!   keeps `α`, `γ` and `β` in `0..d`. The error then does not grow with `a`.

use super::{Fraction, reciprocal};
use crate::builder::Builder;
use crate::problem::Problem;
use crate::question::Affine;
use crate::recipe::{Binary, Input, Reg};

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    let Some(affine) = problem.affine else {
        return Vec::new();
    };
    let sizes = [32, 64].into_iter().filter(|&bits| problem.d < 1 << bits);
    sizes.map(|bits| fraction(problem, &affine, bits)).collect()
}

fn fraction(problem: &Problem, affine: &Affine, bits: u32) -> Fraction {
    let d = problem.d;
    let (c, e) = reciprocal(d, bits);
    let addend = affine.addend.unwrap_or((0, 0));
    let parts_signed = affine.factor.0 < 0 || addend.0 < 0;
    let (scale, offset, error) = if parts_signed || problem.is_signed() {
        let times_c = |k: i128| (k as u128).wrapping_mul(c);
        (times_c(affine.scale), times_c(affine.offset), e.saturating_mul(problem.largest()))
    } else {
        // Whole multiples of d in a and b add whole multiples of m, which vanish.
        let round_up = |k: i128| {
            let scaled = (k.rem_euclid(d as i128) as u128) << bits;
            (scaled.div_ceil(d), scaled.next_multiple_of(d) - scaled)
        };
        let ((scale, alpha), (offset, beta)) = (round_up(affine.scale), round_up(affine.offset));
        (
            scale,
            offset,
            (alpha * affine.factor.1 as u128 + beta).saturating_add(e * addend.1 as u128),
        )
    };

    let (mut builder, _) = problem.start(bits);
    let mut term = |which: Input, least: i128, multiplier: u128| {
        let input = builder.input(which, problem.width);
        let input = builder.resize(input, bits, least < 0);
        builder.with_constant(Binary::Mul, input, multiplier)
    };
    let scaled = term(Input::Factor, affine.factor.0, scale);
    let value = match affine.addend.map(|(least, _)| term(Input::Addend, least, c)) {
        // The factor is the loop-carried part of a hash, so it waits for one addition only.
        Some(extra) => {
            let rest = builder.with_constant(Binary::Add, extra, offset);
            builder.add(scaled, rest)
        }
        None => builder.with_constant(Binary::Add, scaled, offset),
    };
    let sign = sign_of_total(problem, affine, &mut builder);
    Fraction {
        builder,
        value,
        bits,
        error,
        rounded_down: false,
        sign,
        label: format!("affine, F = {bits}"),
        textbook: false,
    }
}

/// Without `y`, `a·x + b < 0` exactly when `±x + floor(b / |a|) < 0`, which needs no multiply. That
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
