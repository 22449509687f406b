//! Writes recipes. Operations that do nothing are dropped, so methods need no special cases.

use super::steps::{Binary, Input, Lemma, Op, Recipe, Reg, Shift, Step, Unary};
use crate::arith::bits::{Cond, mask};

#[derive(Debug, Default)]
pub(crate) struct Builder {
    steps: Vec<Step>,
    lemmas: Vec<Lemma>,
}

/// Every clone is about to grow, so it gets room for a typical recipe at once.
impl Clone for Builder {
    fn clone(&self) -> Self {
        let mut steps = Vec::with_capacity(self.steps.len() + 14);
        steps.extend_from_slice(&self.steps);
        Self { steps, lemmas: self.lemmas.clone() }
    }
}

impl Builder {
    pub fn push(&mut self, width: u32, op: Op) -> Reg {
        let step = Step { width, op };
        self.steps.iter().position(|&earlier| earlier == step).unwrap_or_else(|| {
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    pub fn width(&self, reg: Reg) -> u32 {
        self.steps[reg].width
    }

    pub fn input(&mut self, which: Input, width: u32) -> Reg {
        self.push(width, Op::Input(which))
    }

    /// The low `width` bits of `value`.
    pub fn constant(&mut self, width: u32, value: u128) -> Reg {
        self.push(width, Op::Const(value & mask(width)))
    }

    /// Extends or truncates to `width`.
    pub fn resize(&mut self, a: Reg, width: u32, signed: bool) -> Reg {
        let extension = if signed { Unary::SignExtend } else { Unary::ZeroExtend };
        match self.steps[a].op {
            _ if width == self.width(a) => a,
            Op::Unary(kind, narrow) if kind == extension => self.resize(narrow, width, signed),
            _ if width < self.width(a) => self.push(width, Op::Unary(Unary::Truncate, a)),
            _ => self.push(width, Op::Unary(extension, a)),
        }
    }

    /// The low and high words of a 128-bit value.
    pub fn split(&mut self, a: Reg) -> (Reg, Reg) {
        match self.steps[a].op {
            Op::Binary(Binary::Concat, low, high) => (low, high),
            Op::Unary(Unary::ZeroExtend, _) => (self.resize(a, 64, false), self.constant(64, 0)),
            _ => (self.resize(a, 64, false), self.push(64, Op::Unary(Unary::High, a))),
        }
    }

    pub fn binary(&mut self, kind: Binary, a: Reg, b: Reg) -> Reg {
        let width =
            if matches!(kind, Binary::MulWide | Binary::Concat) { 128 } else { self.width(a) };
        self.push(width, Op::Binary(kind, a, b))
    }

    /// An operation whose second operand is a constant.
    pub fn with_constant(&mut self, kind: Binary, a: Reg, value: u128) -> Reg {
        let all = mask(self.width(a));
        match (kind, value & all, self.steps[a].op) {
            (Binary::Add | Binary::Sub, 0, _) | (Binary::Mul, 1, _) => a,
            (Binary::And, value, _) if value == all => a,
            (Binary::Sub, value, _) => self.with_constant(Binary::Add, a, value.wrapping_neg()),
            (Binary::Mul, value, _) if value.is_power_of_two() && self.width(a) <= 64 => {
                self.shift(Shift::Left, a, value.ilog2())
            }
            (Binary::Add, value, Op::Binary(Binary::Add, base, addend))
                if let Op::Const(earlier) = self.steps[addend].op =>
            {
                self.with_constant(Binary::Add, base, value.wrapping_add(earlier))
            }
            _ => {
                let constant = self.constant(self.width(a), value);
                self.binary(kind, a, constant)
            }
        }
    }

    pub fn add(&mut self, a: Reg, b: Reg) -> Reg {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Reg, b: Reg) -> Reg {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: Reg, b: Reg) -> Reg {
        self.binary(Binary::Mul, a, b)
    }

    /// `n - q·d`.
    pub fn less_multiple(&mut self, n: Reg, q: Reg, d: Reg) -> Reg {
        let multiple = self.mul(q, d);
        self.sub(n, multiple)
    }

    pub fn unary(&mut self, kind: Unary, a: Reg) -> Reg {
        self.push(self.width(a), Op::Unary(kind, a))
    }

    /// `a`, and one more where the `test` holds.
    pub fn count(&mut self, a: Reg, test: Reg) -> Reg {
        let one_or_none = self.resize(test, self.width(a), false);
        self.add(a, one_or_none)
    }

    /// `a`, or one in place of zero: a divisor that cannot trap.
    pub fn at_least_one(&mut self, a: Reg) -> Reg {
        let is_zero = self.compare_with(Cond::Eq, a, 0);
        let one = self.constant(self.width(a), 1);
        self.select(is_zero, one, a)
    }

    pub fn negate(&mut self, a: Reg) -> Reg {
        let zero = self.constant(self.width(a), 0);
        match self.steps[a].op {
            Op::Binary(Binary::Sub, from, negated) if from == zero => negated,
            _ => self.sub(zero, a),
        }
    }

    pub fn shift(&mut self, kind: Shift, a: Reg, amount: u32) -> Reg {
        match (amount, self.width(a)) {
            (0, _) => a,
            (_, 128) if kind == Shift::RotateRight => self.rotate_words(a, amount),
            (_, width) => self.push(width, Op::Shift(kind, a, amount)),
        }
    }

    /// Cranelift rotates 128 bits by a long generic sequence, even for a constant amount.
    fn rotate_words(&mut self, a: Reg, amount: u32) -> Reg {
        let (low, high) = self.split(a);
        let (low, high) = if amount >= 64 { (high, low) } else { (low, high) };
        let (low, high) =
            (self.funnel(low, high, amount % 64), self.funnel(high, low, amount % 64));
        self.binary(Binary::Concat, low, high)
    }

    /// The sum of the two words, with its carry added back.
    pub fn fold_words(&mut self, value: Reg) -> Reg {
        let (low, high) = self.split(value);
        // Adding the words to themselves swapped leaves that sum in the high word.
        let swapped = self.binary(Binary::Concat, high, low);
        let doubled = self.add(value, swapped);
        self.split(doubled).1
    }

    /// The low word of `(high, low) >> amount`, for an amount below 64.
    pub fn funnel(&mut self, low: Reg, high: Reg, amount: u32) -> Reg {
        if amount == 0 {
            return low;
        }
        let kept = self.shift(Shift::Right, low, amount);
        let entering = self.shift(Shift::Left, high, 64 - amount);
        self.add(kept, entering)
    }

    /// The word of at most 64 bits that holds the sign of `a`.
    fn top_word(&mut self, a: Reg) -> Reg {
        if self.width(a) == 128 { self.split(a).1 } else { a }
    }

    /// All ones if `a` is negative, else zero, in at most 64 bits.
    pub fn sign_mask(&mut self, a: Reg) -> Reg {
        let a = self.top_word(a);
        self.shift(Shift::RightSigned, a, self.width(a) - 1)
    }

    /// `-a` if `sign` is negative, else `a`.
    pub fn negate_if_negative(&mut self, a: Reg, sign: Reg) -> Reg {
        let sign = self.top_word(sign);
        let negative = self.compare_with(Cond::Slt, sign, 0);
        let negated = self.negate(a);
        self.select(negative, negated, a)
    }

    /// `-a` where the `mask` of a sign is set, else `a`.
    pub fn negate_by_mask(&mut self, a: Reg, mask: Reg) -> Reg {
        if self.width(a) == 128 {
            return self.negate_if_negative(a, mask);
        }
        let mask = self.resize(mask, self.width(a), true);
        let flipped = self.binary(Binary::Xor, a, mask);
        self.sub(flipped, mask)
    }

    /// The absolute value, to be read as unsigned.
    pub fn abs(&mut self, a: Reg) -> Reg {
        match self.width(a) {
            128 => self.negate_if_negative(a, a),
            width => self.push(width, Op::Unary(Unary::Abs, a)),
        }
    }

    pub fn compare(&mut self, cond: Cond, a: Reg, b: Reg) -> Reg {
        self.push(8, Op::Compare(cond, a, b))
    }

    pub fn compare_with(&mut self, cond: Cond, a: Reg, value: u128) -> Reg {
        let constant = self.constant(self.width(a), value);
        self.compare(cond, a, constant)
    }

    /// Whether `low <= a <= high`, unsigned, or the opposite if `inverted`.
    pub fn within(&mut self, a: Reg, (low, high): (u128, u128), inverted: bool) -> Reg {
        // Strict comparisons read one flag on x86_64, and `<=` and `>` read two.
        let (cond, a, bound) = if low == high {
            (Cond::Eq, a, low)
        } else if high == mask(self.width(a)) {
            (Cond::Uge, a, low)
        } else {
            (Cond::Ult, self.with_constant(Binary::Sub, a, low), high - low + 1)
        };
        self.compare_with(if inverted { cond.complement() } else { cond }, a, bound)
    }

    pub fn select(&mut self, test: Reg, a: Reg, b: Reg) -> Reg {
        self.push(self.width(a), Op::Select(test, a, b))
    }

    /// `a - d` if `a >= d`, else `a`: the remainder of any `a` below `2d`.
    pub fn reduce_once(&mut self, a: Reg, d: Reg) -> Reg {
        let small = self.compare(Cond::Ult, a, d);
        let reduced = match self.steps[d].op {
            Op::Const(value) if self.width(a) <= 64 => self.with_constant(Binary::Sub, a, value),
            _ => self.sub(a, d),
        };
        self.select(small, a, reduced)
    }

    /// Claims that two steps are the remainder and the quotient of `(high, low)` by `divisor`.
    pub fn claim_division(
        &mut self,
        (high, low, low_bits): (Reg, Reg, u32),
        divisor: Reg,
        (r, q): (Reg, Reg),
    ) {
        let lemma =
            |(output, is_quotient)| Lemma { high, low, low_bits, divisor, output, is_quotient };
        self.lemmas.extend([(r, false), (q, true)].map(lemma));
    }

    /// Every step so far, with the last as the result.
    pub fn unfinished(self) -> Recipe {
        let result = self.steps.len().saturating_sub(1);
        Recipe { steps: self.steps, result, quotient: None, lemmas: Vec::new() }
    }

    /// The recipe, without the steps that its outputs do not need.
    pub fn finish(self, result: Reg, quotient: Option<Reg>) -> Recipe {
        let mut recipe = Recipe { steps: self.steps, result, quotient, lemmas: self.lemmas };
        let outputs = || quotient.into_iter().chain([result]);
        let mut needed = recipe.needed(outputs());
        if recipe.drop_unused_low_words(&needed) {
            needed = recipe.needed(outputs());
        }
        let renumber = |reg: Reg| needed[..reg].iter().filter(|&&kept| kept).count();
        if needed.contains(&false) {
            let mut kept = needed.iter();
            recipe.steps.retain(|_| kept.next() == Some(&true));
            recipe.steps.iter_mut().for_each(|step| step.op = step.op.rename(renumber));
        }
        recipe.lemmas.retain(|lemma| {
            [lemma.output, lemma.high, lemma.low, lemma.divisor].iter().all(|&reg| needed[reg])
        });
        for Lemma { high, low, divisor, output, .. } in &mut recipe.lemmas {
            [high, low, divisor, output].into_iter().for_each(|reg| *reg = renumber(*reg));
        }
        Recipe { result: renumber(result), quotient: quotient.map(renumber), ..recipe }
    }
}
