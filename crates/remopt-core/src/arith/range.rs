//! What is known of an integer's value, and what each operation makes of it.
//!
//! A [`Range`] bounds one bit pattern twice, read as unsigned and read as signed, and both bounds
//! hold. An operation that may wrap under one reading loses only that reading.

use crate::arith::bits::{self, Cond, IntType, mask, sign_bit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    width: u32,
    unsigned: (u128, u128),
    signed: (i128, i128),
}

impl Range {
    pub fn full(width: u32) -> Self {
        let top = sign_bit(width);
        Self {
            width,
            unsigned: (0, mask(width)),
            signed: (bits::signed(top, width), (top - 1) as i128),
        }
    }

    /// The low `width` bits of `value`, and nothing else.
    pub fn constant(width: u32, value: u128) -> Self {
        Self::from_unsigned(width, value & mask(width), value & mask(width))
    }

    /// `low..=high`, or every value if `high` does not fit.
    pub fn from_unsigned(width: u32, low: u128, high: u128) -> Self {
        let mut range = Self::full(width);
        if high <= mask(width) {
            range.unsigned = (low, high);
            if (low ^ high) & sign_bit(width) == 0 {
                range.signed = (bits::signed(low, width), bits::signed(high, width));
            }
        }
        range
    }

    /// `low..=high`, or every value if an end does not fit.
    pub fn from_signed(width: u32, low: i128, high: i128) -> Self {
        let mut range = Self::full(width);
        if range.signed.0 <= low && high <= range.signed.1 {
            range.signed = (low, high);
            if (low < 0) == (high < 0) {
                range.unsigned = (low as u128 & mask(width), high as u128 & mask(width));
            }
        }
        range
    }

    pub fn width(self) -> u32 {
        self.width
    }

    pub fn unsigned(self) -> (u128, u128) {
        self.unsigned
    }

    pub fn signed(self) -> (i128, i128) {
        self.signed
    }

    /// The bit patterns of the least and greatest value under one reading.
    pub fn ends(self, signed: bool) -> (u128, u128) {
        let pattern = |value: i128| value as u128 & mask(self.width);
        if signed { (pattern(self.signed.0), pattern(self.signed.1)) } else { self.unsigned }
    }

    pub fn as_constant(self) -> Option<u128> {
        (self.unsigned.0 == self.unsigned.1).then_some(self.unsigned.0)
    }

    pub fn contains(self, value: u128) -> bool {
        (self.unsigned.0..=self.unsigned.1).contains(&value)
            && (self.signed.0..=self.signed.1).contains(&bits::signed(value, self.width))
    }

    /// A range that holds the values of both.
    pub fn union(self, other: Self) -> Self {
        Self {
            width: self.width,
            unsigned: (
                self.unsigned.0.min(other.unsigned.0),
                self.unsigned.1.max(other.unsigned.1),
            ),
            signed: (self.signed.0.min(other.signed.0), self.signed.1.max(other.signed.1)),
        }
    }

    /// The values in both, or `None` if there is none.
    pub fn intersect(self, other: Self) -> Option<Self> {
        let meet = |a: Self, b: Self| {
            let unsigned = (a.unsigned.0.max(b.unsigned.0), a.unsigned.1.min(b.unsigned.1));
            let signed = (a.signed.0.max(b.signed.0), a.signed.1.min(b.signed.1));
            (unsigned.0 <= unsigned.1 && signed.0 <= signed.1).then_some(Self {
                width: a.width,
                unsigned,
                signed,
            })
        };
        // Each reading narrows the other, one sign at a time.
        let (both, top) = (meet(self, other)?, sign_bit(self.width));
        let halves = [(0, top - 1), (top, mask(self.width))].map(|(low, high)| {
            let half = meet(both, Self::from_unsigned(self.width, low, high))?;
            let (low, high) = half.ends(true);
            let half = meet(half, Self::from_unsigned(self.width, low, high))?;
            Some(Self::from_unsigned(self.width, half.unsigned.0, half.unsigned.1))
        });
        halves.into_iter().flatten().reduce(Self::union)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.union(other) == other
    }

    pub fn is_non_negative(self) -> bool {
        self.signed.0 >= 0
    }

    /// The least and greatest absolute value under one reading.
    pub fn magnitudes(self, signed: bool) -> (u128, u128) {
        if signed { self.abs().unsigned } else { self.unsigned }
    }

    /// The values that compare so with some value of `other`, or `None` if there is none.
    pub fn given(self, cond: Cond, other: Self) -> Option<Self> {
        let (width, full) = (self.width, Self::full(self.width));
        let unsigned =
            |low: u128, high: u128| (low <= high).then(|| Self::from_unsigned(width, low, high));
        let signed =
            |low: i128, high: i128| (low <= high).then(|| Self::from_signed(width, low, high));
        self.intersect(match cond {
            Cond::Eq => other,
            Cond::Ne => {
                let Some(excluded) = other.as_constant() else { return Some(self) };
                let side = |cond: Cond| self.given(cond, Self::constant(width, excluded));
                let around = |below: Cond, above: Cond| {
                    [side(below), side(above)].into_iter().flatten().reduce(Self::union)
                };
                around(Cond::Ult, Cond::Ugt)?.intersect(around(Cond::Slt, Cond::Sgt)?)?
            }
            Cond::Ult => unsigned(0, other.unsigned.1.checked_sub(1)?)?,
            Cond::Ule => unsigned(0, other.unsigned.1)?,
            Cond::Ugt => unsigned(other.unsigned.0.checked_add(1)?, full.unsigned.1)?,
            Cond::Uge => unsigned(other.unsigned.0, full.unsigned.1)?,
            Cond::Slt => signed(full.signed.0, other.signed.1.checked_sub(1)?)?,
            Cond::Sle => signed(full.signed.0, other.signed.1)?,
            Cond::Sgt => signed(other.signed.0.checked_add(1)?, full.signed.1)?,
            Cond::Sge => signed(other.signed.0, full.signed.1)?,
        })
    }

    /// Combines a bound under each reading, where `None` is a bound that overflowed.
    fn from_both(width: u32, unsigned: Option<(u128, u128)>, signed: Option<(i128, i128)>) -> Self {
        let full = Self::full(width);
        let a = unsigned.map_or(full, |(low, high)| Self::from_unsigned(width, low, high));
        let b = signed.map_or(full, |(low, high)| Self::from_signed(width, low, high));
        Self {
            width,
            unsigned: (a.unsigned.0.max(b.unsigned.0), a.unsigned.1.min(b.unsigned.1)),
            signed: (a.signed.0.max(b.signed.0), a.signed.1.min(b.signed.1)),
        }
    }

    /// Constants stay constants even where they wrap.
    fn fold(self, other: Self, operation: impl Fn(u128, u128) -> u128) -> Option<Self> {
        Some(Self::constant(self.width, operation(self.as_constant()?, other.as_constant()?)))
    }

    pub fn zero_extend(self, width: u32) -> Self {
        Self::from_unsigned(width, self.unsigned.0, self.unsigned.1)
    }

    pub fn sign_extend(self, width: u32) -> Self {
        Self::from_signed(width, self.signed.0, self.signed.1)
    }

    pub fn truncate(self, width: u32) -> Self {
        match self.as_constant() {
            Some(value) => Self::constant(width, value),
            None => Self::from_both(width, Some(self.unsigned), Some(self.signed)),
        }
    }

    /// `self` as the low half and `high` as the high half.
    pub fn concat(self, high: Self) -> Self {
        let join = |low: u128, high: u128| high << self.width | low;
        let (low, high) = (self.unsigned, high.unsigned);
        Self::from_unsigned(2 * self.width, join(low.0, high.0), join(low.1, high.1))
    }

    pub fn plus(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.unsigned, other.unsigned);
        let ((p, q), (r, s)) = (self.signed, other.signed);
        self.fold(other, u128::wrapping_add).unwrap_or_else(|| {
            Self::from_both(
                self.width,
                a.checked_add(c).zip(b.checked_add(d)),
                p.checked_add(r).zip(q.checked_add(s)),
            )
        })
    }

    pub fn minus(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.unsigned, other.unsigned);
        let ((p, q), (r, s)) = (self.signed, other.signed);
        self.fold(other, u128::wrapping_sub).unwrap_or_else(|| {
            Self::from_both(
                self.width,
                a.checked_sub(d).zip(b.checked_sub(c)),
                p.checked_sub(s).zip(q.checked_sub(r)),
            )
        })
    }

    pub fn times(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.unsigned, other.unsigned);
        let ((p, q), (r, s)) = (self.signed, other.signed);
        let corners = || {
            let all = [p.checked_mul(r)?, p.checked_mul(s)?, q.checked_mul(r)?, q.checked_mul(s)?];
            all.into_iter().min().zip(all.into_iter().max())
        };
        self.fold(other, u128::wrapping_mul).unwrap_or_else(|| {
            Self::from_both(self.width, a.checked_mul(c).zip(b.checked_mul(d)), corners())
        })
    }

    pub fn negate(self) -> Self {
        Self::constant(self.width, 0).minus(self)
    }

    pub fn complement(self) -> Self {
        Self::constant(self.width, u128::MAX).minus(self)
    }

    /// The absolute value, with `MIN` staying `MIN`.
    pub fn abs(self) -> Self {
        let (low, high) = (self.signed.0.unsigned_abs(), self.signed.1.unsigned_abs());
        let spans_zero = self.signed.0 < 0 && self.signed.1 >= 0;
        Self::from_unsigned(self.width, if spans_zero { 0 } else { low.min(high) }, low.max(high))
    }

    pub fn and(self, other: Self) -> Self {
        self.fold(other, |a, b| a & b).unwrap_or_else(|| {
            let bound = Self::from_unsigned(self.width, 0, self.unsigned.1.min(other.unsigned.1));
            let rounded = self.rounded_down(other).or(other.rounded_down(self));
            rounded.and_then(|rounded| rounded.intersect(bound)).unwrap_or(bound)
        })
    }

    /// Clearing the low bits of a value and none of its others keeps the order.
    fn rounded_down(self, kept: Self) -> Option<Self> {
        let kept = kept.as_constant().filter(|&kept| kept != 0)?;
        let cleared = mask(128 - kept.leading_zeros()) & !kept;
        let is_rounding = (cleared + 1).is_power_of_two() && self.unsigned.1 <= kept | cleared;
        is_rounding.then(|| {
            Self::from_unsigned(self.width, self.unsigned.0 & kept, self.unsigned.1 & kept)
        })
    }

    pub fn or(self, other: Self) -> Self {
        self.fold(other, |a, b| a | b)
            .unwrap_or_else(|| self.bitwise(other, self.unsigned.0.max(other.unsigned.0)))
    }

    pub fn xor(self, other: Self) -> Self {
        match (self.signed.1 < 0, other.signed.1 < 0) {
            (true, _) => self.complement().xor(other).complement(),
            (_, true) => other.xor(self),
            _ => self.fold(other, |a, b| a ^ b).unwrap_or_else(|| self.bitwise(other, 0)),
        }
    }

    /// Leading zeros, and copies of the sign, that both operands have survive `or` and `xor`.
    fn bitwise(self, other: Self, low: u128) -> Self {
        let filled = |value: u128| u128::MAX.checked_shr(value.leading_zeros()).unwrap_or(0);
        let both = self.union(other);
        let reach = filled((!both.signed.0).max(both.signed.1) as u128) as i128;
        Self::from_both(self.width, Some((low, filled(both.unsigned.1))), Some((!reach, reach)))
    }

    /// The least and greatest shift, which is taken modulo the width.
    fn shifts(self, amount: Self) -> (u32, u32) {
        let width = u128::from(self.width);
        match amount.unsigned {
            (low, high) if low == high || high < width => {
                ((low % width) as u32, (high % width) as u32)
            }
            _ => (0, self.width - 1),
        }
    }

    pub fn shift_left(self, amount: Self) -> Self {
        let (least, most) = self.shifts(amount);
        self.times(Self::from_unsigned(self.width, 1 << least, 1 << most))
    }

    pub fn shift_right(self, amount: Self) -> Self {
        let (least, most) = self.shifts(amount);
        Self::from_unsigned(self.width, self.unsigned.0 >> most, self.unsigned.1 >> least)
    }

    pub fn shift_right_signed(self, amount: Self) -> Self {
        let ((least, most), (low, high)) = (self.shifts(amount), self.signed);
        Self::from_signed(
            self.width,
            (low >> least).min(low >> most),
            (high >> least).max(high >> most),
        )
    }

    pub fn minimum(self, other: Self, signed: bool) -> Self {
        if signed {
            Self::from_signed(
                self.width,
                self.signed.0.min(other.signed.0),
                self.signed.1.min(other.signed.1),
            )
        } else {
            Self::from_unsigned(
                self.width,
                self.unsigned.0.min(other.unsigned.0),
                self.unsigned.1.min(other.unsigned.1),
            )
        }
    }

    pub fn maximum(self, other: Self, signed: bool) -> Self {
        // Complementing reverses both orders.
        self.complement().minimum(other.complement(), signed).complement()
    }

    /// The quotient, where the division does not trap.
    pub fn quotient(self, divisor: Self, signed: bool) -> Self {
        if !signed {
            let (least, most) = (divisor.unsigned.0.max(1), divisor.unsigned.1.max(1));
            return Self::from_unsigned(
                self.width,
                self.unsigned.0 / most,
                self.unsigned.1 / least,
            );
        }
        let ((low, high), (least, most)) = (self.signed, divisor.signed);
        match (least > 0, most < -1) {
            (false, false) if least >= 0 => Self::from_signed(self.width, low.min(0), high.max(0)),
            (false, false) => match i128::try_from(self.abs().unsigned.1) {
                Ok(size) => Self::from_signed(self.width, -size, size),
                Err(_) => Self::full(self.width),
            },
            _ => {
                let all = [low / least, low / most, high / least, high / most];
                let (low, high) =
                    all.iter().fold((all[0], all[0]), |(a, b), &q| (a.min(q), b.max(q)));
                Self::from_signed(self.width, low, high)
            }
        }
    }

    /// The remainder, where the division does not trap.
    pub fn remainder(self, divisor: Self, signed: bool) -> Self {
        let ty = IntType { width: self.width, signed };
        let (low, high) = self.ends(signed);
        if let Some(d) = divisor.as_constant().filter(|&d| d != 0)
            && ty.quotient(low, d) == ty.quotient(high, d)
        {
            // Within one period the remainder is the numerator less a constant.
            let (low, high) = (ty.remainder(low, d), ty.remainder(high, d));
            return match signed {
                true => Self::from_signed(
                    self.width,
                    bits::signed(low, ty.width),
                    bits::signed(high, ty.width),
                ),
                false => Self::from_unsigned(self.width, low, high),
            };
        }
        if signed {
            let most = divisor.abs().unsigned.1.saturating_sub(1) as i128;
            Self::from_signed(
                self.width,
                self.signed.0.clamp(-most, 0),
                self.signed.1.clamp(0, most),
            )
        } else {
            Self::from_unsigned(self.width, 0, high.min(divisor.unsigned.1.saturating_sub(1)))
        }
    }
}
