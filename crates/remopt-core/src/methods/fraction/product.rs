//! The fraction of `n = x·y + z`, with the reciprocal folded into `y`. Here `m = 2^64`.
//!
//! Let `C·d = m² + ε` with `0 < ε < d`, and `Y = floor(C·y / m) + 1`, which takes two multiplies
//! that do not wait for `x`. Then `α = Y·d - y·m` is above `ε·y/m` by at most `d`. With
//! `c·d = m + e`, the sum `x·Y + z·c` has `E = α·x + e·z`. A bias lifts the least such `E` to zero,
//! which makes the sum a floored fraction.

use super::terms::{Errors, addend_term};
use super::value::Fraction;
use super::wide::terms;
use crate::arith::modular::wide_reciprocal;
use crate::question::{Problem, Product, Shape};
use crate::recipe::{Binary, Input};

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    match problem.shape {
        Shape::Product(product) if problem.d >> 62 == 0 => {
            [false, true].into_iter().filter_map(|wide| fraction(problem, &product, wide)).collect()
        }
        _ => Vec::new(),
    }
}

fn fraction(problem: &Problem, product: &Product, wide_addend: bool) -> Option<Fraction> {
    let (d, least) = (problem.d as i128, product.scale.0);
    let (mut builder, _) = problem.start(64);
    let [x, y] =
        [(Input::Factor, product.factor.0), (Input::Scale, least)].map(|(which, least)| {
            let input = builder.input(which, problem.width);
            builder.resize(input, 64, least < 0)
        });
    let (early, late) = terms(&mut builder, y, wide_reciprocal(1, problem.d), least < 0);
    let raised = builder.with_constant(Binary::Add, early, 1);
    let folded = builder.add(raised, late);
    let scaled = builder.mul(x, folded);

    let Errors(low, high) = Errors::of_product(product.factor, product.scale)?;
    let drift = Errors(d.checked_mul(low.min(0))? >> 64, (d.checked_mul(high.max(0))? >> 64) + 1);
    let errors = Errors::of_product((0, d), product.factor)?.plus(drift)?;
    let (rest, more) = addend_term(problem, &mut builder, product.addend, 64, wide_addend)?;
    let label = if wide_addend { "product, wide addend" } else { "product" };
    errors.plus(more)?.finish(problem, builder, (scaled, rest, 0), 64, label.into())
}
