//! A question with a constant divisor, in the terms that its methods share: a positive divisor `d`,
//! a numerator `n` in `-below..=above`, and a goal. A signed remainder ignores the divisor's sign,
//! and a signed numerator that cannot be negative is an unsigned one.

use super::ask::{Pace, Question, Want};
use super::shape::{Affine, Shape};
use crate::arith::bits::{self, Cond, mask, sign_bit};
use crate::recipe::{Binary, Builder, Input, Reg};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub d: u128,
    pub above: u128,
    pub below: u128,
    pub goal: Goal,
    /// Nothing but the quotient is wanted.
    pub quotient_alone: bool,
    /// The test is true when the goal is not met.
    pub inverted: bool,
    pub shape: Shape,
    pub pace: Pace,
    /// The numerator can be negative, and the remainder is the one in `0..d`.
    pub floored: bool,
    /// The numerator can be positive, and the remainder is the one in `1-d..=0`.
    pub non_positive: bool,
    /// The width of the site, or more where that would not hold a floored numerator.
    pub width: u32,
    /// The remainder if the numerator stays within one period: the numerator less this.
    pub period_start: Option<u128>,
    /// Every recipe begins with these steps, which define `numerator`.
    pub(super) prefix: Builder,
    pub(super) numerator: Reg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Remainder,
    /// With the remainder or without.
    Quotient,
    /// No remainder meets the goal.
    Never,
    Zero,
    /// The remainder is in `low..=high`, with `1 <= low <= high < d`.
    Positive(u128, u128),
    /// The remainder's negation is.
    Negative(u128, u128),
    /// The goal holds some remainders of each sign.
    Mixed,
}

impl Problem {
    pub fn new(question: &Question, divisor: u128) -> Self {
        let Question { ty, range, want, shape, .. } = *question;
        let d = ty.magnitude(divisor);
        let (low, high) = range.ends(ty.signed);
        let below = if ty.is_negative(low) { ty.magnitude(low) } else { 0 };
        let above = if ty.is_negative(high) { 0 } else { high };
        let floored = question.floored && !question.non_positive && below > 0;
        let non_positive = question.floored && question.non_positive && above > 0;
        let (goal, inverted) = match want {
            Want::Remainder => (Goal::Remainder, false),
            Want::Quotient | Want::RemainderAndQuotient => (Goal::Quotient, false),
            Want::Test(cond, constant) if floored => classify(cond, constant, ty.width, d, d, 0),
            Want::Test(cond, constant) if non_positive => {
                classify(cond, constant, ty.width, d, 0, d)
            }
            Want::Test(cond, constant) => classify(cond, constant, ty.width, d, above, below),
        };
        let period_start = (ty.quotient(low, divisor) == ty.quotient(high, divisor))
            .then(|| low.wrapping_sub(ty.remainder(low, divisor)) & mask(ty.width));
        let mut prefix = Builder::default();
        let numerator = prefix.input(Input::Numerator, ty.width);
        Self {
            d,
            above,
            below,
            goal,
            quotient_alone: want == Want::Quotient,
            inverted,
            shape,
            pace: question.setting.pace,
            floored,
            non_positive,
            width: ty.width,
            period_start,
            prefix,
            numerator,
        }
    }

    /// The same goal for `|n|`.
    pub fn on_magnitude(&self) -> Self {
        let (mut prefix, n) = self.start(self.word());
        let numerator = prefix.abs(n);
        Self {
            above: self.largest(),
            below: 0,
            shape: Shape::Plain,
            period_start: None,
            prefix,
            numerator,
            ..*self
        }
    }

    /// The remainder of two words as that of one, if `2^64 mod d` is 1. The words then weigh the
    /// same, so their sum with its carry added back has the same remainder.
    pub fn folded(&self) -> Option<Self> {
        let is_wide = self.word() == 128 && !self.is_signed();
        (is_wide && self.goal == Goal::Remainder && (1 << 64) % self.d == 1).then_some(())?;
        let (mut prefix, n) = self.start(128);
        let numerator = prefix.fold_words(n);
        let (above, shape, period_start) = (mask(64), Shape::Plain, None);
        Some(Self { above, shape, period_start, prefix, numerator, ..*self })
    }

    /// For `n = x + z` with `0 <= x < d` and `z >= 0`, the remainder of `z` alone, if that spans
    /// several periods and a sum of two remainders fits.
    pub fn of_addend(&self) -> Option<Self> {
        let Shape::Affine(Affine { scale: 1, offset: 0, factor, addend: Some(addend), .. }) =
            self.shape
        else {
            return None;
        };
        let d = self.d as i128;
        let is_running_sum = factor.0 >= 0 && factor.1 < d && addend.0 >= 0;
        let spans_periods = addend.0 / d != addend.1 / d;
        (is_running_sum && spans_periods && self.d <= sign_bit(self.width)).then_some(())?;
        let mut prefix = Builder::default();
        let numerator = prefix.input(Input::Addend, self.width);
        let (above, shape, period_start) = (addend.1 as u128, Shape::Plain, None);
        (self.goal == Goal::Remainder).then_some(Self {
            above,
            below: 0,
            shape,
            period_start,
            prefix,
            numerator,
            ..*self
        })
    }

    /// The truncated results of a floored problem's numerator.
    pub fn truncated(&self) -> Self {
        let goal =
            if self.is_test() && self.goal != Goal::Zero { Goal::Remainder } else { self.goal };
        Self { floored: false, non_positive: false, goal, ..self.clone() }
    }

    /// The floored remainder of the same numerator.
    pub fn floored(&self) -> Self {
        Self { floored: self.is_signed(), ..self.clone() }
    }

    /// Whether the remainder can be negative.
    pub fn remainder_is_signed(&self) -> bool {
        self.is_signed() && !self.floored
    }

    /// The numerators from zero up. What a recipe gives for the others is arbitrary.
    pub fn without_negatives(&self) -> Self {
        Self { below: 0, shape: Shape::Plain, ..self.clone() }
    }

    pub fn is_signed(&self) -> bool {
        self.below > 0
    }

    pub fn is_test(&self) -> bool {
        !matches!(self.goal, Goal::Remainder | Goal::Quotient)
    }

    /// The greatest `|n|`.
    pub fn largest(&self) -> u128 {
        self.above.max(self.below)
    }

    /// The narrowest of 32, 64 and 128 bits that holds every numerator.
    pub fn word(&self) -> u32 {
        let needed = match self.below {
            0 => bits::length(self.above),
            below => bits::length(self.above.max(below - 1)) + 1,
        };
        needed.next_power_of_two().max(32)
    }

    /// A new recipe, and the numerator modulo 2^`width`.
    pub fn start(&self, width: u32) -> (Builder, Reg) {
        let mut builder = self.prefix.clone();
        let n = self.numerator(&mut builder, width);
        (builder, n)
    }

    /// The numerator modulo 2^`width`, in a recipe from [`Self::start`].
    pub fn numerator(&self, builder: &mut Builder, width: u32) -> Reg {
        builder.resize(self.numerator, width, self.is_signed())
    }

    /// All ones if the numerator is negative, else zero.
    pub fn sign_mask(&self, builder: &mut Builder, width: u32) -> Reg {
        let n = self.numerator(builder, width.max(self.word()));
        let sign = builder.sign_mask(n);
        builder.resize(sign, width, true)
    }

    /// `value`, less `amount` when the numerator is negative, which `sign` may tell in its place.
    pub fn less_if_negative(
        &self,
        builder: &mut Builder,
        value: Reg,
        amount: u128,
        sign: Option<Reg>,
    ) -> Reg {
        if !self.is_signed() {
            return value;
        }
        // Adding puts the short branch first in Cranelift's order, which on Zen 4 is a third faster.
        let width = builder.width(value);
        let sign = match sign.map(|sign| builder.sign_mask(sign)) {
            Some(mask) => builder.resize(mask, width, true),
            None => self.sign_mask(builder, width),
        };
        let correction = builder.with_constant(Binary::And, sign, amount.wrapping_neg());
        builder.add(correction, value)
    }
}

/// Reduces a comparison to a set of remainders.
///
/// Of a comparison and its complement, one is false at zero. The bit patterns that it accepts form
/// one unsigned interval, which is then cut to the positive and the negative remainders.
fn classify(
    cond: Cond,
    constant: u128,
    width: u32,
    d: u128,
    above: u128,
    below: u128,
) -> (Goal, bool) {
    let inverted = cond.holds(0, constant, width);
    let (all, sign) = (mask(width), sign_bit(width));
    let (next, previous) = (constant.wrapping_add(1) & all, constant.wrapping_sub(1) & all);
    let (first, last) = match if inverted { cond.complement() } else { cond } {
        Cond::Ult => return (Goal::Never, inverted),
        Cond::Ugt if constant == all => return (Goal::Never, inverted),
        Cond::Slt if constant == sign => return (Goal::Never, inverted),
        Cond::Sgt if next == sign => return (Goal::Never, inverted),
        Cond::Eq | Cond::Ule => (constant, constant),
        Cond::Ne | Cond::Ugt => (next, all),
        Cond::Uge => (constant, all),
        Cond::Slt => (sign, previous),
        Cond::Sle => (sign, constant),
        Cond::Sgt => (next, sign - 1),
        Cond::Sge => (constant, sign - 1),
    };
    let (most_positive, most_negative) = (above.min(d - 1), below.min(d - 1));
    let cut = |low: u128, high: u128, most: u128| {
        (low <= high.min(most)).then_some((low, high.min(most)))
    };
    let positive = cut(first, last, most_positive);
    let negative = cut(all - last + 1, all - first + 1, most_negative);
    let whole = |part: Option<(u128, u128)>, most: u128| most == 0 || part == Some((1, most));
    match (positive, negative) {
        (None, None) => (Goal::Never, inverted),
        _ if whole(positive, most_positive) && whole(negative, most_negative) => {
            (Goal::Zero, !inverted)
        }
        (Some((low, high)), None) => (Goal::Positive(low, high), inverted),
        (None, Some((low, high))) => (Goal::Negative(low, high), inverted),
        (Some(_), Some(_)) => (Goal::Mixed, inverted),
    }
}
