//! Pulley. Its interpreter takes about as long over one instruction as over another, so that time is
//! the unit here in place of a cycle.

use super::{preparing, serial};
use crate::arith::bits;
use crate::plan::table::{CAUTIOUS, CostTable, Family, Price, SIMPLE};
use crate::recipe::{Binary, Op, Recipe, Reg, Shift, Step, Unary};

const fn taking(time: f32) -> Price {
    Price { latency: time, slots: time, ..SIMPLE }
}

/// Fitted to the benchmark's loops on AMD Zen. A high multiply is among the instructions that are
/// decoded in two steps, and measures from 1.5 to 4 of the others, depending on the loop.
const UNROLLED: CostTable = CostTable {
    family: Family::Pulley,
    issue_width: 1.0,
    is_in_order: true,
    constant_share: 0.125,
    has_handicap: true,
    rotate: taking(2.0),
    multiply_32: SIMPLE,
    multiply_64: SIMPLE,
    multiply_high: taking(1.5),
    divide_32: SIMPLE,
    divide_64: SIMPLE,
    ..CAUTIOUS
};

/// A recipe must gain whether a block builds its constants for one site or for eight, and at either
/// price of a high multiply.
pub const TABLE: CostTable = CostTable {
    constant_share: 1.0,
    multiply_high: taking(4.0),
    also: &[
        UNROLLED,
        CostTable { multiply_high: taking(4.0), ..UNROLLED },
        CostTable { constant_share: 1.0, ..UNROLLED },
    ],
    ..UNROLLED
};

/// What a recipe must save before it counts as a gain, fitted to the benchmark's loops.
///
/// Sequences of one length measure up to a third apart, so each result pays one instruction. A narrow
/// one is extended in order to be hidden from the optimiser. A test is extended twice and is no longer
/// part of its branch, which measures as eight.
pub(in crate::plan) fn handicap(recipe: &Recipe) -> f32 {
    let of = |output: Reg| match recipe.steps[output] {
        Step { op: Op::Compare(..), .. } => 8.0,
        Step { width: ..64, .. } => 2.0,
        _ => 1.0,
    };
    of(recipe.result) + recipe.quotient.map_or(0.0, of)
}

pub(super) fn price(steps: &[Step], reg: Reg, table: &CostTable) -> Option<Price> {
    let Step { width, op } = steps[reg];
    let to_32_bits = |a: Reg| preparing(steps[a], (steps[a].width < 32).into());
    Some(match op {
        Op::Unary(Unary::ZeroExtend | Unary::SignExtend, a) => {
            serial(u32::from(steps[a].width < 64) + u32::from(width == 128))
        }
        Op::Unary(Unary::Truncate, _) => serial(0),
        Op::Unary(Unary::Abs | Unary::LeadingZeros | Unary::TrailingZeros, a) => {
            to_32_bits(a).then(SIMPLE)
        }
        // Both operands are extended, and the product is shifted.
        Op::Binary(Binary::MulHigh | Binary::MulHighSigned, ..) if width < 64 => serial(4),
        Op::Binary(Binary::MulWide, ..) => table.multiply_high.then(SIMPLE),
        Op::Binary(Binary::Add | Binary::Sub, ..) if width == 128 => serial(2),
        Op::Binary(Binary::AndNot, ..) if width <= 64 => serial(2),
        Op::Binary(Binary::Div, ..) if width < 32 => serial(2).then(table.divide_32),
        Op::Compare(_, a, b) if steps[a].width < 32 => {
            to_32_bits(a).then(to_32_bits(b)).then(SIMPLE)
        }
        Op::Select(..) if width <= 64 => serial(2),
        // A narrow shift takes its amount in a register, and masks it.
        Op::Shift(kind, ..) | Op::Binary(Binary::Shift(kind), ..) if width < 32 => {
            serial(if kind == Shift::Left { 2 } else { 3 })
        }
        _ => return None,
    })
}

/// Arithmetic takes an immediate of 32 bits, and one instruction builds any constant.
pub(super) fn constant_moves(user: Op, value: u128, width: u32) -> u32 {
    use Binary::{Add, And, Mul, Sub, Xor};
    let is_short = i32::try_from(bits::signed(value, width)).is_ok();
    u32::from(!(is_short && matches!(user, Op::Binary(Add | Sub | Mul | And | Xor, ..))))
}
