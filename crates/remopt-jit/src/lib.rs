//! The code of the `remopt-jit` command, which shows, runs and verifies what the
//! [`remopt`] pass does to Cranelift IR.
//!
//! ```text
//! remopt-jit demo.clif
//! remopt-jit explain 'u32 % 95'
//! ```
//!
//! The command line is the stable interface. The hidden modules exist for this project's tests and
//! benchmarks, and change without notice.

#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod compile;
#[doc(hidden)]
pub mod disassemble;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod exec;
#[doc(hidden)]
pub mod explain;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod patch;
#[doc(hidden)]
pub mod target;
#[doc(hidden)]
pub mod verify;

mod bench;
mod choices;
mod command;
mod console;
mod load;
mod measure;
mod mistakes;
mod rejection;
mod run;
mod still_dividing;
mod trace;
mod view;
