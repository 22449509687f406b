//! Runs compiled functions: in this process, in a child of it, or under an emulator.
//!
//! Functions are compiled into an [`Image`], with one *entry* for each that is to be called. An
//! entry takes `(arguments, results, count)`, and makes `count` calls with each value in a slot of
//! 16 little-endian bytes.

mod driver;
mod elf;
mod image;
mod jit;
mod libcalls;
mod process;
pub(crate) mod worker;

use anyhow::{Result, ensure};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::{self, Flags};

pub use image::{Entry, Image, Trap};
pub use jit::Loaded;
pub use process::{Failure, Process};

use crate::target::Target;

/// Fails with the reason if this machine cannot run code for `isa`.
pub fn check_runnable(target: &Target, isa: &dyn TargetIsa) -> Result<()> {
    if !target.is_host() {
        return elf::Machine::of(target).and_then(|machine| process::emulator(&machine)).map(drop);
    }
    let host = Target::native().isa(Flags::new(settings::builder()), None)?.isa_flags();
    let on_host =
        |name: &str| host.iter().any(|flag| flag.name == name && flag.as_bool() == Some(true));
    let flags = isa.isa_flags();
    let needed =
        flags.iter().filter(|flag| flag.name.starts_with("has_") && flag.as_bool() == Some(true));
    let missing: Vec<&str> = needed.map(|flag| flag.name).filter(|name| !on_host(name)).collect();
    ensure!(missing.is_empty(), "this processor lacks {}", missing.join(", "));
    Ok(())
}

/// Calls functions on many arguments, in this process where the target is the host's. A trap there
/// ends the process, so this is for code that is known not to trap.
pub enum Trusted {
    Here(Loaded),
    Emulated(Process),
}

impl Trusted {
    pub fn new(target: &Target, image: Image) -> Result<Self> {
        Ok(if target.is_host() {
            Self::Here(Loaded::new(&image)?)
        } else {
            Self::Emulated(Process::standalone(target, image)?)
        })
    }

    /// `arguments` holds those of each call in turn, and so does the result.
    pub fn call(&mut self, entry: Entry, arguments: &[u128]) -> Result<Vec<u128>> {
        match self {
            Self::Here(loaded) => Ok(loaded.call(entry, arguments)),
            Self::Emulated(process) => {
                Ok(process.call(entry, arguments, std::time::Duration::from_secs(300))?)
            }
        }
    }
}
