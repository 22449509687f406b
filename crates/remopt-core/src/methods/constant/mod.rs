//! The methods for a constant divisor.

pub(crate) mod barrett;
pub(crate) mod coarse;
pub(crate) mod direct;
pub(crate) mod exact;
pub(crate) mod inverse;
pub(crate) mod lkk;
pub(crate) mod mask;
pub(crate) mod mersenne;
pub(crate) mod quotient;
pub(crate) mod quotient_wide;
pub(crate) mod reciprocal;
pub(crate) mod subtract;
#[cfg(test)]
mod tests;
pub(crate) mod trivial;
