//! Tells the kind of a divisor, which decides the methods that can serve it.
//!
//! ```text
//! v3 = select v2, 12, 24        ; one of two constants
//! v4 = select v2, 8, 16         ; a power of two
//! v5 = ishl 1, v1               ; a power of two, since the amount is taken modulo the width
//! ```

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::range::Range;
use remopt_core::question::Divisor;

use crate::facts::rules::{Rule, rule};
use crate::facts::{Facts, Point};
use crate::ir::insts::{definition, unary, width};

/// A divisor of no other kind is `Varying`. That includes a constant zero.
pub(super) fn classify(facts: &Facts<'_>, divisor: Value, point: Point) -> Divisor {
    let range = facts.range(divisor, point);
    match (range.as_constant(), choices(facts, divisor)) {
        (Some(0), _) => Divisor::Varying(range),
        (Some(bits), _) => Divisor::Constant(bits),
        (_, Some(both)) if both.iter().all(|bits| bits.is_power_of_two()) => {
            Divisor::PowerOfTwo(range)
        }
        (_, Some([a, b])) if a != 0 && b != 0 => Divisor::Either(a, b),
        _ if is_shifted_one(facts, divisor, point) => Divisor::PowerOfTwo(range),
        _ => Divisor::Varying(range),
    }
}

/// The two constants that a select or a block parameter picks from.
fn choices(facts: &Facts<'_>, value: Value) -> Option<[u128; 2]> {
    let value = facts.source(value);
    let picked = |value: Value| match rule(facts.func, value) {
        Some((inst, Rule::Select)) => facts.func.dfg.inst_args(inst)[1..].try_into().ok(),
        _ => <[_; 2]>::try_from(facts.incoming(value)?)
            .ok()
            .map(|both| both.map(|(_, passed)| passed)),
    };
    let (inner, convert) = match (unary(facts.func, value), rule(facts.func, value)) {
        (Some((_, inner)), Some((_, Rule::Unary(convert)))) => (facts.source(inner), convert),
        _ => (value, (|range, _| range) as fn(Range, u32) -> Range),
    };
    let [a, b]: [Value; 2] = picked(inner)?;
    let converted = |each: Value| {
        let range = Range::constant(width(facts.func, each), facts.constant(each)?);
        convert(range, width(facts.func, value)).as_constant()
    };
    Some([converted(a)?, converted(b)?])
}

/// Whether the value is a power of two shifted left, and not so far that it is zero.
fn is_shifted_one(facts: &Facts<'_>, value: Value, point: Point) -> bool {
    let mut value = facts.source(value);
    if let Some((opcode @ (Opcode::Uextend | Opcode::Sextend), inner)) = unary(facts.func, value)
        && (opcode == Opcode::Uextend || facts.range(inner, point).is_non_negative())
    {
        value = facts.source(inner);
    }
    let Some((Opcode::Ishl, [shifted, _])) = definition(facts.func, value) else { return false };
    facts.constant(shifted).is_some_and(|bits| {
        bits == 1 || (bits.is_power_of_two() && !facts.range(value, point).contains(0))
    })
}
