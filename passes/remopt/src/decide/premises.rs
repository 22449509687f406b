//! What the self-check tests of a question's operands.

use cranelift_codegen::ir::Value;
use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};

use super::edits::{Operands, Premise};

/// All that the question says of its operands, but that a numerator is a multiple. A wrong quotient
/// shows that.
pub(super) fn of_question(question: &Question, operands: &Operands) -> Vec<Premise> {
    let (Question { ty, range, divisor, shape, .. }, numerator) = (*question, operands.numerator);
    let part = |value: Option<Value>, (low, high): (i128, i128)| {
        let range = match ty.signed {
            true => Range::from_signed(ty.width, low, high),
            false => Range::from_unsigned(ty.width, low as u128, high as u128),
        };
        value.map(|value| Premise::Within(value, range))
    };
    let addend = |bounds: Option<(i128, i128)>| part(operands.addend, bounds?);
    let below = |value: Value| match (operands.divisor, divisor.as_constant()) {
        (Some(divisor), _) => Some(Premise::Below { value, divisor }),
        (_, bits) => {
            Some(Premise::Within(value, Range::from_unsigned(ty.width, 0, ty.magnitude(bits?) - 1)))
        }
    };
    let of_shape = match shape {
        Shape::Plain | Shape::Multiple => vec![],
        Shape::Affine(sum) => vec![part(operands.factor, sum.factor), addend(sum.addend)],
        Shape::Product(product) => vec![
            part(operands.factor, product.factor),
            addend(product.addend),
            part(operands.scale, product.scale),
        ],
        Shape::Successor => vec![operands.factor.and_then(below)],
        Shape::Reduced => vec![below(numerator)],
        Shape::BelowTwice => {
            vec![operands.divisor.map(|divisor| Premise::BelowTwice { value: numerator, divisor })]
        }
    };
    let of_divisor = operands.divisor.map(|value| Premise::Within(value, divisor.range(ty.width)));
    let of_numerator = Some(Premise::Within(numerator, range));
    [of_numerator, of_divisor].into_iter().chain(of_shape).flatten().collect()
}
