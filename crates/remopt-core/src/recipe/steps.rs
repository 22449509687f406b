//! The operations, and the recipe that lists them.

use crate::arith::bits::Cond;

/// The index of the step that computes a value.
pub type Reg = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Numerator,
    /// The `x` of a numerator `a * x + z + b`, `x * y + z` or `x + 1`.
    Factor,
    /// Its `y`.
    Scale,
    /// Its `z`.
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
    LeadingZeros,
    TrailingZeros,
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
    Xor,
    /// By an amount modulo the width, which is at most 64. Not a rotation.
    Shift(Shift),
    /// 128 bits from the low and the high 64.
    Concat,
    /// Unsigned, of at most 64 bits, by a divisor that is never zero unless the question lets it trap.
    Div,
    /// The same, signed. `MIN / -1` likewise needs the question's leave.
    DivSigned,
    /// The remainders of those two.
    Rem,
    RemSigned,
}

impl Binary {
    /// Whether it is an instruction of the divider.
    pub fn divides(self) -> bool {
        matches!(self, Self::Div | Self::DivSigned | Self::Rem | Self::RemSigned)
    }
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
    /// The remainder, the lone quotient, or the outcome of the test.
    pub result: Reg,
    pub quotient: Option<Reg>,
    pub lemmas: Vec<Lemma>,
}

/// A claim about some of the steps, which lets the checker prove them apart from the rest: they
/// divide `high·2^low_bits + low` by `divisor`, provided that `high < divisor` and `low` fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub high: Reg,
    pub low: Reg,
    pub low_bits: u32,
    pub divisor: Reg,
    pub output: Reg,
    /// The output is the quotient, and not the remainder.
    pub is_quotient: bool,
}

impl Recipe {
    /// The step that holds the result before its last truncation, or else the result. A remainder
    /// or lone quotient is exact at that width, so the next site can use it without extending.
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

    /// Turns each wide product of which only the high word is `needed` into a high multiply, and
    /// returns whether there was one.
    pub(super) fn drop_unused_low_words(&mut self, needed: &[bool]) -> bool {
        let mut changed = false;
        for reg in (0..self.steps.len()).filter(|&reg| needed[reg]) {
            let Op::Unary(Unary::High, wide) = self.steps[reg].op else { continue };
            let uses_wide = |user: usize| {
                needed[user] && self.steps[user].op.operands().any(|each| each == wide)
            };
            if let Op::Binary(Binary::MulWide, a, b) = self.steps[wide].op
                && (0..self.steps.len()).filter(|&user| uses_wide(user)).count() == 1
            {
                (self.steps[reg].op, changed) = (Op::Binary(Binary::MulHigh, a, b), true);
            }
        }
        changed
    }

    /// Which steps depend on no input but those that are `fixed`.
    pub fn depending_only_on(&self, fixed: impl Fn(Input) -> bool) -> Vec<bool> {
        let mut marks: Vec<bool> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            marks.push(match step.op {
                Op::Input(input) => fixed(input),
                op => op.operands().all(|reg| marks[reg]),
            });
        }
        marks
    }

    pub fn reads(&self, input: Input) -> bool {
        self.steps.iter().any(|step| step.op == Op::Input(input))
    }
}
