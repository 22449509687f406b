//! `--verify`: proves each rewrite of the input, and runs its machine code against true division.

pub mod machine;
pub mod progress;
pub mod samples;
mod verifier;

pub(crate) use verifier::Verifier;
pub(crate) use verifier::extent;
