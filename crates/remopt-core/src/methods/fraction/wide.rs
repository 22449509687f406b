//! A 64-bit fraction of a numerator that is too large for one multiply. Here `m = 2^64`.
//!
//! Let `C·d = m² + e` with `0 < e < d`, and `C = hi·m + lo`. As in the narrow case, `C·n / m` is
//! congruent modulo `m` to `(s·m + e·n/m) / d`, where `|e·n/m| < d`. Its floor is
//! `hi·n + mulhi(lo, n)`, and flooring lowers `E` by less than `d`.
//!
//! - For `n < 0` the floor has `-2d < E < 0`, so it is a fraction.
//! - For `n >= 0` it has `-d < E < d`, and `E >= 0` when `r = 0`, since zero is an integer. One
//!   more is a fraction with `E < 2d`.
//!
//! Fractions add. For `n = n1·m + n0`, the word `n1` takes the reciprocal of `(m mod d) / d` in
//! place of `1 / d`. Two floors plus 2 give `0 < E < 4d`. Only `n1` can be negative, and then two
//! floors less 1 give `-4d < E < 0`.

use super::value::Fraction;
use crate::arith::modular::wide_reciprocal;
use crate::question::Problem;
use crate::recipe::{Binary, Builder, Reg};

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    match problem.word() {
        _ if problem.d >> 63 != 0 => Vec::new(),
        64 if problem.floored => vec![floored(problem)],
        64 => vec![one_word(problem, true), one_word(problem, false)],
        128 => vec![two_words(problem)],
        _ => Vec::new(),
    }
}

/// The two terms of `floor(reciprocal·n / m)` modulo `m`. The first is ready sooner.
pub(super) fn terms(builder: &mut Builder, n: Reg, reciprocal: u128, signed: bool) -> (Reg, Reg) {
    // A signed multiply reads a low word with its top bit set as m less, which `hi` repays.
    let borrow = if signed { (reciprocal >> 63) & 1 } else { 0 };
    let kind = if signed { Binary::MulHighSigned } else { Binary::MulHigh };
    let low_word = builder.constant(64, reciprocal);
    let high = builder.binary(kind, low_word, n);
    (builder.with_constant(Binary::Mul, n, (reciprocal >> 64) + borrow), high)
}

fn one_word(problem: &Problem, rounded_down: bool) -> Fraction {
    let (mut builder, n) = problem.start(64);
    let (mut early, late) =
        terms(&mut builder, n, wide_reciprocal(1, problem.d), problem.is_signed());
    if !rounded_down {
        early = if problem.is_signed() {
            let sign = builder.sign_mask(n);
            let one_unless_negative = builder.with_constant(Binary::Add, sign, 1);
            builder.add(early, one_unless_negative)
        } else {
            builder.with_constant(Binary::Add, early, 1)
        };
    }
    let value = builder.add(early, late);
    let label = if rounded_down { "wide, rounded down" } else { "wide" }.into();
    let fraction = Fraction::new(builder, value, 64, 2 * problem.d - 1, label);
    Fraction { rounded_down, textbook: !rounded_down, ..fraction }
}

/// The floor has `-2d < E < d`, so 2 more make it a floored fraction.
fn floored(problem: &Problem) -> Fraction {
    let (mut builder, n) = problem.start(64);
    let (early, late) = terms(&mut builder, n, wide_reciprocal(1, problem.d), true);
    let raised = builder.with_constant(Binary::Add, early, 2);
    let value = builder.add(raised, late);
    Fraction { floored: true, ..Fraction::new(builder, value, 64, 3 * problem.d, "wide".into()) }
}

fn two_words(problem: &Problem) -> Fraction {
    let d = problem.d;
    let (mut builder, n) = problem.start(128);
    let (low, high) = builder.split(n);
    let (low_early, low_late) = terms(&mut builder, low, wide_reciprocal(1, d), false);
    let (high_early, high_late) =
        terms(&mut builder, high, wide_reciprocal((1 << 64) % d, d), problem.is_signed());
    let bias = builder.constant(64, 2);
    let bias = problem.less_if_negative(&mut builder, bias, 3, None);
    let raised = builder.add(low_early, bias);
    // Cranelift multiplies in the order of the sum, so this puts a short multiply last.
    let (low_sum, high_sum) = (builder.add(raised, low_late), builder.add(high_late, high_early));
    let value = builder.add(low_sum, high_sum);
    Fraction { textbook: true, ..Fraction::new(builder, value, 64, 4 * d - 1, "two words".into()) }
}
