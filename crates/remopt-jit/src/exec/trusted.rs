//! The quickest way to call code that does not trap.

use anyhow::Result;

use super::image::{Entry, Image};
use super::jit::Loaded;
use super::process::Process;
use super::pulley::Interpreted;
use crate::target::Target;

/// Calls functions on many arguments, in this process where the target is the host's or Pulley.
/// A trap in the host's code ends the process, so this is for code that is known not to trap.
pub enum Trusted {
    Here(Loaded),
    Interpreted(Interpreted),
    Emulated(Box<Process>),
}

impl Trusted {
    pub fn new(target: &Target, image: Image) -> Result<Self> {
        Ok(if target.is_host() {
            Self::Here(Loaded::new(&image)?)
        } else if target.is_pulley() {
            Self::Interpreted(Interpreted::new(&image)?)
        } else {
            Self::Emulated(Box::new(Process::standalone(target, image)?))
        })
    }

    /// `arguments` holds those of each call in turn, and so does the result.
    pub fn call(&mut self, entry: Entry, arguments: &[u128]) -> Result<Vec<u128>> {
        match self {
            Self::Here(loaded) => Ok(loaded.call(entry, arguments)),
            Self::Interpreted(code) => code.call(entry, arguments),
            Self::Emulated(process) => {
                Ok(process.call(entry, arguments, std::time::Duration::from_secs(300))?)
            }
        }
    }
}
