//! Interprets one function, and records what a caller could observe. Any valid CLIF is safe here:
//! memory and callees are made up, and a run stops after a given number of steps.
//!
//! `cranelift-interpreter` computes with floats and vectors. The rest is here, since that crate has
//! no `try_call`, gives addresses a structure of its own, and is too slow for 65,536 runs of a
//! loop.

mod access;
mod effects;
mod integers;
mod library;
mod machine;
mod memory;
mod program;
mod run;
mod world;

pub use effects::{Effect, Event};
pub use machine::Machine;
pub use program::{Program, fits};
pub use run::{Limits, Run, Stop};
pub use world::World;
