//! The kinds of divisor.

use crate::arith::bits::{IntType, sign_bit};
use crate::arith::range::Range;

/// Constants are bit patterns. A recipe may give anything for a zero divisor, and traps only
/// as [`Traps`](super::Traps) allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Divisor {
    /// Never zero.
    Constant(u128),
    /// Known ahead of the loop, so that work on it alone is set-up.
    Invariant(Range),
    /// Known only at the site.
    Varying(Range),
    /// `1 << k`, which in a signed type may be `MIN`.
    PowerOfTwo(Range),
    /// One of two constants, neither of them zero.
    Either(u128, u128),
}

impl Divisor {
    pub fn as_constant(self) -> Option<u128> {
        if let Self::Constant(value) = self { Some(value) } else { None }
    }

    pub fn range(self, width: u32) -> Range {
        match self {
            Self::Constant(value) => Range::constant(width, value),
            Self::Invariant(range) | Self::Varying(range) => range,
            Self::PowerOfTwo(range) => {
                range.intersect(Range::from_unsigned(width, 1, sign_bit(width))).unwrap_or(range)
            }
            Self::Either(a, b) => Range::constant(width, a).union(Range::constant(width, b)),
        }
    }

    pub fn can_be(self, value: u128, width: u32) -> bool {
        match self {
            Self::Either(a, b) => value == a || value == b,
            Self::PowerOfTwo(range) => value.is_power_of_two() && range.contains(value),
            _ => self.range(width).contains(value),
        }
    }

    /// The divisor as it stands in an expression.
    pub fn show(self, ty: IntType) -> String {
        match self {
            Self::Constant(value) => ty.show(value),
            Self::Invariant(_) | Self::Varying(_) => "d".into(),
            Self::PowerOfTwo(_) => "(1 << k)".into(),
            Self::Either(a, b) => format!("({} or {})", ty.show(a), ty.show(b)),
        }
    }
}
