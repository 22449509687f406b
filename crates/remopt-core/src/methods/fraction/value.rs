//! A fraction, and the steps between its truncated and floored kinds.

use crate::arith::bits::{Cond, mask};
use crate::question::Problem;
use crate::recipe::{Binary, Builder, Reg};

#[derive(Clone, Debug)]
pub(crate) struct Fraction {
    pub builder: Builder,
    pub value: Reg,
    pub bits: u32,
    pub error: u128,
    pub floored: bool,
    /// For `n >= 0` and `r > 0` the value may be one less than a fraction, so `E > -d`.
    pub rounded_down: bool,
    /// A cheaper value than the numerator that has its sign.
    pub sign: Option<Reg>,
    /// `n / d`, where the same product yields it.
    pub quotient: Option<Reg>,
    pub label: String,
    /// This is the fraction of the paper's own listings.
    pub textbook: bool,
}

impl Fraction {
    pub fn new(builder: Builder, value: Reg, bits: u32, error: u128, label: String) -> Self {
        Self {
            builder,
            value,
            bits,
            error,
            floored: false,
            rounded_down: false,
            sign: None,
            quotient: None,
            label,
            textbook: false,
        }
    }

    pub fn modulus(&self) -> u128 {
        1 << self.bits
    }

    /// The floored fraction from a value whose `E` has either sign, and is at least `-under`.
    /// Adding `B = ceil(under / d)` raises `E` by `B·d`, to zero or more.
    pub fn biased(mut self, d: u128, under: u128) -> Self {
        let bias = under.div_ceil(d);
        let sum = self.builder.with_constant(Binary::Add, self.value, bias);
        let value = self.builder.with_constant(Binary::And, sum, mask(self.bits));
        let (error, label) = (self.error.saturating_add(bias.saturating_mul(d)), self.label);
        let label = if bias == 0 { label } else { label + ", biased" };
        Self { floored: true, ..Self::new(self.builder, value, self.bits, error, label) }
    }

    /// The remainder from the slot that a method has read, which for a negative numerator and a
    /// truncated fraction is `excess` too large.
    ///
    /// A floored one is `d` too large there unless it is zero, which is when `f < ceil(m / d)`.
    /// That comparison runs beside the multiply that reads the slot.
    pub fn give_sign(
        &self,
        problem: &Problem,
        builder: &mut Builder,
        slot: Reg,
        excess: u128,
    ) -> Reg {
        if !problem.remainder_is_signed() {
            return slot;
        }
        if !self.floored {
            return problem.less_if_negative(builder, slot, excess, self.sign);
        }
        let width = builder.width(slot);
        let sign = problem.sign_mask(builder, width);
        let owed = builder.with_constant(Binary::And, sign, problem.d.wrapping_neg());
        let divides =
            builder.compare_with(Cond::Ult, self.value, self.modulus().div_ceil(problem.d));
        let zero = builder.constant(width, 0);
        let correction = builder.select(divides, zero, owed);
        builder.add(correction, slot)
    }
}
