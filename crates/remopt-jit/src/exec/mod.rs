//! Runs compiled functions: in this process, in a child of it, under an emulator, or in Pulley's
//! interpreter.
//!
//! Functions are compiled into an [`Image`], with one *entry* for each that is to be called. An
//! entry takes `(arguments, results, count)`, and makes `count` calls with each value in a slot of
//! 16 little-endian bytes.

mod divisions;
mod driver;
mod elf;
mod emulator;
mod image;
mod jit;
mod libcalls;
mod library;
mod link;
mod machine;
mod process;
pub(crate) mod protocol;
mod pulley;
mod runnable;
mod slots;
mod timer;
mod traps;
mod trusted;
pub(crate) mod worker;

pub use divisions::define_divisions;
pub(crate) use divisions::division_named;
pub use image::{Entry, Image};
pub use jit::Loaded;
pub(crate) use library::define_library_call;
pub use process::{Failure, Process};
pub use pulley::Interpreted;
pub use runnable::check_runnable;
pub(crate) use slots::from_slot;
pub use slots::to_slot;
pub use traps::Trap;
pub use trusted::Trusted;
