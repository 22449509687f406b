//! Estimates a recipe's cost from the instructions that Cranelift selects for it.

use crate::bits;
use crate::question::Question;
use crate::recipe::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};
use crate::table::{CostTable, Family, Timing, aarch64_moves, is_aarch64_bitmask};

/// A model's estimate, in cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// From the operands to the result.
    pub latency: f32,
    /// Between the starts of independent evaluations.
    pub throughput: f32,
    /// Micro-operations, with those that build constants.
    pub operations: f32,
}

impl Cost {
    /// The figure that the planner minimises. A site may be bound by latency or by throughput,
    /// and the weights make a tenth of either worth about the same.
    pub fn score(self) -> f32 {
        self.latency + 3.0 * self.throughput + 0.125 * self.operations
    }

    /// Whether this is no slower than `other`, whatever bounds the site.
    pub fn never_behind(self, other: Self) -> bool {
        self.latency <= other.latency && self.throughput <= other.throughput
    }
}

/// What one step adds.
#[derive(Clone, Copy, Default)]
struct Price {
    latency: f32,
    operations: f32,
    multiplier: f32,
}

impl Price {
    fn simple(latency: f32, operations: f32) -> Self {
        Self { latency, operations, multiplier: 0.0 }
    }

    fn multiply(timing: Timing, operations: f32) -> Self {
        Self { latency: timing.latency, operations, multiplier: timing.busy }
    }

    fn then(self, next: Self) -> Self {
        Self { latency: self.latency + next.latency, ..self.beside(next) }
    }

    fn beside(self, other: Self) -> Self {
        Self {
            latency: self.latency.max(other.latency),
            operations: self.operations + other.operations,
            multiplier: self.multiplier + other.multiplier,
        }
    }
}

/// The operations of the surrounding code that compete with a site for issue slots.
const NEIGHBOURS: f32 = 1.0;

/// The share of a constant's instructions that one evaluation pays, since several often share it.
const CONSTANT_SHARE: f32 = 0.25;

pub(crate) fn estimate(recipe: &Recipe, question: &Question, table: &CostTable) -> Cost {
    let model = Model { steps: &recipe.steps, question, table };
    let mut ready: Vec<f32> = Vec::with_capacity(recipe.steps.len());
    let (mut total, mut constants) = (Price::default(), 0.0);
    for (reg, step) in recipe.steps.iter().enumerate() {
        let price = model.price(reg);
        ready.push(
            step.op.operands().map(|operand| ready[operand]).fold(0.0, f32::max) + price.latency,
        );
        total = total.beside(price);
        constants +=
            step.op.operands().map(|operand| model.constant_moves(*step, operand)).sum::<f32>();
    }
    let issued = total.operations + CONSTANT_SHARE * constants + NEIGHBOURS;
    // A live quotient usually feeds the next iteration, while the remainder is only stored.
    let latency = recipe
        .quotient
        .map_or(ready[recipe.result], |q| (3.0 * ready[q] + ready[recipe.result]) / 4.0);
    Cost {
        latency,
        throughput: total.multiplier.max(issued / table.issue_width),
        operations: total.operations + constants,
    }
}

struct Model<'a> {
    steps: &'a [Step],
    question: &'a Question,
    table: &'a CostTable,
}

impl Model<'_> {
    fn price(&self, reg: Reg) -> Price {
        let Step { width, op } = self.steps[reg];
        let words = if width == 128 { 2.0 } else { 1.0 };
        let x86 = self.table.family == Family::X86_64;
        match op {
            Op::Input(Input::Numerator) => self.numerator(),
            Op::Input(_) | Op::Const(_) => Price::default(),
            Op::Unary(Unary::Truncate | Unary::High, _) | Op::Binary(Binary::Concat, ..) => {
                Price::default()
            }
            Op::Unary(Unary::ZeroExtend, _) if width == 128 => Price::simple(0.0, 1.0),
            Op::Unary(Unary::ZeroExtend, a) if x86 && self.steps[a].width == 32 => Price::default(),
            Op::Unary(Unary::ZeroExtend | Unary::SignExtend, _) => Price::simple(1.0, 1.0),
            Op::Unary(Unary::Abs, _) => Price::simple(2.0, 2.0),
            Op::Binary(Binary::Mul, ..) => self.multiply(width),
            Op::Binary(Binary::MulHigh | Binary::MulHighSigned, ..) => self.multiply_high(width),
            Op::Binary(Binary::MulWide, ..) => self.multiply_wide(),
            Op::Binary(Binary::Div, ..) => Price::multiply(self.table.divide, 2.0),
            // The low word of a wide product is ready a cycle early, so the carry costs no more.
            Op::Binary(Binary::Add, a, _)
                if matches!(self.steps[a].op, Op::Binary(Binary::MulWide, ..)) =>
            {
                Price::simple(1.0, 2.0)
            }
            Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) => {
                let fused = self
                    .fused(kind, b)
                    .or_else(|| self.fused(kind, a).filter(|_| kind == Binary::Add));
                fused.unwrap_or(Price::simple(words, words))
            }
            Op::Binary(Binary::And | Binary::AndNot, ..) | Op::Shift(..) | Op::Select(..) => {
                Price::simple(1.0, words)
            }
            Op::Compare(_, a, _) if self.steps[a].width == 128 => Price::simple(2.0, 3.0),
            Op::Compare(..) => Price::simple(1.0, 1.0),
        }
    }

    /// A recipe that starts from the parts of an affine numerator saves computing it.
    fn numerator(&self) -> Price {
        let Some(affine) = self.question.affine else {
            return Price::default();
        };
        let additions = f32::from(u8::from(affine.addend.is_some()) + u8::from(affine.offset != 0));
        let scaling = match affine.scale.unsigned_abs().is_power_of_two() {
            true => Price::simple(1.0, 1.0),
            false => self.multiply(self.question.ty.width),
        };
        let fused = self.table.family == Family::Aarch64 && additions > 0.0;
        let additions = additions - f32::from(u8::from(fused));
        scaling.then(Price::simple(additions, additions))
    }

    fn multiply(&self, width: u32) -> Price {
        match width {
            0..=32 => Price::multiply(self.table.multiply_32, 1.0),
            33..=64 => Price::multiply(self.table.multiply_64, 1.0),
            _ => self
                .multiply_wide()
                .beside(self.multiply(64))
                .beside(self.multiply(64))
                .then(Price::simple(2.0, 2.0)),
        }
    }

    fn multiply_high(&self, width: u32) -> Price {
        match self.table.family {
            Family::X86_64 => Price::multiply(self.table.multiply_high, 2.0),
            _ if width == 64 => Price::multiply(self.table.multiply_high, 1.0),
            // Both operands are extended, and the 64-bit product is shifted.
            _ => Price::simple(1.0, 1.0).then(self.multiply(64)).then(Price::simple(1.0, 1.0)),
        }
    }

    fn multiply_wide(&self) -> Price {
        match self.table.family {
            Family::X86_64 => self.multiply_high(64),
            _ => self.multiply_high(64).beside(self.multiply(64)),
        }
    }

    /// What an addition or subtraction adds to the price of `operand`, if it absorbs that step.
    fn fused(&self, kind: Binary, operand: Reg) -> Option<Price> {
        let scaled = Price::simple(self.table.scaled_add - 1.0, 0.0);
        match (self.table.family, self.steps[operand].op) {
            _ if self.steps[operand].width > 64 => None,
            // Zen splits a scaled `lea` in two.
            (Family::X86_64, Op::Shift(Shift::Left, _, 1..=3)) if kind == Binary::Add => {
                Some(Price { operations: 0.5, ..scaled })
            }
            (Family::Aarch64, Op::Shift(Shift::Left, _, 1..=4)) => {
                Some(Price { operations: 0.5, ..scaled })
            }
            (Family::Aarch64, Op::Shift(Shift::Left, ..)) => {
                Some(Price::simple(self.table.shifted_add - 1.0, 0.5))
            }
            (Family::Aarch64, Op::Binary(Binary::Mul, ..)) => Some(Price::default()),
            _ => None,
        }
    }

    /// The instructions that put `operand` in a register, if it is a constant that `user` cannot
    /// take as an immediate.
    fn constant_moves(&self, user: Step, operand: Reg) -> f32 {
        let Step { width, op: Op::Const(value) } = self.steps[operand] else {
            return 0.0;
        };
        if width == 128 {
            return 2.0;
        }
        let size = bits::signed(value, width).unsigned_abs();
        let moves = match (self.table.family, user.op) {
            (
                Family::X86_64,
                Op::Binary(Binary::MulHigh | Binary::MulHighSigned | Binary::MulWide, ..),
            ) => 1,
            (Family::X86_64, _) => u32::from(i32::try_from(bits::signed(value, width)).is_err()),
            (_, Op::Binary(Binary::Add | Binary::Sub, ..) | Op::Compare(..)) if size < 1 << 12 => 0,
            (Family::Aarch64, Op::Binary(Binary::And, ..)) if is_aarch64_bitmask(value, width) => 0,
            (Family::Aarch64, _) if self.question.in_loop => 1,
            _ => aarch64_moves(value, width),
        };
        moves as f32
    }
}
