//! Vectors: one file for each instruction set, and `vector` for what they share. Each type takes the
//! width of its lanes in bits.

// Other targets have no instruction set here, and fall back on plain loops.
#![cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(unused))]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod avx512;
#[cfg(all(test, target_arch = "x86_64"))]
pub(crate) mod model;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(crate) mod neon;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod sse2;
pub(crate) mod vector;
