//! The helper of the methods' unit tests, and short ways to write their questions.

use crate::arith::bits::{Cond, IntType, mask};
use crate::arith::range::Range;
use crate::methods::Decline;
use crate::plan::{survey, table};
use crate::question::{Question, Shape, Want};
use crate::recipe::{Input, Recipe};

pub const U32: IntType = IntType { width: 32, signed: false };
pub const I32: IntType = IntType { width: 32, signed: true };
pub const U64: IntType = IntType { width: 64, signed: false };
pub const I64: IntType = IntType { width: 64, signed: true };
pub const U128: IntType = IntType { width: 128, signed: false };

/// Asserts that `method` declines the question for the expected reason, or else offers a recipe
/// whose variant contains the expected text. Every offer must agree with true division at the
/// boundaries.
#[track_caller]
pub fn check(method: &str, question: Question, expected: Result<&str, Decline>) {
    let found = survey(&question, &table::X86_64).into_iter().find(|(name, _)| *name == method);
    match (found.expect("the method is asked").1, expected) {
        (Ok(candidates), Ok(variant)) => {
            let offered: Vec<&str> = candidates.iter().map(|it| it.variant.as_str()).collect();
            assert!(offered.iter().any(|it| it.contains(variant)), "{question}: {offered:?}");
            candidates.iter().for_each(|it| compare_with_division(&question, &it.recipe));
        }
        (offered, _) => assert_eq!(offered.err(), expected.err(), "{method} on {question}"),
    }
}

fn compare_with_division(question: &Question, recipe: &Recipe) {
    let (ty, mut compared) = (question.ty, 0);
    let (least, most) = question.divisor.range(ty.width).ends(ty.signed);
    let divisors = [least, most, 1, 7, 8].into_iter();
    for d in divisors.filter(|&d| d != 0 && question.divisor.can_be(d, ty.width)) {
        let (low, high) = question.range.ends(ty.signed);
        let multiples = [low, high].map(|end| end.wrapping_sub(ty.remainder(end, d)));
        let boundaries = [low, high, 0, d, ty.negate(d)].into_iter().chain(multiples);
        let around = |n: u128| [n.wrapping_sub(1), n, n.wrapping_add(1)];
        for n in boundaries.flat_map(around).map(|n| n & mask(ty.width)) {
            let Some(factor) = factor(question, n, d) else { continue };
            let values = recipe.evaluate(|input| match input {
                Input::Numerator => n,
                Input::Divisor => d,
                _ => factor,
            });
            assert_eq!(values[recipe.result], question.answer(n, d), "{question}: {n}, {d}");
            if let Some(quotient) = recipe.quotient {
                assert_eq!(values[quotient], question.divide(n, d).0, "{question}: {n}, {d}");
            }
            compared += 1;
        }
    }
    assert!(compared > 0, "{question}: no boundary fits the question");
}

/// The recipe's factor, or zero if it has none. `None` if the question excludes these operands.
fn factor(question: &Question, n: u128, d: u128) -> Option<u128> {
    let (ty, size) = (question.ty, question.ty.magnitude(d));
    let overflows = question.may_overflow() && (n, d) == (1 << (ty.width - 1), mask(ty.width));
    if overflows || !question.range.contains(n) {
        return None;
    }
    match question.shape {
        Shape::Plain => Some(0),
        Shape::Multiple => (ty.remainder(n, d) == 0).then_some(0),
        Shape::Reduced => (n < size).then_some(0),
        Shape::BelowTwice => (n / 2 < size).then_some(0),
        Shape::Successor => n.checked_sub(1).filter(|&x| x < size),
        Shape::Affine(affine) => {
            let (product, scale) = (n - affine.offset as u128, affine.scale as u128);
            product.is_multiple_of(scale).then_some(product / scale)
        }
        Shape::Product(_) => panic!("the helper cannot take a product apart"),
    }
}

pub fn up_to(most: u128, question: Question) -> Question {
    Question { range: Range::from_unsigned(question.ty.width, 0, most), ..question }
}

pub fn quotient(question: Question) -> Question {
    Question { want: Want::Quotient, ..question }
}

pub fn compared(question: Question, cond: Cond, constant: u128) -> Question {
    Question { want: Want::Test(cond, constant), ..question }
}

pub fn shaped(shape: Shape, question: Question) -> Question {
    Question { shape, ..question }
}
