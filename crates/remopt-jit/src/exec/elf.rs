//! An image as a static Linux executable, so that no cross linker or C library is needed.

use anyhow::Result;
use cranelift_codegen::ir;
use object::write::elf::{FileHeader, ProgramHeader, Writer};
use object::{Endianness, elf};

use super::driver;
use super::image::{Image, Reference, Unit};
use super::link;
use super::machine::Machine;

const CODE: u64 = 0x1000_0000;
const SCRATCH: u64 = 0x100_0000;
const PAGE: u64 = 0x1_0000;
/// The room for the arguments of one request, and for its results.
pub(super) const BUFFER_SIZE: u64 = 4 << 20;

/// Adds the driver to the image, and returns the executable with the address of each unit.
pub(super) fn link(image: &mut Image, machine: &Machine) -> Result<(Vec<u8>, Vec<u64>)> {
    driver::add_main(image, machine, SCRATCH, BUFFER_SIZE)?;
    let (start, (code, offset)) = (image.units.len(), machine.start);
    let main = Reference { offset, name: "%remopt_main".into(), addend: 0, is_relative: false };
    image.units.push(Unit { references: vec![main], ..Unit::from_bytes("%remopt_start", code) });
    let (code, addresses) = link::link(&image.units, CODE, image.isa.endianness())?;

    let endianness = match image.isa.endianness() {
        ir::Endianness::Little => Endianness::Little,
        ir::Endianness::Big => Endianness::Big,
    };
    let mut file = Vec::new();
    let mut writer = Writer::new(endianness, true, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(2);
    let code_offset = writer.reserve(code.len(), PAGE as usize) as u64;
    writer.write_file_header(&FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: machine.elf_machine,
        e_entry: addresses[start],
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
