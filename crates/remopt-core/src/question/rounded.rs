//! Problems of other numerators, whose results lead to floored ones.

use super::problem::{Goal, Problem};
use super::shape::Shape;
use crate::arith::bits::{self, mask};
use crate::recipe::{Binary, Builder, Reg, Shift};

impl Problem {
    /// A floored problem as an unsigned one, on `n` plus a multiple of `d`, if that fits.
    pub fn raised(&self) -> Option<Self> {
        let (width, multiple, above) = if self.d.is_power_of_two() {
            // Reading the bits as unsigned adds 2^width.
            (self.width, 0, mask(self.width))
        } else {
            let multiple = self.below.checked_next_multiple_of(self.d)?;
            let above = self.above.checked_add(multiple)?;
            let width = bits::length(above).next_power_of_two().max(32);
            (Some(width).filter(|&width| width <= self.width.max(64))?, multiple, above)
        };
        let (mut prefix, n) = self.start(width);
        let numerator = prefix.with_constant(Binary::Add, n, multiple);
        let (shape, floored, period_start) = (Shape::Plain, false, None);
        Some(Self { above, below: 0, shape, floored, period_start, prefix, numerator, ..*self })
    }

    /// A problem with a non-positive remainder as the floored one of `n - 1`, if that fits.
    pub fn lowered(&self) -> Option<Self> {
        let lowered = Self { above: self.above - 1, below: self.below + 1, ..self.on_other() };
        let width = Some(lowered.word()).filter(|&word| word <= self.width.max(64))?;
        let (mut prefix, n) = self.start(width);
        let numerator = prefix.with_constant(Binary::Sub, n, 1);
        Some(Self { floored: true, width: width.max(self.width), prefix, numerator, ..lowered })
    }

    /// The truncated problem of `n`, less 1 unless that is negative.
    pub fn stepped_down(&self) -> Self {
        let stepped = Self { below: self.below.max(1), ..self.on_other() };
        let (mut prefix, n) = self.start(stepped.word());
        let is_negative = prefix.shift(Shift::Right, n, stepped.word() - 1);
        let lowered = prefix.with_constant(Binary::Sub, n, 1);
        let numerator = prefix.add(lowered, is_negative);
        Self { prefix, numerator, ..stepped }
    }

    /// The unsigned quotient of `x ^ s`, and the step that holds `s` in each of its recipes. Here
    /// `x` is `n`, or `-n` for a non-positive remainder, and `s` is all ones where `x < 0`.
    pub fn complemented(&self) -> (Self, Reg) {
        let word = Self { below: self.below.max(1), ..self.clone() }.word();
        let (mut prefix, n) = self.start(word);
        let (x, sign, above) = if self.non_positive {
            // The negation of MIN wraps, so the sign is taken from half of it.
            let half = prefix.shift(Shift::RightSigned, n, 1);
            let negated_half = prefix.sub(half, n);
            (prefix.negate(n), prefix.sign_mask(negated_half), self.below.max(self.above - 1))
        } else {
            (n, prefix.sign_mask(n), self.above.max(self.below - 1))
        };
        let sign = prefix.resize(sign, word, true);
        let numerator = prefix.binary(Binary::Xor, x, sign);
        let period_start = (above < self.d).then_some(0);
        let on_quotient = Self { goal: Goal::Quotient, quotient_alone: true, ..self.on_other() };
        (Self { above, below: 0, period_start, prefix, numerator, ..on_quotient }, sign)
    }

    /// What is left of the problem for a numerator of which only the range is known.
    fn on_other(&self) -> Self {
        let goal = if self.is_test() { Goal::Remainder } else { self.goal };
        let (shape, period_start, prefix) = (Shape::Plain, None, Builder::default());
        Self { goal, shape, period_start, floored: false, non_positive: false, prefix, ..*self }
    }
}
