//! The architectures whose code can run as a Linux executable.

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use object::elf;
use target_lexicon::Architecture;

use crate::target::Target;

/// What differs between the architectures under Linux.
pub(super) struct Machine {
    pub emulator: &'static str,
    pub elf_machine: u16,
    /// A function of four arguments and the system call's number.
    pub syscall: &'static [u8],
    /// Calls the address at the offset, with the stack aligned as after any call.
    pub start: (&'static [u8], u32),
    pub read: u32,
    pub write: u32,
    pub exit: u32,
    pub sigaction: u32,
}

impl Machine {
    pub fn of(target: &Target) -> Result<Self> {
        Ok(match target.triple.architecture {
            Architecture::X86_64 => Self {
                emulator: "qemu-x86_64",
                elf_machine: elf::EM_X86_64,
                // mov rax, r8; mov r10, rcx; syscall; ret
                syscall: &[0x4c, 0x89, 0xc0, 0x49, 0x89, 0xca, 0x0f, 0x05, 0xc3],
                // movabs rax, address; call rax
                start: (&[0x48, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xd0], 2),
                read: 0,
                write: 1,
                exit: 231,
                sigaction: 13,
            },
            Architecture::Aarch64(target_lexicon::Aarch64Architecture::Aarch64) => Self {
                emulator: "qemu-aarch64",
                elf_machine: elf::EM_AARCH64,
                // mov x8, x4; svc 0; ret
                syscall: &[0xe8, 0x03, 0x04, 0xaa, 0x01, 0x00, 0x00, 0xd4, 0xc0, 0x03, 0x5f, 0xd6],
                // ldr x0, address; blr x0
                start: (
                    &[0x40, 0x00, 0x00, 0x58, 0x00, 0x00, 0x3f, 0xd6, 0, 0, 0, 0, 0, 0, 0, 0],
                    8,
                ),
                read: 63,
                write: 64,
                exit: 94,
                sigaction: 134,
            },
            other => bail!("only x86_64 and aarch64 code can be emulated, not {other}"),
        })
    }
}

/// The emulator on the `PATH`.
pub(super) fn emulator(machine: &Machine) -> Result<PathBuf> {
    let (name, path) = (machine.emulator, std::env::var_os("PATH").unwrap_or_default());
    let mut places = std::env::split_paths(&path)
        .flat_map(|folder| [folder.join(name), folder.join(format!("{name}-static"))]);
    let found = places.find(|place| place.is_file());
    Ok(std::path::absolute(found.with_context(|| {
        format!("{name} was not found; install qemu-user (apt-get install qemu-user)")
    })?)?)
}
