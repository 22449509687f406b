//! An image as a static Linux executable, so that no cross linker or C library is needed.

use std::collections::HashMap;

use anyhow::{Context as _, Result};
use object::write::elf::{FileHeader, ProgramHeader, Writer};
use object::{Endianness, elf};

use super::driver;
use super::image::{Image, Reference, Unit};
use super::machine::Machine;

const CODE: u64 = 0x1000_0000;
const SCRATCH: u64 = 0x100_0000;
const PAGE: u64 = 0x1_0000;
/// The room for the arguments of one request, and for its results.
pub(super) const BUFFER_SIZE: u64 = 4 << 20;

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
