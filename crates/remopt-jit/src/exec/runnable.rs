//! Whether this machine can run a target's code.

use anyhow::{Result, ensure};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::{self, Flags};

use super::machine::{Machine, emulator};
use crate::target::Target;

/// Fails with the reason if this machine cannot run code for `isa`.
pub fn check_runnable(target: &Target, isa: &dyn TargetIsa) -> Result<()> {
    ensure!(isa.pointer_bits() == 64, "only code with 64-bit pointers can run");
    if !target.is_host() {
        return Machine::of(target).and_then(|machine| emulator(&machine)).map(drop);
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
