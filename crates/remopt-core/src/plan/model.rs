//! Estimates a recipe's cost from the instructions that Cranelift selects for it.

use super::back_ends;
use super::cost::Cost;
use super::table::{CostTable, Family, Price, aarch64_moves, is_aarch64_bitmask};
use crate::arith::bits::{self, mask};
use crate::arith::modular::odd_part;
use crate::question::{Pace, Question, Shape};
use crate::recipe::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};

/// The issue slots that x86_64 takes to write the second word of a product. It was set to remove
/// cases that the `sweep` benchmark found behind stock.
const SECOND_RESULT: f32 = 0.75;

/// When a value that the loop does not wait for is ready, relative to those that it does. Any time
/// that precedes every chain would do.
const EARLY: f32 = -1000.0;

pub(super) fn estimate(recipe: &Recipe, question: &Question, table: &CostTable) -> Cost {
    let model = Model { steps: &recipe.steps, question, table };
    let mut ready: Vec<f32> = Vec::with_capacity(recipe.steps.len());
    let mut prices: Vec<Price> = Vec::with_capacity(recipe.steps.len());
    let (mut constants, mut prepared) = (0.0, vec![0.0; recipe.steps.len()]);
    let mut clock = 0.0;
    let mut multiplies: Vec<f32> = Vec::new();
    let is_set_up = question.set_up(recipe);
    for (reg, step) in recipe.steps.iter().enumerate() {
        let (mut op, mut price) = (step.op, model.price(reg));
        if is_set_up[reg] {
            // The first trip waits for the longest chain of the set-up.
            prepared[reg] =
                op.operands().map(|it| prepared[it]).fold(0.0, f32::max) + price.latency;
            ready.push(EARLY);
            prices.push(Price::default());
            continue;
        }
        if let Some(masked) = model.shifted_back(reg) {
            (op, price) = (op.rename(|_| masked), table.immediate);
        } else if let Some((shift, shifted, fused)) = model.absorbed_shift(op) {
            (op, price) =
                (op.rename(|operand| if operand == shift { shifted } else { operand }), fused);
            prices[shift] = Price::default();
        }
        let mut start = match op {
            Op::Input(input) if !model.is_awaited(input) => EARLY,
            Op::Input(_) => 0.0,
            _ => op.operands().map(|operand| ready[operand]).fold(EARLY, f32::max),
        };
        if price.multiplier >= 1.0 && start >= 0.0 {
            // The one multiplier starts one multiply in a cycle.
            while multiplies.contains(&start) {
                start += 1.0;
            }
            multiplies.push(start);
        }
        if table.is_in_order && price.slots > 0.0 {
            start = start.max(clock);
            // Cranelift puts a product's user right after it, so the rest waits for the multiply too.
            let is_multiply = price.multiplier > 0.0;
            clock =
                start + if is_multiply { price.latency } else { price.slots / table.issue_width };
        }
        ready.push(start + price.latency);
        prices.push(price);
        constants += op.operands().map(|operand| model.constant_moves(*step, operand)).sum::<f32>();
    }
    let total = prices.into_iter().fold(Price::default(), Price::beside);
    let traps = u8::from(question.may_divide_by_zero()) + 3 * u8::from(question.may_overflow());
    // One operation of the surrounding code consumes the result, and competes with the site.
    let busy = Price { slots: total.slots + f32::from(traps), ..total }.beside(table.register);
    let handicap = if table.has_handicap { back_ends::pulley::handicap(recipe) } else { 0.0 };
    let overhead = table.constant_share * constants + handicap;
    let issuing = (busy.slots + overhead) / table.issue_width;
    let multiplies_high = recipe.steps.iter().any(|step| {
        matches!(step.op, Op::Binary(Binary::MulHigh | Binary::MulHighSigned | Binary::MulWide, ..))
    });
    let least = if multiplies_high { table.least_with_high_multiply } else { 0.0 };
    // A live quotient usually feeds the next iteration, while the remainder is only stored.
    let quotient = recipe.quotient.filter(|_| !question.setting.awaits_remainder);
    let latency =
        quotient.map_or(ready[recipe.result], |q| (3.0 * ready[q] + ready[recipe.result]) / 4.0);
    let cost = Cost {
        latency: latency.max(0.0),
        last_result: ready[recipe.result].max(quotient.map_or(0.0, |q| ready[q])),
        set_up: prepared.into_iter().fold(0.0, f32::max),
        pace: question.setting.pace,
        throughput: issuing.max(busy.multiplier).max(busy.shifter).max(least),
        operations: total.slots + constants + handicap,
    };
    if !table.is_in_order {
        return cost;
    }
    let cycles = cost.throughput.max(cost.last_result + overhead / table.issue_width);
    Cost { latency: cycles, last_result: cycles, throughput: cycles, ..cost }
}

struct Model<'a> {
    steps: &'a [Step],
    question: &'a Question,
    table: &'a CostTable,
}

impl Model<'_> {
    /// Whether the loop's chain, if there is one, runs through the input.
    fn is_awaited(&self, input: Input) -> bool {
        self.question.setting.pace != Pace::Latency
            || matches!(input, Input::Numerator | Input::Factor)
    }

    /// Whether the operands are the numerator and the inverse that another test multiplies too.
    fn is_shared_product(&self, a: Reg, b: Reg) -> bool {
        let (Some(divisor), Step { width, op: Op::Const(factor) }) =
            (self.question.divisor.as_constant(), self.steps[b])
        else {
            return false;
        };
        let is_numerator = |reg: Reg| self.steps[reg].op == Op::Input(Input::Numerator);
        self.question.setting.shares_inverse
            && odd_part(self.question.ty.magnitude(divisor)).wrapping_mul(factor) & mask(width) == 1
            && (is_numerator(a) || matches!(self.steps[a].op, Op::Unary(_, n) if is_numerator(n)))
    }

    fn price(&self, reg: Reg) -> Price {
        let Step { width, op } = self.steps[reg];
        let CostTable { family, immediate, register, shift, .. } = *self.table;
        let is_wide_product =
            |reg: Reg| matches!(self.steps[reg].op, Op::Binary(Binary::MulWide, ..));
        let is_product =
            |reg: Reg| matches!(self.steps[reg].op, Op::Binary(Binary::Mul, ..)) && width <= 64;
        match op {
            Op::Input(Input::Numerator) => self.numerator(),
            Op::Input(_) | Op::Const(_) => Price::default(),
            _ if let Some(own) = back_ends::price(self.steps, reg, self.table) => own,
            // The low word of a wide product is ready a cycle early.
            Op::Unary(Unary::Truncate, a) if is_wide_product(a) => {
                Price { latency: -1.0, ..Price::default() }
            }
            Op::Binary(Binary::Add, a, _) if is_wide_product(a) => register.beside(register),
            Op::Unary(Unary::Truncate | Unary::High, _) | Op::Binary(Binary::Concat, ..) => {
                Price::default()
            }
            Op::Unary(Unary::ZeroExtend, _) if width == 128 => Price { latency: 0.0, ..immediate },
            Op::Unary(Unary::ZeroExtend, a) if self.steps[a].width == 32 => self.zero_extend_32(),
            Op::Unary(Unary::ZeroExtend | Unary::SignExtend, _) if family == Family::X86_64 => {
                immediate
            }
            Op::Unary(Unary::ZeroExtend | Unary::SignExtend, _) => shift,
            Op::Unary(Unary::Abs, _) => immediate.then(immediate),
            Op::Unary(Unary::LeadingZeros | Unary::TrailingZeros, _) => shift.then(shift),
            Op::Binary(Binary::Mul, a, b) if self.is_shared_product(a, b) => {
                Price { latency: self.multiply(width).latency - 1.0, ..Price::default() }
            }
            Op::Binary(Binary::Mul, ..) => self.multiply(width),
            Op::Binary(Binary::MulHigh, a, _) if self.is_copied_for_mulx(a) => {
                self.multiply_high(width).beside(register)
            }
            Op::Binary(Binary::MulHighSigned, a, _)
                if self.table.kept_numerator > 0.0 && self.keeps_signed_numerator(a) =>
            {
                let copies = Price { slots: self.table.kept_numerator, ..Price::default() };
                self.multiply_high(width).beside(copies)
            }
            Op::Binary(Binary::MulHigh | Binary::MulHighSigned, ..) => self.multiply_high(width),
            Op::Binary(Binary::MulWide, ..) => self.multiply_wide(),
            Op::Binary(kind, ..) if kind.divides() && width <= 32 => self.table.divide_32,
            Op::Binary(Binary::Div | Binary::DivSigned | Binary::Rem | Binary::RemSigned, ..) => {
                self.table.divide_64
            }
            // `madd` and `msub`.
            Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b)
                if family == Family::Aarch64
                    && (is_product(b) || kind == Binary::Add && is_product(a)) =>
            {
                Price::default()
            }
            Op::Binary(Binary::Add | Binary::Sub, ..) if width == 128 => register.then(register),
            Op::Compare(_, a, _) if self.steps[a].width == 128 => {
                register.beside(register).then(register)
            }
            Op::Binary(..) if width == 128 => register.beside(register),
            Op::Binary(_, _, b) | Op::Compare(_, _, b) => match self.steps[b].op {
                Op::Const(_) if self.constant_moves(self.steps[reg], b) == 0.0 => immediate,
                _ => register,
            },
            Op::Shift(..) if width == 128 => shift.beside(shift).beside(shift).then(register),
            Op::Shift(Shift::RotateRight, ..) => self.table.rotate,
            Op::Shift(..) => shift,
            Op::Select(..) if width == 128 => immediate.beside(immediate),
            Op::Select(..) => immediate,
        }
    }

    /// `mulx` takes its first operand in rdx. So a constant is built there on each trip, and a
    /// numerator that is needed again is copied.
    fn is_copied_for_mulx(&self, operand: Reg) -> bool {
        self.table.family == Family::X86_64
            && match self.steps[operand].op {
                // A short one is noticed only where issue slots are the bound.
                Op::Const(bits) => {
                    bits >> 32 != 0 || self.question.setting.pace == Pace::Throughput
                }
                _ => self.is_numerator_needed_again(operand, Unary::ZeroExtend),
            }
    }

    /// Whether the operand is the numerator or that `extension` of it, and several steps read it.
    fn is_numerator_needed_again(&self, operand: Reg, extension: Unary) -> bool {
        let source = match self.steps[operand].op {
            Op::Unary(kind, narrow) if kind == extension => narrow,
            _ => operand,
        };
        let reads = |step: &&Step| step.op.operands().any(|each| each == source);
        self.steps[source].op == Op::Input(Input::Numerator)
            && self.steps.iter().filter(reads).count() > 1
    }

    /// A lone quotient takes its sign from the extended numerator, and the others from the narrow one.
    fn keeps_signed_numerator(&self, operand: Reg) -> bool {
        let reads = |step: &&Step| step.op.operands().any(|each| each == operand);
        self.steps.iter().filter(reads).count() > 1
            || self.is_numerator_needed_again(operand, Unary::SignExtend)
    }

    fn zero_extend_32(&self) -> Price {
        if self.table.family == Family::X86_64 { Price::default() } else { self.table.register }
    }

    /// A recipe that starts from the parts of a numerator saves computing it.
    fn numerator(&self) -> Price {
        let (is_shift, additions) = match self.question.shape {
            Shape::Affine(affine) if affine.scale == 1 => return self.table.register,
            Shape::Affine(affine) => (
                affine.scale.unsigned_abs().is_power_of_two(),
                usize::from(affine.addend.is_some()) + usize::from(affine.offset != 0),
            ),
            Shape::Product(product) => (false, usize::from(product.addend.is_some())),
            Shape::Successor => return self.table.immediate,
            _ => return Price::default(),
        };
        let scaling =
            if is_shift { self.table.shift } else { self.multiply(self.question.ty.width) };
        let fused = usize::from(self.table.family == Family::Aarch64);
        (fused..additions).fold(scaling, |price, _| price.then(self.table.register))
    }

    fn multiply(&self, width: u32) -> Price {
        let CostTable { register, multiply_32, multiply_64, .. } = *self.table;
        match width {
            0..=32 => multiply_32,
            33..=64 => multiply_64,
            _ => self
                .multiply_wide()
                .beside(multiply_64)
                .beside(multiply_64)
                .then(register)
                .then(register),
        }
    }

    fn multiply_high(&self, width: u32) -> Price {
        match self.table.family {
            Family::Aarch64 | Family::S390x | Family::Unknown if width < 64 => {
                self.zero_extend_32().then(self.table.multiply_64).then(self.table.shift)
            }
            _ => self.table.multiply_high,
        }
    }

    fn multiply_wide(&self) -> Price {
        match self.table.family {
            Family::X86_64 => {
                self.table.multiply_high.beside(Price { slots: SECOND_RESULT, ..Price::default() })
            }
            _ => self.table.multiply_high.beside(self.table.multiply_64),
        }
    }

    /// The `x` of `(x >> k) << k`, which Cranelift turns into a mask.
    fn shifted_back(&self, reg: Reg) -> Option<Reg> {
        let Op::Shift(Shift::Left, inner, left) = self.steps[reg].op else { return None };
        match self.steps[inner].op {
            Op::Shift(Shift::Right | Shift::RightSigned, x, right) if right == left => Some(x),
            _ => None,
        }
    }

    /// The left shift that an addition or subtraction absorbs, its operand, and their joint price.
    fn absorbed_shift(&self, op: Op) -> Option<(Reg, Reg, Price)> {
        let Op::Binary(kind @ (Binary::Add | Binary::Sub), a, b) = op else {
            return None;
        };
        let absorb = |operand: Reg| match (self.table.family, self.steps[operand].op) {
            _ if self.shifted_back(operand).is_some() => None,
            (Family::X86_64, Op::Shift(Shift::Left, x, 1..=3)) if kind == Binary::Add => {
                Some((operand, x, self.table.scaled_add))
            }
            (Family::Riscv64, Op::Shift(Shift::Left, x, 1..=3))
                if kind == Binary::Add && self.table.features.zba && self.steps[x].width == 64 =>
            {
                Some((operand, x, self.table.scaled_add))
            }
            (Family::Aarch64, Op::Shift(Shift::Left, x, 1..=4)) => {
                Some((operand, x, self.table.scaled_add))
            }
            (Family::Aarch64, Op::Shift(Shift::Left, x, _)) => {
                Some((operand, x, self.table.shifted_add))
            }
            _ => None,
        };
        absorb(b).or_else(|| absorb(a).filter(|_| kind == Binary::Add))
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
        let in_loop = self.question.setting.in_loop;
        let first_user = self.steps.iter().find(|step| step.op.operands().any(|it| it == operand));
        let is_loaded = in_loop || first_user != Some(&user);
        if let Some(moves) = back_ends::constant_moves(user.op, value, width, self.table, is_loaded)
        {
            return moves as f32;
        }
        let size = bits::signed(value, width).unsigned_abs();
        let moves = match (self.table.family, user.op) {
            (
                Family::X86_64,
                Op::Binary(Binary::MulHigh | Binary::MulHighSigned | Binary::MulWide, ..),
            ) => 1,
            (Family::X86_64, _) => u32::from(i32::try_from(bits::signed(value, width)).is_err()),
            (_, Op::Binary(Binary::Add | Binary::Sub, ..)) if size < 1 << 12 => 0,
            // Cranelift has no `cmn` for a negative constant.
            (_, Op::Compare(..)) if value < 1 << 12 => 0,
            (Family::Aarch64, Op::Binary(Binary::And, ..)) if is_aarch64_bitmask(value, width) => 0,
            (Family::Aarch64, _) if in_loop => 1,
            _ => aarch64_moves(value, width),
        };
        // On x86_64 a constant is a memory operand, or one move.
        moves as f32 * if self.table.family == Family::X86_64 { 0.25 } else { 1.0 }
    }
}
