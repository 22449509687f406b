//! The arithmetic: one method to a file, each with its derivation.

#[cfg(all(feature = "simd", target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod doubles;
pub(crate) mod inverse;
pub(crate) mod magic;
pub(crate) mod power_of_two;
pub(crate) mod reciprocal;
pub(crate) mod two_words;
