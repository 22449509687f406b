//! The question itself.

use std::fmt;

use super::divisor::Divisor;
use super::line::Line;
use super::shape::Shape;
use crate::arith::bits::{Cond, IntType, mask, sign_bit};
use crate::arith::range::Range;
use crate::recipe::{Input, Recipe};

/// One division, or one test on its remainder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub ty: IntType,
    /// The numerator's range.
    pub range: Range,
    pub shape: Shape,
    pub divisor: Divisor,
    pub want: Want,
    /// The remainder is the one in `0..|d|`, and the quotient the one that leaves it. For signed
    /// types and constant divisors.
    pub floored: bool,
    /// With `floored`, the remainder is the one in `1-|d|..=0` instead, as where a quotient by a
    /// negative divisor is rounded down.
    pub non_positive: bool,
    pub traps: Traps,
    pub setting: Setting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Want {
    Remainder,
    Quotient,
    RemainderAndQuotient,
    /// Whether the remainder, on the left, compares so with a constant.
    Test(Cond, u128),
}

/// The traps that a recipe may raise, by giving the site's own operands to the divider.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Traps {
    /// It must not divide the numerator at all.
    Never,
    /// None. It must give the divider other operands where the site's would trap.
    Averted,
    /// Those of a remainder: on a zero divisor alone.
    OfRemainder,
    /// Those of a quotient: also on `MIN / -1`.
    OfQuotient,
}

/// The code around a site. It changes what recipes cost, and never whether they are right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setting {
    /// Constants that take several instructions can be built ahead of a loop.
    pub in_loop: bool,
    pub pace: Pace,
    /// Of a pair on a chain, the loop waits for the remainder and not for the quotient.
    pub awaits_remainder: bool,
    /// Another test of the numerator has a divisor with the same odd part, so one multiply by
    /// its inverse serves both.
    pub shares_inverse: bool,
    /// The site runs so often for each set-up that a long one pays.
    pub runs_long: bool,
    /// The Cranelift that compiles the site if it is left alone.
    pub line: Line,
    /// The quotient stands for several divides, for each of which Cranelift would multiply.
    pub stands_for_several: bool,
}

/// What bounds the speed of a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Pace {
    #[default]
    Unknown,
    /// The next trip of the loop waits for the result, through the factor if there is one.
    Latency,
    /// No later trip does.
    Throughput,
}

impl Want {
    pub fn has_quotient(self) -> bool {
        matches!(self, Self::Quotient | Self::RemainderAndQuotient)
    }

    /// The text that follows `u32 % 7`, such as ` == 0`.
    pub fn suffix(self, ty: IntType) -> String {
        let Self::Test(cond, constant) = self else {
            return String::new();
        };
        if matches!(cond, Cond::Eq | Cond::Ne) || cond.is_signed() == ty.signed {
            return format!(" {} {}", cond.symbol(), ty.show(constant));
        }
        format!(" {} {}", cond.name(), IntType { signed: cond.is_signed(), ..ty }.show(constant))
    }
}

impl Question {
    /// The remainder of any numerator of the type by a constant.
    pub fn new(ty: IntType, divisor: u128) -> Self {
        Self::by(ty, Divisor::Constant(divisor & mask(ty.width)))
    }

    /// The remainder of any numerator of the type.
    pub fn by(ty: IntType, divisor: Divisor) -> Self {
        Self {
            ty,
            range: Range::full(ty.width),
            shape: Shape::Plain,
            divisor,
            want: Want::Remainder,
            floored: false,
            non_positive: false,
            traps: Traps::Never,
            setting: Setting::default(),
        }
    }

    /// The right result by true division, for `d` other than zero.
    pub fn answer(&self, n: u128, d: u128) -> u128 {
        let (q, r) = self.divide(n, d);
        match self.want {
            Want::Remainder | Want::RemainderAndQuotient => r,
            Want::Quotient => q,
            Want::Test(cond, constant) => cond.holds(r, constant, self.ty.width).into(),
        }
    }

    /// The quotient and the remainder by true division, rounded as the question asks.
    pub fn divide(&self, n: u128, d: u128) -> (u128, u128) {
        let ty = self.ty;
        let (q, r) = (ty.quotient(n, d), ty.remainder(n, d));
        if !self.floored || r == 0 || ty.is_negative(r) == self.non_positive {
            return (q, r);
        }
        let (q, r) = match ty.is_negative(r) == ty.is_negative(d) {
            true => (q.wrapping_add(1), r.wrapping_sub(d)),
            false => (q.wrapping_sub(1), r.wrapping_add(d)),
        };
        (q & mask(ty.width), r & mask(ty.width))
    }

    /// Whether the site must check for a zero divisor.
    pub fn may_divide_by_zero(&self) -> bool {
        self.divisor.can_be(0, self.ty.width)
    }

    /// Whether the site must check for `MIN / -1`.
    pub fn may_overflow(&self) -> bool {
        let width = self.ty.width;
        self.ty.signed
            && self.want.has_quotient()
            && self.range.contains(sign_bit(width))
            && self.divisor.can_be(mask(width), width)
    }

    /// Whether the input is known ahead of the loop.
    pub fn is_invariant(&self, input: Input) -> bool {
        match input {
            Input::Divisor => matches!(self.divisor, Divisor::Invariant(_)),
            Input::Scale => matches!(self.shape, Shape::Product(product) if product.invariant),
            Input::Numerator | Input::Factor | Input::Addend => false,
        }
    }

    /// Which steps of a recipe are constants or set-up.
    pub fn set_up(&self, recipe: &Recipe) -> Vec<bool> {
        recipe.depending_only_on(|input| self.is_invariant(input))
    }

    /// The operator as it stands in an expression.
    pub fn operator(&self) -> &'static str {
        let is_negative = self.divisor.as_constant().is_some_and(|d| self.ty.is_negative(d));
        let (quotient, remainder) = match (self.floored, self.non_positive, is_negative) {
            (false, ..) => ("/", "%"),
            (_, false, false) | (_, true, true) => ("div", "mod"),
            (_, false, true) => ("div_euclid", "rem_euclid"),
            (_, true, false) => ("div_ceil", "rem_ceil"),
        };
        if self.want == Want::Quotient { quotient } else { remainder }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ty, divisor, want, .. } = *self;
        write!(f, "{ty} {} {}{}", self.operator(), divisor.show(ty), want.suffix(ty))
    }
}
