//! Whether this machine can run a target's code.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Flags};
use target_lexicon::Triple;

use super::emulator::Emulator;
use super::image::Image;
use super::machine::Machine;
use super::process::Process;
use crate::target::Target;

/// Fails with the reason if this machine cannot run code for `isa`.
pub fn check_runnable(target: &Target, isa: &OwnedTargetIsa) -> Result<()> {
    ensure!(isa.pointer_bits() == 64, "only code with 64-bit pointers can run");
    if target.is_pulley() {
        let layout = |triple: &Triple| (triple.pointer_width(), triple.endianness());
        ensure!(
            layout(&target.triple) == layout(&Triple::host()),
            "Pulley runs only code with this machine's pointers and byte order"
        );
        return Ok(());
    }
    if !target.is_host() {
        return check_emulator(target, isa);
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

/// qemu tells whether it has an extension only by starting or not, so this runs an empty function.
fn check_emulator(target: &Target, isa: &OwnedTargetIsa) -> Result<()> {
    let machine = Machine::of(target)?;
    let Some(cpu) = Emulator::find(&machine, &**isa)?.cpu() else { return Ok(()) };
    let mut image = Image::new(isa.clone());
    image.define_text("function %empty() system_v { block0: return }")?;
    let entry = image.entry("%empty", &Signature::new(CallConv::SystemV))?;
    let outcome = Process::standalone(target, image)?.call(entry, &[], Duration::from_secs(300));
    outcome.map(drop).map_err(|_| anyhow!("this {} cannot emulate `{cpu}`", machine.emulator))
}
