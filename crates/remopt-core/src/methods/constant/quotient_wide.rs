//! The quotient of a 128-bit numerator as the top of `c·n`, from four products of words.
//!
//! The argument is that of the `quotient` method. Let `s = 128 + l`, and `n <= N`. Rounded up,
//! `c·d = 2^s + e` and `c·n >> s` is `q` if `e·N < 2^s`. Rounded down, `c·d = 2^s - e` and
//! `(c·n + c) >> s` is `q` if `e·(N + 1) <= 2^s`. The two values of `e` add up to `d`, so for
//! `l = floor(log2 d)` one of them is below `2^l`, and `c` still fits two words.
//!
//! A product of two words has room for two more words, so no sum of the columns overflows.

use crate::arith::bits::length;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Problem};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(!problem.d.is_power_of_two(), Decline::PowerOfTwo)?;
    require(problem.word() == 128, Decline::NumeratorFitsWord)?;
    require(problem.goal == Goal::Quotient, Decline::NotAQuotient)?;
    require(!problem.is_signed(), Decline::Signed)?;
    let Reciprocal { c, l, rounded_down } = reciprocal(problem.d, problem.above);

    let (mut builder, n) = problem.start(128);
    let (n0, n1) = builder.split(n);
    let [c0, c1] = [c, c >> 64].map(|word| builder.constant(64, word));
    let [raise0, raise1] = [c0, c1].map(|word| rounded_down.then_some(word));
    let (_, carried) = column(&mut builder, (c0, n0), [raise0, None]);
    let (middle, upper) = column(&mut builder, (c0, n1), [None, Some(carried)]);
    let (_, carried) = column(&mut builder, (c1, n0), [raise1, Some(middle)]);
    let (low, high) = column(&mut builder, (c1, n1), [Some(upper), Some(carried)]);

    let top = builder.shift(Shift::Right, high, l % 64);
    let (q0, q) = if l < 64 {
        let q0 = builder.funnel(low, high, l);
        (q0, builder.binary(Binary::Concat, q0, top))
    } else {
        (top, builder.resize(top, 128, false))
    };
    let (n, factor) = if problem.d >> 64 == 0 { (n0, q0) } else { (n, q) };
    let multiple = builder.with_constant(Binary::Mul, factor, problem.d);
    let r = builder.sub(n, multiple);
    let draft = Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) };
    Ok(vec![draft.tuned("rounded down", rounded_down)])
}

/// The low and high words of `a·b` plus the addends.
fn column(builder: &mut Builder, (a, b): (Reg, Reg), addends: [Option<Reg>; 2]) -> (Reg, Reg) {
    let product = builder.binary(Binary::MulWide, a, b);
    let sum = addends.into_iter().flatten().fold(product, |sum, word| {
        let addend = builder.resize(word, 128, false);
        builder.add(sum, addend)
    });
    builder.split(sum)
}

struct Reciprocal {
    c: u128,
    l: u32,
    rounded_down: bool,
}

/// The exact one that rounds up with the least `l`, or else the one that rounds down.
fn reciprocal(d: u128, largest: u128) -> Reciprocal {
    let mut c = u128::MAX / d;
    let mut short = c.wrapping_mul(d).wrapping_neg();
    for l in 0..=d.ilog2() {
        if l > 0 {
            let carries = short >= d - short;
            c = 2 * c + u128::from(carries);
            short = if carries { short - (d - short) } else { 2 * short };
        }
        // Either bound puts `e·N` below `2^s`, and each is tight at a power of two.
        let e = d - short;
        let bits = (length(e) + length(largest - 1)).min(length(e - 1) + length(largest));
        if bits <= 128 + l {
            return Reciprocal { c: c + 1, l, rounded_down: false };
        }
    }
    Reciprocal { c, l: d.ilog2(), rounded_down: true }
}
