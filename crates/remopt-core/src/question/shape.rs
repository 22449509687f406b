//! What is known of a numerator beyond its range.

use crate::arith::bits::{self, IntType, mask};
use crate::arith::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Plain,
    Affine(Affine),
    Product(Product),
    /// `0 <= n < |d|`.
    Reduced,
    /// `n = x + 1`, with `0 <= x < |d|`.
    Successor,
    /// `0 <= n < 2·|d|`.
    BelowTwice,
    /// The divisor divides the numerator.
    Multiple,
}

/// The least and greatest number in a range of up to 64 bits.
fn bounds(ty: IntType, range: Range) -> (i128, i128) {
    match ty.signed {
        true => range.signed(),
        false => (range.unsigned().0 as i128, range.unsigned().1 as i128),
    }
}

fn range_of(ty: IntType, (low, high): (i128, i128)) -> Range {
    match ty.signed {
        true => Range::from_signed(ty.width, low, high),
        false => Range::from_unsigned(ty.width, low as u128, high as u128),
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
        let (factor, addend) = (bounds(ty, factor), addend.map(|addend| bounds(ty, addend)));
        let (least, most) = bounds(ty, Range::full(ty.width));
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
        range_of(ty, self.total)
    }
}

/// A numerator that equals `factor * scale + addend` in the integers, with no wrapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Product {
    /// The operand that the result waits for.
    pub factor: (i128, i128),
    pub scale: (i128, i128),
    pub addend: Option<(i128, i128)>,
    /// The scale is known ahead of the loop.
    pub invariant: bool,
    total: (i128, i128),
}

impl Product {
    /// Declines unless the whole fits `ty`, as [`Affine::new`] does.
    pub fn new(
        ty: IntType,
        factor: Range,
        scale: Range,
        addend: Option<Range>,
        invariant: bool,
    ) -> Option<Self> {
        if ty.width > 64 {
            return None;
        }
        let (factor, scale) = (bounds(ty, factor), bounds(ty, scale));
        let addend = addend.map(|addend| bounds(ty, addend));
        let (mut low, mut high) = (i128::MAX, i128::MIN);
        for x in [factor.0, factor.1] {
            for y in [scale.0, scale.1] {
                let corner = x.checked_mul(y)?;
                (low, high) = (low.min(corner), high.max(corner));
            }
        }
        let extra = addend.unwrap_or((0, 0));
        let total = (low.checked_add(extra.0)?, high.checked_add(extra.1)?);
        let (least, most) = bounds(ty, Range::full(ty.width));
        (least <= total.0 && total.1 <= most).then_some(Self {
            factor,
            scale,
            addend,
            invariant,
            total,
        })
    }

    /// The range of the whole.
    pub fn range(self, ty: IntType) -> Range {
        range_of(ty, self.total)
    }
}
