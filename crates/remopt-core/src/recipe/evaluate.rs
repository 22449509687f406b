//! Runs a recipe on numbers.

use super::steps::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};
use crate::arith::bits::{self, mask};

impl Recipe {
    /// The value of every step.
    pub fn evaluate(&self, input: impl Fn(Input) -> u128) -> Vec<u128> {
        let mut values: Vec<u128> = Vec::with_capacity(self.steps.len());
        for &Step { width, op } in &self.steps {
            let signed = |reg: Reg| bits::signed(values[reg], self.steps[reg].width);
            let shift = |kind: Shift, a: Reg, amount: u32| match kind {
                Shift::Left => values[a] << amount,
                Shift::Right => values[a] >> amount,
                Shift::RightSigned => (signed(a) >> amount) as u128,
                Shift::RotateRight => values[a] >> amount | values[a] << (width - amount),
            };
            let value = match op {
                Op::Input(which) => input(which),
                Op::Const(value) => value,
                Op::Unary(Unary::ZeroExtend | Unary::Truncate, a) => values[a],
                Op::Unary(Unary::SignExtend, a) => signed(a) as u128,
                Op::Unary(Unary::High, a) => values[a] >> 64,
                Op::Unary(Unary::Abs, a) => signed(a).unsigned_abs(),
                Op::Unary(Unary::LeadingZeros, a) => (width - bits::length(values[a])).into(),
                Op::Unary(Unary::TrailingZeros, a) => values[a].trailing_zeros().min(width).into(),
                Op::Binary(kind, a, b) => match kind {
                    Binary::Add => values[a].wrapping_add(values[b]),
                    Binary::Sub => values[a].wrapping_sub(values[b]),
                    Binary::Mul | Binary::MulWide => values[a].wrapping_mul(values[b]),
                    Binary::MulHigh => (values[a] * values[b]) >> width,
                    Binary::MulHighSigned => ((signed(a) * signed(b)) >> width) as u128,
                    Binary::And => values[a] & values[b],
                    Binary::AndNot => values[a] & !values[b],
                    Binary::Xor => values[a] ^ values[b],
                    Binary::Shift(kind) => shift(kind, a, values[b] as u32 % width),
                    Binary::Concat => values[a] | values[b] << 64,
                    Binary::Div => values[a].checked_div(values[b]).unwrap_or_default(),
                    Binary::Rem => values[a].checked_rem(values[b]).unwrap_or_default(),
                    Binary::RemSigned => signed(a).checked_rem(signed(b)).unwrap_or(0) as u128,
                    Binary::DivSigned => signed(a).checked_div(signed(b)).unwrap_or(0) as u128,
                },
                Op::Shift(kind, a, amount) => shift(kind, a, amount),
                Op::Compare(cond, a, b) => {
                    cond.holds(values[a], values[b], self.steps[a].width).into()
                }
                Op::Select(test, a, b) => values[if values[test] != 0 { a } else { b }],
            };
            values.push(value & mask(width));
        }
        values
    }
}
