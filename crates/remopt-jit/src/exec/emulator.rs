//! Finds qemu-user, and sets it to a processor that has the code's extensions.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context as _, Result};
use cranelift_codegen::isa::{self, TargetIsa};

use super::machine::Machine;

pub(super) struct Emulator {
    program: PathBuf,
    /// The processor, and the options for it.
    cpu: Option<(&'static str, Vec<String>)>,
}

impl Emulator {
    /// The one on the `PATH`.
    pub fn find(machine: &Machine, isa: &dyn TargetIsa) -> Result<Self> {
        let (name, path) = (machine.emulator, std::env::var_os("PATH").unwrap_or_default());
        let mut places = std::env::split_paths(&path)
            .flat_map(|folder| [folder.join(name), folder.join(format!("{name}-static"))]);
        let found = places.find(|place| place.is_file()).with_context(|| {
            format!("{name} was not found; install qemu-user (apt-get install qemu-user)")
        })?;
        let options = |option: fn(&str) -> Option<String>| -> Result<Vec<String>> {
            Ok(extensions(isa)?.into_iter().filter_map(option).collect())
        };
        let cpu = match isa.name() {
            "riscv64" => Some(("rv64", options(riscv64_option)?)),
            "s390x" => Some(("max", options(s390x_option)?)),
            _ => None,
        };
        let cpu = cpu.filter(|(_, options)| !options.is_empty());
        Ok(Self { program: std::path::absolute(found)?, cpu })
    }

    /// The processor to ask for, if the default may lack something. An old qemu refuses some.
    pub fn cpu(&self) -> Option<String> {
        self.cpu.as_ref().map(|(model, options)| format!("{model},{}", options.join(",")))
    }

    pub fn command(&self, executable: &Path) -> Command {
        let mut command = Command::new(&self.program);
        command.args(self.cpu().into_iter().flat_map(|cpu| ["-cpu".into(), cpu])).arg(executable);
        command
    }
}

/// The names of the features that `isa` has beyond its architecture's baseline, without `has_`.
fn extensions(isa: &dyn TargetIsa) -> Result<Vec<&'static str>> {
    let baseline = isa::lookup(isa.triple().clone())?.finish(isa.flags().clone())?.isa_flags();
    let flags = isa.isa_flags().into_iter().zip(baseline);
    let added = flags.filter(|(own, usual)| own.as_bool() > usual.as_bool());
    Ok(added.filter_map(|(own, _)| own.name.strip_prefix("has_")).collect())
}

fn riscv64_option(extension: &str) -> Option<String> {
    match extension {
        // qemu's processor has compressed instructions, and vectors of 128 bits.
        "zca" | "zcd" | "zvl32b" | "zvl64b" | "zvl128b" => None,
        _ => Some(match extension.strip_prefix("zvl") {
            Some(length) => format!("vlen={}", length.trim_end_matches('b')),
            None => format!("{extension}=true"),
        }),
    }
}

fn s390x_option(extension: &str) -> Option<String> {
    let facility = extension.replace("mie", "minste").replace("vxrs_ext", "vxeh");
    Some(format!("{facility}=on"))
}
