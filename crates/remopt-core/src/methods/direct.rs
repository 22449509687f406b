//! The direct remainder of Lemire, Kaser and Kurz: multiply the fraction by `d`.
//!
//! `f·d = s·m + E` with `|E| < m`. For `n >= 0`, `E >= 0` and `floor(f·d / m) = s = r`. For
//! `n < 0`, `E < 0` and the floor is `s - 1 = r + (d - 1)`.

use super::{Answer, Decline, Draft};
use crate::bits;
use crate::builder::Builder;
use crate::fraction::{self, Fraction};
use crate::problem::Problem;
use crate::recipe::{Binary, Reg, Shift};
use crate::shift_add::{Product, products};

pub(super) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    fraction::offer_each(problem, |fraction| Ok(drafts(problem, &fraction)))
}

fn drafts(problem: &Problem, fraction: &Fraction) -> Vec<Draft> {
    let finish = |mut builder: Builder, floor: Reg| {
        let remainder = subtract_if_negative(problem, &mut builder, floor, problem.d - 1);
        Draft::new(builder, Answer::Remainder(remainder))
            .labelled(&fraction.label)
            .textbook_if(fraction.textbook)
    };
    if fraction.rounded_down {
        return Vec::new();
    }
    if fraction.bits == 64 {
        let mut builder = fraction.builder.clone();
        let floor = builder.with_constant(Binary::MulHigh, fraction.value, problem.d);
        return vec![finish(builder, floor)];
    }
    // The product fits a register, and the factors of two in d come off the final shift.
    let twos = problem.d.trailing_zeros();
    let odd = problem.d >> twos;
    let word = match fraction.bits + bits::length(odd) {
        0..=32 => 32,
        33..=64 => 64,
        _ => return Vec::new(),
    };
    let draft = |product: Product| {
        let mut builder = fraction.builder.clone();
        let value = builder.resize(fraction.value, word, false);
        let scaled = product.times(&mut builder, value);
        let floor = builder.shift(Shift::Right, scaled, fraction.bits - twos);
        finish(builder, floor).tuned("shift-add", !product.is_multiply())
    };
    products(odd, word).into_iter().map(draft).collect()
}

/// `value`, less `amount` when the numerator is negative.
pub(super) fn subtract_if_negative(
    problem: &Problem,
    builder: &mut Builder,
    value: Reg,
    amount: u128,
) -> Reg {
    if !problem.is_signed() {
        return value;
    }
    let sign = problem.sign_mask(builder, builder.width(value));
    let correction = builder.with_constant(Binary::And, sign, amount);
    builder.sub(value, correction)
}
