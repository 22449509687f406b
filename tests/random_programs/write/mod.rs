//! The means to write a program as CLIF text, and beside it the reference that predicts it.

pub mod checks;
pub mod claim;
pub mod dice;
pub mod flow;
pub mod int;
mod operations;
mod pool;
pub mod reference;
mod traps;
pub mod writer;
