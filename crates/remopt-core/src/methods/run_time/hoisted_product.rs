//! The remainder of `n = x·y + z + b` by an invariant `d < 2^32`, from its parts. None is negative.
//!
//! The reciprocal is folded into `y`, so `x` reaches the result through two multiplies. With
//! `m = 2^64`, `c = ceil(m / d)` and `c·d = m + e`, where `0 <= e < d`:
//!
//! - `C = ceil(m² / d)` is `c·m - K`, with `K = floor(e·m / d) = e·c - ceil(e² / d)`. As `e² + d < m`,
//!   Barrett's step finds that last quotient without another divide.
//! - `Y = ceil(C·y / m) = c·y - floor(K·y / m)` has the error `α = Y·d - y·m`. Each rounding is upwards
//!   and by less than 1, so `0 <= α < d + y·d / m`. Where `y·d <= m`, that is below `d + 1`.
//!
//! So `f = x·Y + (z + b)·c` is the fraction of `n` with the error `α·x + e·(z + b)`. That is below
//! `m` if `(d + 1)·(x + z + b)` is, and the remainder is then the high word of `f·d`.
//!
//! For `d >= 2`, `c` fits a word. Then `(n - r)·c = q·m + q·e` with `q·e <= n`, so its high word is `q`.

use super::hoisted::{reduce, start};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Affine, Divisor, Product, RunTimeProblem, Shape};
use crate::recipe::{Binary, Builder, Input, Reg};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let question = &problem.question;
    require(matches!(question.divisor, Divisor::Invariant(_)), Decline::NotInvariant)?;
    let (factor, scale, addend, offset) = match question.shape {
        Shape::Affine(Affine { factor, scale, addend, offset, .. }) => {
            (factor, (scale, scale), addend, offset)
        }
        Shape::Product(Product { factor, scale, addend, .. }) => (factor, scale, addend, 0),
        _ => return Err(Decline::NoParts),
    };
    let (d, added) = (problem.d.1, addend.unwrap_or((0, 0)));
    let is_signed = [factor.0, scale.0, added.0, offset].iter().any(|&least| least < 0);
    require(!is_signed && !problem.divisor_signed, Decline::Signed)?;
    require(d >> 32 == 0, Decline::DivisorTooLarge)?;
    let is_exact =
        scale.1 as u128 * d <= 1 << 64 && (factor.1 + added.1 + offset) as u128 * (d + 1) < 1 << 64;
    require(is_exact, Decline::NumeratorTooLarge)?;

    let (mut builder, d, reciprocal) = start(problem);
    let c = builder.with_constant(Binary::Add, reciprocal, 1);
    let part = |builder: &mut Builder, input: Input| {
        let value = builder.input(input, question.ty.width);
        builder.resize(value, 64, false)
    };
    let y = match question.shape {
        Shape::Product(_) => part(&mut builder, Input::Scale),
        _ => builder.constant(64, scale.0 as u128),
    };
    let (x, folded) = (part(&mut builder, Input::Factor), fold(&mut builder, y, d, reciprocal, c));
    let mut fraction = builder.mul(x, folded);
    let rest = match addend.map(|_| part(&mut builder, Input::Addend)) {
        Some(z) => Some(builder.with_constant(Binary::Add, z, offset as u128)),
        None => (offset != 0).then(|| builder.constant(64, offset as u128)),
    };
    if let Some(rest) = rest {
        let term = builder.mul(rest, c);
        fraction = builder.add(term, fraction);
    }
    let r = builder.binary(Binary::MulHigh, d, fraction);
    // In a long division only the remainder is carried, so the quotient can take its time.
    let quotient = matches!(question.shape, Shape::Affine(_)).then(|| {
        let n = problem.numerator(&mut builder, 64);
        if problem.d.0 < 2 {
            return reduce(&mut builder, n, d, reciprocal).1;
        }
        let multiple = builder.sub(n, r);
        builder.binary(Binary::MulHigh, multiple, c)
    });
    Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(r)) }])
}

/// `Y`, modulo `m`.
fn fold(builder: &mut Builder, y: Reg, d: Reg, reciprocal: Reg, c: Reg) -> Reg {
    let e = builder.mul(c, d);
    let (square, most) = (builder.mul(e, e), builder.with_constant(Binary::Sub, d, 1));
    let raised = builder.add(square, most);
    let (_, excess) = reduce(builder, raised, d, reciprocal);
    let scaled = builder.mul(e, c);
    let k = builder.sub(scaled, excess);

    let (whole, part) = (builder.mul(y, c), builder.binary(Binary::MulHigh, y, k));
    builder.sub(whole, part)
}
