//! Sums of fractions. Each term brings an interval of errors, and a bias lifts their least to zero.

use super::value::Fraction;
use super::wide::terms;
use crate::arith::modular::{reciprocal, wide_reciprocal};
use crate::question::Problem;
use crate::recipe::{Binary, Builder, Input, Reg};

/// The least and greatest `E` of a term.
#[derive(Clone, Copy)]
pub(super) struct Errors(pub i128, pub i128);

impl Errors {
    /// For an error per unit in one interval, and a number of units in another.
    pub fn of_product((a, b): (i128, i128), (c, d): (i128, i128)) -> Option<Self> {
        let all = [a.checked_mul(c)?, a.checked_mul(d)?, b.checked_mul(c)?, b.checked_mul(d)?];
        Some(Self(all.into_iter().min()?, all.into_iter().max()?))
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        Some(Self(self.0.checked_add(other.0)?, self.1.checked_add(other.1)?))
    }

    /// The floored fraction `scaled + rest + offset`, whose `E` has these bounds.
    pub fn finish(
        self,
        problem: &Problem,
        mut builder: Builder,
        (scaled, rest, offset): (Reg, Option<Reg>, u128),
        bits: u32,
        label: String,
    ) -> Option<Fraction> {
        let bias = self.0.min(0).unsigned_abs().div_ceil(problem.d);
        let error = (bias * problem.d).checked_add_signed(self.1)?;
        let offset = offset.wrapping_add(bias);
        let value = match rest {
            // The factor is the loop-carried part of a hash, so it waits for one addition only.
            Some(rest) => {
                let rest = builder.with_constant(Binary::Add, rest, offset);
                builder.add(scaled, rest)
            }
            None => builder.with_constant(Binary::Add, scaled, offset),
        };
        Some(Fraction { floored: true, ..Fraction::new(builder, value, bits, error, label) })
    }
}

/// The term of the addend, if there is one. A `wide` term takes two multiplies, and has
/// `-2d < E < d` however large the addend is.
pub(super) fn addend_term(
    problem: &Problem,
    builder: &mut Builder,
    addend: Option<(i128, i128)>,
    bits: u32,
    wide: bool,
) -> Option<(Option<Reg>, Errors)> {
    let Some(bounds) = addend else {
        return (!wide).then_some((None, Errors(0, 0)));
    };
    let input = builder.input(Input::Addend, problem.width);
    let (z, d) = (builder.resize(input, bits, bounds.0 < 0), problem.d as i128);
    if !wide {
        let (c, e) = reciprocal(problem.d, bits);
        let errors = Errors::of_product((e as i128, e as i128), bounds)?;
        return Some((Some(builder.with_constant(Binary::Mul, z, c)), errors));
    }
    (bits == 64 && (bounds.1 - bounds.0) >> 32 != 0).then(|| {
        let (early, late) = terms(builder, z, wide_reciprocal(1, problem.d), bounds.0 < 0);
        (Some(builder.add(early, late)), Errors(-2 * d, d))
    })
}
