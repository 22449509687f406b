//! `--verify`: proves each rewrite of the input, runs its machine code against true division, and
//! interprets each edited function beside the original.

mod function;
mod inputs;
pub mod interpreter;
pub mod machine;
pub mod progress;
mod recipes;
pub mod samples;
pub mod values;
mod verifier;
pub mod whole;
mod wording;

pub(crate) use verifier::Verifier;
pub(crate) use wording::extent;
