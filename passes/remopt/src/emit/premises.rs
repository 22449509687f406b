//! Code that tests what a recipe relies on, for guards and for the self-check.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use remopt_core::arith::bits::{Cond, mask, sign_bit};
use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};
use remopt_core::recipe::Shift;

use super::constants;
use super::lower::{by_words, compare_with, shift_by};
use crate::decide::{Operands, Premise};

/// All that the question says of its operands, but that a numerator is a multiple. A wrong quotient
/// shows that.
pub(super) fn of_question(question: &Question, operands: &Operands) -> Vec<Premise> {
    let Question { ty, range, divisor, shape, .. } = *question;
    let part = |value: Option<Value>, (low, high): (i128, i128)| {
        let range = match ty.signed {
            true => Range::from_signed(ty.width, low, high),
            false => Range::from_unsigned(ty.width, low as u128, high as u128),
        };
        value.map(|value| Premise::Within(value, range))
    };
    let addend = |bounds: Option<(i128, i128)>| part(operands.addend, bounds?);
    let of_shape = match shape {
        Shape::Plain | Shape::Multiple => [None; 3],
        Shape::Affine(sum) => [part(operands.factor, sum.factor), addend(sum.addend), None],
        Shape::Product(product) => [
            part(operands.factor, product.factor),
            addend(product.addend),
            part(operands.scale, product.scale),
        ],
        Shape::Successor => match divisor.as_constant() {
            Some(bits) => {
                let indices = Range::from_unsigned(ty.width, 0, ty.magnitude(bits) - 1);
                [operands.factor.map(|index| Premise::Within(index, indices)), None, None]
            }
            None => [operands.factor.map(Premise::Below), None, None],
        },
        Shape::Reduced => [Some(Premise::Below(operands.numerator)), None, None],
        Shape::BelowTwice => [Some(Premise::BelowTwice(operands.numerator)), None, None],
    };
    // A constant divisor may stand for several, and need not be the operand.
    let of_divisor = divisor
        .as_constant()
        .is_none()
        .then(|| Premise::Within(operands.divisor, divisor.range(ty.width)));
    [Some(Premise::Within(operands.numerator, range)), of_divisor]
        .into_iter()
        .chain(of_shape)
        .flatten()
        .collect()
}

/// Conditions of which at least one is set exactly when the premise is false.
pub(super) fn violations(
    cursor: &mut FuncCursor<'_>,
    premise: Premise,
    question: &Question,
    divisor: Value,
) -> Vec<Value> {
    let width = question.ty.width;
    let is_signed = question.ty.signed && !question.divisor.range(width).is_non_negative();
    let size =
        |cursor: &mut FuncCursor<'_>| if is_signed { magnitude(cursor, divisor) } else { divisor };
    match premise {
        Premise::Within(value, range) => outside(cursor, value, range),
        Premise::Below(value) => {
            let size = size(cursor);
            vec![cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, value, size)]
        }
        Premise::Unchanged(value) => vec![cursor.ins().icmp(IntCC::NotEqual, value, divisor)],
        // These are the recipe's own steps, so the test costs one comparison.
        Premise::BelowTwice(value) if !is_signed && width <= 64 => {
            let under =
                if question.ty.signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
            let (is_short, lowered) =
                (cursor.ins().icmp(under, value, divisor), cursor.ins().isub(value, divisor));
            let reduced = cursor.ins().select(is_short, value, lowered);
            vec![cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, reduced, divisor)]
        }
        Premise::BelowTwice(value) if width == 128 => {
            let size = size(cursor);
            let reduced = cursor.ins().isub(value, size);
            let [once, twice] = [value, reduced]
                .map(|each| cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, each, size));
            let negative = question.ty.signed.then(|| compare_with(cursor, Cond::Slt, value, 0));
            [cursor.ins().band(once, twice)].into_iter().chain(negative).collect()
        }
        Premise::BelowTwice(value) => {
            // Half of a negative value is at least the second of these.
            let (size, ty) = (size(cursor), cursor.func.dfg.value_type(value));
            let least = constants::plain(cursor, ty, sign_bit(width) / 2);
            let limit = cursor.ins().umin(size, least);
            let half = shift_by(cursor, Shift::Right, value, 1);
            vec![cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, half, limit)]
        }
    }
}

/// One comparison for each reading that bounds the value.
fn outside(cursor: &mut FuncCursor<'_>, value: Value, range: Range) -> Vec<Value> {
    let (width, ty) = (range.width(), cursor.func.dfg.value_type(value));
    let mut readings = vec![range.ends(false), range.ends(true)];
    readings.dedup();
    readings.retain(|&(low, high)| high.wrapping_sub(low) & mask(width) != mask(width));
    let test = |(low, high): (u128, u128)| {
        if low <= 1 && high == sign_bit(width) - 1 {
            return compare_with(cursor, if low == 0 { Cond::Slt } else { Cond::Sle }, value, 0);
        }
        let least = constants::plain(cursor, ty, low);
        let distance = if low == 0 { value } else { cursor.ins().isub(value, least) };
        compare_with(cursor, Cond::Ugt, distance, high.wrapping_sub(low))
    };
    readings.into_iter().map(test).collect()
}

/// The absolute value, to be read as unsigned.
pub(super) fn magnitude(cursor: &mut FuncCursor<'_>, value: Value) -> Value {
    if cursor.func.dfg.value_type(value) != types::I128 {
        return cursor.ins().iabs(value);
    }
    let is_negative = compare_with(cursor, Cond::Slt, value, 0);
    negate_if(cursor, is_negative, value)
}

/// For 128 bits.
pub(super) fn negate_if(cursor: &mut FuncCursor<'_>, condition: Value, value: Value) -> Value {
    let zero = constants::plain(cursor, types::I128, 0);
    let negated = cursor.ins().isub(zero, value);
    by_words(cursor, negated, value, |cursor, a, b| cursor.ins().select(condition, a, b))
}
