//! The architectures whose code can run as a Linux executable.

use anyhow::{Result, bail};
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
            Architecture::Riscv64(_) => Self {
                emulator: "qemu-riscv64",
                elf_machine: elf::EM_RISCV,
                // mv a7, a4; ecall; ret
                syscall: &[0x93, 0x08, 0x07, 0x00, 0x73, 0x00, 0x00, 0x00, 0x67, 0x80, 0x00, 0x00],
                // auipc t0, 0; ld t0, 16(t0); jalr t0
                start: (
                    &[
                        0x97, 0x02, 0x00, 0x00, 0x83, 0xb2, 0x02, 0x01, 0xe7, 0x80, 0x02, 0x00, 0,
                        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                    ],
                    16,
                ),
                read: 63,
                write: 64,
                exit: 94,
                sigaction: 134,
            },
            Architecture::S390x => Self {
                emulator: "qemu-s390x",
                elf_machine: elf::EM_S390,
                // lgr r1, r6; svc 0; br r14
                syscall: &[0xb9, 0x04, 0x00, 0x16, 0x0a, 0x00, 0x07, 0xfe],
                // aghi r15, -160; bras r1, past the address; lg r1, 0(r1); basr r14, r1
                start: (
                    &[
                        0xa7, 0xfb, 0xff, 0x60, 0xa7, 0x15, 0x00, 0x06, 0, 0, 0, 0, 0, 0, 0, 0,
                        0xe3, 0x10, 0x10, 0x00, 0x00, 0x04, 0x0d, 0xe1,
                    ],
                    8,
                ),
                read: 3,
                write: 4,
                exit: 248,
                sigaction: 174,
            },
            other => bail!("{other} code cannot be emulated"),
        })
    }
}
