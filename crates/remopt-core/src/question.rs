//! What the pass asks of the planner.

use std::fmt;

use crate::bits::{self, Cond, IntType, mask};
use crate::range::Range;

/// One remainder by a constant, or one test on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub ty: IntType,
    /// The divisor's bit pattern. Never zero.
    pub divisor: u128,
    pub range: Range,
    pub want: Want,
    /// How the numerator is computed, if a recipe may start from its parts.
    pub affine: Option<Affine>,
    /// Constants that take several instructions can be built ahead of a loop.
    pub in_loop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Want {
    Remainder,
    /// The quotient is live too, so a recipe should yield both.
    RemainderAndQuotient,
    /// Whether the remainder, on the left, compares so with a constant.
    Test(Cond, u128),
}

impl Want {
    /// The right result by true division.
    pub fn answer(self, ty: IntType, n: u128, d: u128) -> u128 {
        let r = ty.remainder(n, d);
        match self {
            Self::Remainder | Self::RemainderAndQuotient => r,
            Self::Test(cond, constant) => cond.holds(r, constant, ty.width).into(),
        }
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
    /// The remainder of any numerator of the type.
    pub fn new(ty: IntType, divisor: u128) -> Self {
        let (divisor, range) = (divisor & mask(ty.width), Range::full(ty.width));
        Self { ty, divisor, range, want: Want::Remainder, affine: None, in_loop: false }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} % {}{}", self.ty, self.ty.show(self.divisor), self.want.suffix(self.ty))
    }
}

/// A numerator that equals `scale * factor + addend + offset` in the integers, with no wrapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Affine {
    pub scale: i128,
    /// The least and greatest value of the factor, read with the question's signedness.
    pub factor: (i128, i128),
    /// The same for the addend, if there is one.
    pub addend: Option<(i128, i128)>,
    pub offset: i128,
    /// The least and greatest value of the whole.
    total: (i128, i128),
}

impl Affine {
    /// Declines unless the whole fits `ty`. A part may wrap: the machine's sum is congruent to the
    /// true one modulo 2^width, and two congruent numbers that both fit the type are equal.
    pub fn new(
        ty: IntType,
        scale: u128,
        factor: Range,
        addend: Option<Range>,
        offset: u128,
    ) -> Option<Self> {
        if ty.width > 64 {
            return None;
        }
        let bounds = |range: Range| match ty.signed {
            true => range.signed(),
            false => (range.unsigned().0 as i128, range.unsigned().1 as i128),
        };
        let (factor, addend) = (bounds(factor), addend.map(bounds));
        let (least, most) = bounds(Range::full(ty.width));
        // Either reading of a constant is congruent to it.
        let readings = |constant: u128| {
            [bits::signed(constant, ty.width), (constant & mask(ty.width)) as i128]
        };
        let fit = |scale: i128, offset: i128| {
            let ends = (scale.checked_mul(factor.0)?, scale.checked_mul(factor.1)?);
            let extra = addend.unwrap_or((0, 0));
            let low = ends.0.min(ends.1).checked_add(extra.0 + offset)?;
            let high = ends.0.max(ends.1).checked_add(extra.1 + offset)?;
            (least <= low && high <= most).then_some(Self {
                scale,
                factor,
                addend,
                offset,
                total: (low, high),
            })
        };
        readings(scale)
            .into_iter()
            .find_map(|scale| readings(offset).into_iter().find_map(|offset| fit(scale, offset)))
    }

    /// The range of the whole, which can be tighter than that of its wrapping parts.
    pub fn range(self, ty: IntType) -> Range {
        match (ty.signed, self.total) {
            (true, (low, high)) => Range::from_signed(ty.width, low, high),
            (false, (low, high)) => Range::from_unsigned(ty.width, low as u128, high as u128),
        }
    }
}
