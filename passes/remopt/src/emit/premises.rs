//! Code that tests what a recipe relies on, for guards and for the self-check.
//!
//! ```text
//! Within(v2, 10..=99)      =>      v5 = icmp ugt (v2 - 10), 89       ; set where the premise is false
//! Below(v2, v1)            =>      v6 = icmp uge v2, v1
//! ```
//!
//! The comparisons are unsigned, so a value below the range wraps round and fails them too.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use remopt_core::arith::bits::{Cond, mask, sign_bit};
use remopt_core::arith::range::Range;
use remopt_core::question::Question;
use remopt_core::recipe::{Binary, Shift};

use super::writer::Writer;
use crate::decide::edits::Premise;

/// Conditions of which at least one is set exactly when the premise is false. `early` is the
/// set-up's input.
pub(super) fn violations(
    writer: &mut Writer<'_>,
    premise: Premise,
    question: &Question,
    early: Option<Value>,
) -> Vec<Value> {
    let width = question.ty.width;
    let is_signed = question.ty.signed && !question.divisor.range(width).is_non_negative();
    let size = |writer: &mut Writer<'_>, divisor: Value| match is_signed {
        true => writer.magnitude(divisor),
        false => divisor,
    };
    match premise {
        Premise::Within(value, range) => outside(writer, value, range),
        Premise::Words { numerator, divisor, divisors } => {
            let (low, excess) = low_and_excess(writer, divisor, question.ty.signed);
            let is_wide = has_excess(writer, excess, numerator, question.ty.signed);
            [vec![is_wide], outside(writer, low, divisors)].concat()
        }
        Premise::AsGuessed(value) => {
            vec![writer.compare(Cond::Ne, value, early.expect("the set-up has the guess"))]
        }
        Premise::Below { value, divisor } => {
            let size = size(writer, divisor);
            vec![writer.compare(Cond::Uge, value, size)]
        }
        // These are the recipe's own steps, so the test costs one comparison.
        Premise::BelowTwice { value, divisor } if !is_signed && width <= 64 => {
            let under = if question.ty.signed { Cond::Slt } else { Cond::Ult };
            let is_short = writer.compare(under, value, divisor);
            let lowered = writer.binary(Binary::Sub, value, divisor);
            let reduced = writer.select(is_short, value, lowered);
            vec![writer.compare(Cond::Uge, reduced, divisor)]
        }
        Premise::BelowTwice { value, divisor } if width == 128 => {
            let size = size(writer, divisor);
            let reduced = writer.binary(Binary::Sub, value, size);
            let [once, twice] = [value, reduced].map(|each| writer.compare(Cond::Uge, each, size));
            let negative = question.ty.signed.then(|| writer.compare_with(Cond::Slt, value, 0));
            [writer.ins().band(once, twice)].into_iter().chain(negative).collect()
        }
        Premise::BelowTwice { value, divisor } => {
            // Half of a negative value is at least the second of these.
            let (size, ty) = (size(writer, divisor), writer.type_of(value));
            let least = writer.constant(ty, sign_bit(width) / 2);
            let limit = writer.ins().umin(size, least);
            let half = writer.shift(Shift::Right, value, 1);
            vec![writer.compare(Cond::Uge, half, limit)]
        }
    }
}

/// For a hoisted divisor: a word that is zero exactly when it is a word in `divisors`. The loop
/// then needs neither the divisor nor the bounds in registers.
pub(super) fn divisor_excess(
    writer: &mut Writer<'_>,
    divisor: Value,
    divisors: Range,
    signed: bool,
) -> Value {
    let (low, excess) = low_and_excess(writer, divisor, signed);
    outside(writer, low, divisors).into_iter().fold(excess, |excess, is_outside| {
        let flag = writer.resize(is_outside, I64, false);
        writer.ins().bor(excess, flag)
    })
}

/// Whether the divisor has an excess, or the numerator is no word. One branch serves for both.
pub(super) fn has_excess(
    writer: &mut Writer<'_>,
    mut excess: Value,
    numerator: Option<Value>,
    signed: bool,
) -> Value {
    if let Some(numerator) = numerator {
        let (_, more) = low_and_excess(writer, numerator, signed);
        excess = writer.ins().bor(more, excess);
    }
    writer.compare_with(Cond::Ne, excess, 0)
}

/// The low word, and a word that is zero exactly when the value only extends that.
fn low_and_excess(writer: &mut Writer<'_>, value: Value, signed: bool) -> (Value, Value) {
    let (low, high) = writer.ins().isplit(value);
    if !signed {
        return (low, high);
    }
    let sign = writer.shift(Shift::RightSigned, low, 63);
    (low, writer.ins().bxor(high, sign))
}

/// One comparison for each reading that bounds the value.
fn outside(writer: &mut Writer<'_>, value: Value, range: Range) -> Vec<Value> {
    let (width, ty) = (range.width(), writer.type_of(value));
    let mut readings = vec![range.ends(false), range.ends(true)];
    readings.dedup();
    readings.retain(|&(low, high)| high.wrapping_sub(low) & mask(width) != mask(width));
    let test = |(low, high): (u128, u128)| {
        if (low, high) == (1, mask(width)) {
            return writer.compare_with(Cond::Eq, value, 0);
        }
        if low <= 1 && high == sign_bit(width) - 1 {
            return writer.compare_with(if low == 0 { Cond::Slt } else { Cond::Sle }, value, 0);
        }
        let least = writer.constant(ty, low);
        let distance = if low == 0 { value } else { writer.binary(Binary::Sub, value, least) };
        writer.compare_with(Cond::Ugt, distance, high.wrapping_sub(low))
    };
    readings.into_iter().map(test).collect()
}
