//! A question with a run-time divisor, in the terms that its methods share.

use super::ask::{Question, Want};
use crate::arith::bits::Cond;
use crate::arith::range::Range;
use crate::recipe::{Binary, Builder, Input, Reg};

#[derive(Clone, Copy, Debug)]
pub(crate) struct RunTimeProblem {
    pub question: Question,
    /// The greatest `|n|`.
    pub largest: u128,
    /// The least and greatest `d = |divisor|`.
    pub d: (u128, u128),
    pub numerator_signed: bool,
    pub divisor_signed: bool,
    /// The width in which signs are dealt with: that of the site, or one word if the operands fit it.
    sign_width: u32,
}

impl RunTimeProblem {
    pub fn new(question: &Question) -> Self {
        let (ty, divisor) = (question.ty, question.divisor.range(question.ty.width));
        let word = Range::full(64).sign_extend(128);
        let fits_word = ty.width == 128 && question.range.union(divisor).is_within(word);
        Self {
            sign_width: if fits_word { 64 } else { ty.width },
            question: *question,
            largest: question.range.magnitudes(ty.signed).1,
            d: divisor.magnitudes(ty.signed),
            numerator_signed: ty.signed && !question.range.is_non_negative(),
            divisor_signed: ty.signed && !divisor.is_non_negative(),
        }
    }

    /// Whether the operands and the quotient are those of a 64-bit site, or their extensions.
    pub fn is_of_words(&self) -> bool {
        let Question { ty, range, divisor, .. } = self.question;
        let overflows = range.contains(u128::MAX << 63) && divisor.can_be(u128::MAX, 128);
        match (ty.width, ty.signed) {
            (128, true) => self.sign_width == 64 && !overflows,
            (128, false) => (self.largest | self.d.1) >> 64 == 0,
            (width, _) => width == 64,
        }
    }

    /// Whether the site tests `== 0` or `!= 0`, and if so whether it is the latter.
    pub fn zero_test(&self) -> Option<bool> {
        match self.question.want {
            Want::Test(cond @ (Cond::Eq | Cond::Ne), 0) => Some(cond == Cond::Ne),
            _ => None,
        }
    }

    /// The numerator modulo 2^`width`.
    pub fn numerator(&self, builder: &mut Builder, width: u32) -> Reg {
        let n = builder.input(Input::Numerator, self.question.ty.width);
        builder.resize(n, width, self.numerator_signed)
    }

    /// The divisor with its sign, modulo 2^`width`.
    pub fn divisor(&self, builder: &mut Builder, width: u32) -> Reg {
        let divisor = builder.input(Input::Divisor, self.question.ty.width);
        builder.resize(divisor, width, self.divisor_signed)
    }

    /// `|n|`, in a width that holds it.
    pub fn magnitude(&self, builder: &mut Builder, width: u32) -> Reg {
        let n = self.numerator(builder, width.max(self.sign_width));
        let size = if self.numerator_signed { builder.abs(n) } else { n };
        builder.resize(size, width, false)
    }

    /// `d`, in a width that holds it.
    pub fn size(&self, builder: &mut Builder, width: u32) -> Reg {
        let divisor = self.divisor(builder, width.max(self.sign_width));
        let size = if self.divisor_signed { builder.abs(divisor) } else { divisor };
        builder.resize(size, width, false)
    }

    /// `d`, or 1 for a zero divisor. Set-up runs also where the site does not, so the divisor's
    /// range at the site does not hold there, and no range may keep it from trapping.
    pub fn safe_size(&self, builder: &mut Builder, width: u32) -> Reg {
        let size = self.size(builder, width);
        builder.at_least_one(size)
    }

    /// The remainder from that of `|n|`.
    pub fn signed_remainder(&self, builder: &mut Builder, r: Reg) -> Reg {
        let width = builder.width(r).max(self.sign_width);
        let (r, n) = (builder.resize(r, width, false), self.numerator(builder, width));
        if self.numerator_signed { builder.negate_if_negative(r, n) } else { r }
    }

    /// The quotient from `|n| / d`.
    pub fn signed_quotient(&self, builder: &mut Builder, q: Reg) -> Reg {
        let (width, whole) = (self.sign_width, self.question.ty.width);
        let operands = [
            self.numerator_signed.then(|| self.numerator(builder, width)),
            self.divisor_signed.then(|| self.divisor(builder, width)),
        ];
        let signs = operands.map(|operand| operand.map(|operand| builder.sign_mask(operand)));
        match signs.into_iter().flatten().reduce(|a, b| builder.binary(Binary::Xor, a, b)) {
            // The quotient of a word's MIN by -1 is positive, so its top bit alone is not its sign.
            Some(sign) if width < whole => {
                let q = builder.resize(q, width, false);
                let low = builder.negate_by_mask(q, sign);
                let top = builder.sign_mask(low);
                let high = builder.binary(Binary::And, top, sign);
                builder.binary(Binary::Concat, low, high)
            }
            Some(sign) => {
                let q = builder.resize(q, whole, false);
                builder.negate_by_mask(q, sign)
            }
            None => builder.resize(q, whole, false),
        }
    }
}
