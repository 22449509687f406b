//! What the solver's parts share.

use num_bigint::BigInt;

/// The problem is beyond the checker.
pub(super) struct Unsupported;

/// `low <= coefficients·x <= high`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub coefficients: Vec<BigInt>,
    pub low: BigInt,
    pub high: BigInt,
}

impl Row {
    pub fn unit(index: usize, dimensions: usize, (low, high): (BigInt, BigInt)) -> Self {
        Self {
            coefficients: (0..dimensions).map(|i| u8::from(i == index).into()).collect(),
            low,
            high,
        }
    }

    /// The row with its last unknown fixed.
    pub fn substitute(&self, value: &BigInt) -> Self {
        let mut coefficients = self.coefficients.clone();
        let term = coefficients.pop().unwrap_or_default() * value;
        Self { coefficients, low: &self.low - &term, high: &self.high - &term }
    }
}
