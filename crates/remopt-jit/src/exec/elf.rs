//! An image as a static Linux executable, so that no cross linker or C library is needed.

use std::collections::HashMap;

use anyhow::{Context as _, Result, bail};
use object::write::elf::{FileHeader, ProgramHeader, Writer};
use object::{Endianness, elf};
use target_lexicon::Architecture;

use super::driver;
use super::image::{Image, Reference, Unit};
use crate::target::Target;

const CODE: u64 = 0x1000_0000;
const SCRATCH: u64 = 0x100_0000;
const PAGE: u64 = 0x1_0000;
/// The room for the arguments of one request, and for its results.
pub(super) const BUFFER_SIZE: u64 = 4 << 20;

/// What differs between the architectures under Linux.
pub(super) struct Machine {
    pub emulator: &'static str,
    elf_machine: u16,
    /// A function of four arguments and the system call's number.
    pub syscall: &'static [u8],
    /// Calls the address at the offset, with the stack aligned as after any call.
    start: (&'static [u8], u32),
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

/// Adds the driver to the image, and returns the executable with the address of each unit.
pub(super) fn link(image: &mut Image, machine: &Machine) -> Result<(Vec<u8>, Vec<u64>)> {
    driver::add_main(image, machine, SCRATCH, BUFFER_SIZE)?;
    let references =
        vec![Reference { offset: machine.start.1, name: "%remopt_main".into(), addend: 0 }];
    image.units.push(Unit { references, ..Unit::from_bytes("%remopt_start", machine.start.0) });

    let (mut code, mut addresses) = (Vec::new(), Vec::new());
    for unit in &image.units {
        code.resize(code.len().next_multiple_of(unit.alignment as usize), 0);
        addresses.push(CODE + code.len() as u64);
        code.extend(&unit.code);
    }
    let by_name: HashMap<&str, u64> =
        image.units.iter().map(|unit| unit.name.as_str()).zip(addresses.iter().copied()).collect();
    for (unit, address) in image.units.iter().zip(&addresses) {
        for Reference { offset, name, addend } in &unit.references {
            let target = by_name
                .get(name.as_str())
                .with_context(|| format!("{} refers to {name}, which is not defined", unit.name))?;
            let place = (address - CODE) as usize + *offset as usize;
            code[place..place + 8]
                .copy_from_slice(&target.wrapping_add_signed(*addend).to_le_bytes());
        }
    }

    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(2);
    let code_offset = writer.reserve(code.len(), PAGE as usize) as u64;
    writer.write_file_header(&FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: machine.elf_machine,
        e_entry: by_name["%remopt_start"],
        e_flags: 0,
    })?;
    writer.write_align_program_headers();
    let size = code.len() as u64;
    for (access, p_offset, p_vaddr, p_filesz, p_memsz) in [
        (elf::PF_W, 0, SCRATCH, 8, 2 * BUFFER_SIZE + PAGE),
        (elf::PF_X, code_offset, CODE, size, size),
    ] {
        let p_flags = elf::PF_R | access;
        writer.write_program_header(&ProgramHeader {
            p_type: elf::PT_LOAD,
            p_flags,
            p_offset,
            p_vaddr,
            p_paddr: p_vaddr,
            p_filesz,
            p_memsz,
            p_align: PAGE,
        });
    }
    writer.write_align(PAGE as usize);
    writer.write(&code);
    Ok((file, addresses))
}
