//! Straight-line integer code as data. One value is costed, emitted, printed, run and proved.

use std::fmt;

use crate::bits::{self, Cond, mask};

/// The index of the step that computes a value.
pub type Reg = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Numerator,
    /// The `x` of an affine numerator `a * x + y + b`.
    Factor,
    /// Its `y`.
    Addend,
    /// A divisor known only at run time.
    Divisor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    ZeroExtend,
    SignExtend,
    Truncate,
    /// The upper 64 bits of 128.
    High,
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    MulHigh,
    MulHighSigned,
    /// 64 by 64 bits to 128, unsigned.
    MulWide,
    And,
    /// `a & !b`.
    AndNot,
    /// 128 bits from the low and the high 64.
    Concat,
    /// Unsigned, by a divisor that is never zero.
    Div,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    Left,
    Right,
    RightSigned,
    RotateRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Input(Input),
    Const(u128),
    Unary(Unary, Reg),
    Binary(Binary, Reg, Reg),
    /// The amount is above zero and below the width.
    Shift(Shift, Reg, u32),
    /// 0 or 1, in eight bits.
    Compare(Cond, Reg, Reg),
    Select(Reg, Reg, Reg),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Reg> {
        let (all, count) = match self {
            Self::Input(_) | Self::Const(_) => ([0; 3], 0),
            Self::Unary(_, a) | Self::Shift(_, a, _) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) | Self::Compare(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        all.into_iter().take(count)
    }

    /// The same operation on renamed operands.
    pub fn rename(self, to: impl Fn(Reg) -> Reg) -> Self {
        match self {
            Self::Input(_) | Self::Const(_) => self,
            Self::Unary(kind, a) => Self::Unary(kind, to(a)),
            Self::Binary(kind, a, b) => Self::Binary(kind, to(a), to(b)),
            Self::Shift(kind, a, amount) => Self::Shift(kind, to(a), amount),
            Self::Compare(cond, a, b) => Self::Compare(cond, to(a), to(b)),
            Self::Select(a, b, c) => Self::Select(to(a), to(b), to(c)),
        }
    }
}

/// An operation whose result wraps to `width` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub width: u32,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// Operands come before their uses.
    pub steps: Vec<Step>,
    /// The remainder, or the outcome of the test.
    pub result: Reg,
    pub quotient: Option<Reg>,
}

impl Recipe {
    /// The step that holds the result before its last truncation, or else the result. It is the
    /// exact remainder at its own width, so the next site can use it without extending.
    pub fn untruncated(&self) -> Reg {
        match self.steps[self.result].op {
            Op::Unary(Unary::Truncate, wide) => wide,
            _ => self.result,
        }
    }

    /// The steps up to the value that a test compares.
    pub fn before_comparison(&self) -> &[Step] {
        match self.steps[self.result].op {
            Op::Compare(_, compared, _) => &self.steps[..=compared],
            _ => &self.steps,
        }
    }

    /// Which steps `outputs` depend on.
    pub fn needed(&self, outputs: impl IntoIterator<Item = Reg>) -> Vec<bool> {
        let mut needed = vec![false; self.steps.len()];
        outputs.into_iter().for_each(|output| needed[output] = true);
        for (reg, step) in self.steps.iter().enumerate().rev() {
            if needed[reg] {
                step.op.operands().for_each(|operand| needed[operand] = true);
            }
        }
        needed
    }

    /// The value of every step.
    pub fn evaluate(&self, input: impl Fn(Input) -> u128) -> Vec<u128> {
        let mut values: Vec<u128> = Vec::with_capacity(self.steps.len());
        for &Step { width, op } in &self.steps {
            let signed = |reg: Reg| bits::signed(values[reg], self.steps[reg].width);
            let value = match op {
                Op::Input(which) => input(which),
                Op::Const(value) => value,
                Op::Unary(Unary::ZeroExtend | Unary::Truncate, a) => values[a],
                Op::Unary(Unary::SignExtend, a) => signed(a) as u128,
                Op::Unary(Unary::High, a) => values[a] >> 64,
                Op::Unary(Unary::Abs, a) => signed(a).unsigned_abs(),
                Op::Binary(kind, a, b) => match kind {
                    Binary::Add => values[a].wrapping_add(values[b]),
                    Binary::Sub => values[a].wrapping_sub(values[b]),
                    Binary::Mul | Binary::MulWide => values[a].wrapping_mul(values[b]),
                    Binary::MulHigh => (values[a] * values[b]) >> width,
                    Binary::MulHighSigned => ((signed(a) * signed(b)) >> width) as u128,
                    Binary::And => values[a] & values[b],
                    Binary::AndNot => values[a] & !values[b],
                    Binary::Concat => values[a] | values[b] << 64,
                    Binary::Div => values[a] / values[b],
                },
                Op::Shift(kind, a, amount) => match kind {
                    Shift::Left => values[a] << amount,
                    Shift::Right => values[a] >> amount,
                    Shift::RightSigned => (signed(a) >> amount) as u128,
                    Shift::RotateRight => values[a] >> amount | values[a] << (width - amount),
                },
                Op::Compare(cond, a, b) => {
                    cond.holds(values[a], values[b], self.steps[a].width).into()
                }
                Op::Select(test, a, b) => values[if values[test] != 0 { a } else { b }],
            };
            values.push(value & mask(width));
        }
        values
    }

    fn name(&self, reg: Reg) -> String {
        let computed = |step: &&Step| !matches!(step.op, Op::Input(_) | Op::Const(_));
        match self.steps[reg].op {
            Op::Input(Input::Numerator) => "n".into(),
            Op::Input(Input::Factor) => "x".into(),
            Op::Input(Input::Addend) => "y".into(),
            Op::Input(Input::Divisor) => "d".into(),
            Op::Const(value) => value.to_string(),
            _ => format!("t{}", self.steps[..reg].iter().filter(computed).count()),
        }
    }

    fn expression(&self, op: Op) -> Option<String> {
        let names: Vec<String> = op.operands().map(|reg| self.name(reg)).collect();
        let call = |function: &str| format!("{function}({})", names.join(", "));
        Some(match op {
            Op::Input(_) | Op::Const(_) => return None,
            Op::Unary(Unary::ZeroExtend, _) => call("zero_extend"),
            Op::Unary(Unary::SignExtend, _) => call("sign_extend"),
            Op::Unary(Unary::Truncate, _) => call("truncate"),
            Op::Unary(Unary::High, _) => call("high"),
            Op::Unary(Unary::Abs, _) => call("abs"),
            Op::Binary(Binary::Add, ..) => names.join(" + "),
            Op::Binary(Binary::Sub, ..) => names.join(" - "),
            Op::Binary(Binary::Mul | Binary::MulWide, ..) => names.join(" * "),
            Op::Binary(Binary::MulHigh, ..) => call("umulhi"),
            Op::Binary(Binary::MulHighSigned, ..) => call("smulhi"),
            Op::Binary(Binary::And, ..) => names.join(" & "),
            Op::Binary(Binary::AndNot, ..) => names.join(" & !"),
            Op::Binary(Binary::Concat, ..) => call("concat"),
            Op::Binary(Binary::Div, ..) => names.join(" / "),
            Op::Shift(Shift::Left, _, amount) => format!("{} << {amount}", names[0]),
            Op::Shift(Shift::Right, _, amount) => format!("{} >> {amount}", names[0]),
            Op::Shift(Shift::RightSigned, _, amount) => format!("sshr({}, {amount})", names[0]),
            Op::Shift(Shift::RotateRight, _, amount) => format!("rotr({}, {amount})", names[0]),
            Op::Compare(cond, ..) => call(&cond.name()),
            Op::Select(..) => call("select"),
        })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (reg, step) in self.steps.iter().enumerate() {
            if let Some(expression) = self.expression(step.op) {
                writeln!(f, "{}: i{} = {expression}", self.name(reg), step.width)?;
            }
        }
        write!(f, "result = {}", self.name(self.result))?;
        self.quotient.map_or(Ok(()), |quotient| write!(f, ", quotient = {}", self.name(quotient)))
    }
}
