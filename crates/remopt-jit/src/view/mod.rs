//! `--emit`: the views of what the pass did.

pub mod asm;
mod clif;
mod document;
mod emit;
pub mod facts;
mod markdown;
mod summary;

pub use emit::{Emit, View};
