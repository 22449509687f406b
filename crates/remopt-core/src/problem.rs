//! A question in the terms that the methods share: a positive divisor `d`, a numerator `n` in
//! `-below..=above`, and a goal. A signed remainder ignores the divisor's sign, and a signed
//! numerator that cannot be negative is an unsigned one.

use crate::bits::{self, Cond, mask, sign_bit};
use crate::builder::Builder;
use crate::question::{Affine, Question, Want};
use crate::recipe::{Input, Reg};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub d: u128,
    pub above: u128,
    pub below: u128,
    pub goal: Goal,
    /// The test is true when the goal is not met.
    pub inverted: bool,
    pub affine: Option<Affine>,
    /// The width of the site.
    pub width: u32,
    /// The remainder if the numerator stays within one period: the numerator less this.
    pub period_start: Option<u128>,
    /// Every recipe begins with these steps, which define `numerator`.
    prefix: Builder,
    numerator: Reg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Remainder,
    RemainderAndQuotient,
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
    pub fn new(question: &Question) -> Self {
        let Question { ty, divisor, range, want, affine, .. } = *question;
        let d = ty.magnitude(divisor);
        let (low, high) = range.ends(ty.signed);
        let below = if ty.is_negative(low) { ty.magnitude(low) } else { 0 };
        let above = if ty.is_negative(high) { 0 } else { high };
        let (goal, inverted) = match want {
            Want::Remainder => (Goal::Remainder, false),
            Want::RemainderAndQuotient => (Goal::RemainderAndQuotient, false),
            Want::Test(cond, constant) => classify(cond, constant, ty.width, d, above, below),
        };
        let period_start = (ty.quotient(low, divisor) == ty.quotient(high, divisor))
            .then(|| low.wrapping_sub(ty.remainder(low, divisor)));
        let mut prefix = Builder::default();
        let numerator = prefix.input(Input::Numerator, ty.width);
        Self {
            d,
            above,
            below,
            goal,
            inverted,
            affine,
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
            affine: None,
            period_start: None,
            prefix,
            numerator,
            ..*self
        }
    }

    /// The numerators from zero up. What a recipe gives for the others is arbitrary.
    pub fn without_negatives(&self) -> Self {
        Self { below: 0, ..self.clone() }
    }

    pub fn is_signed(&self) -> bool {
        self.below > 0
    }

    pub fn is_test(&self) -> bool {
        !matches!(self.goal, Goal::Remainder | Goal::RemainderAndQuotient)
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
