//! Puts the pass inside Wasmtime. The measuring tool and the `wasmtime` command share this.

pub mod hook;
pub mod optimizer;
mod trap_calls;
