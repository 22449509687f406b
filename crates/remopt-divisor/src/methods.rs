//! The arithmetic: one method to a file, each with its derivation.

#[cfg(all(feature = "simd", any(test, target_arch = "x86_64")))]
pub(crate) mod doubles;
pub(crate) mod inverse;
pub(crate) mod magic;
pub(crate) mod power_of_two;
pub(crate) mod reciprocal;
