//! The direct remainder of Lemire, Kaser and Kurz: multiply the fraction by `d`.
//!
//! `f·d = s·m + E` with `|E| < m`. For `n >= 0`, `E >= 0` and `floor(f·d / m) = s = r`. For
//! `n < 0`, `E < 0` and the floor is `s - 1 = r + (d - 1)`. A floored fraction gives `n mod d`.

use crate::arith::bits;
use crate::methods::decline::Decline;
use crate::methods::draft::{Answer, Draft};
use crate::methods::fraction::{self, Fraction};
use crate::question::Problem;
use crate::recipe::shift_add::{Product, products};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    fraction::offer_each(problem, |fraction| Ok(drafts(problem, &fraction)))
}

fn drafts(problem: &Problem, fraction: &Fraction) -> Vec<Draft> {
    let finish = |mut builder: Builder, floor: Reg| {
        let remainder = fraction.give_sign(problem, &mut builder, floor, problem.d - 1);
        Draft { quotient: fraction.quotient, ..Draft::new(builder, Answer::Remainder(remainder)) }
            .labelled(&fraction.label)
            .textbook_if(fraction.textbook)
    };
    if fraction.rounded_down {
        return Vec::new();
    }
    if fraction.bits == 64 {
        let mut builder = fraction.builder.clone();
        // `mulx` wants its first operand in rdx, where a constant can stay.
        let d = builder.constant(64, problem.d);
        let floor = builder.binary(Binary::MulHigh, d, fraction.value);
        let subtracted = one_subtraction(problem, fraction)
            .map(|(builder, floor)| finish(builder, floor).tuned("shift-add", true));
        return [finish(builder, floor)].into_iter().chain(subtracted).collect();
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

/// For `d = 2^j - 2^k`, `f - (f >> (j - k))` is `ceil(f·d / 2^j)` and cannot overflow. Rounding up
/// adds less than `2^j` to `E`, so the top `j` bits are the floor if `E + 2^j <= m`.
fn one_subtraction(problem: &Problem, fraction: &Fraction) -> Option<(Builder, Reg)> {
    let (j, k) = (bits::length(problem.d), problem.d.trailing_zeros());
    let exact = problem.d == (1 << j) - (1 << k) && fraction.error + (1 << j) <= fraction.modulus();
    // After the four multiplies of a 128-bit numerator, the shifts measure slower than a fifth.
    (exact && (fraction.floored || !problem.is_signed()) && problem.word() <= 64).then(|| {
        let mut builder = fraction.builder.clone();
        let part = builder.shift(Shift::Right, fraction.value, j - k);
        let scaled = builder.sub(fraction.value, part);
        let floor = builder.shift(Shift::Right, scaled, fraction.bits - j);
        (builder, floor)
    })
}
