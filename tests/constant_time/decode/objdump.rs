//! Disassembles riscv64 and s390x, of which Capstone lacks instructions, with one run of objdump.

use std::fs;
use std::io::ErrorKind;
use std::process::Command;

use cranelift_codegen::CompiledCode;
use object::write::Object;
use object::{Architecture, BinaryFormat, Endianness, SectionKind};

use super::Line;

/// Each function gets a section of its own, so that its offsets start at zero.
pub(super) fn disassemble<'a>(
    back_end: &str,
    functions: impl Iterator<Item = &'a CompiledCode>,
) -> Result<Vec<Vec<Line>>, String> {
    let (architecture, endianness, options): (_, _, &[&str]) = match back_end {
        "riscv64" => (Architecture::Riscv64, Endianness::Little, &["-Mnumeric,no-aliases"]),
        _ => (Architecture::S390x, Endianness::Big, &[]),
    };
    let mut object = Object::new(BinaryFormat::Elf, architecture, endianness);
    if architecture == Architecture::Riscv64 {
        add_extensions(&mut object);
    }
    for code in functions {
        let mut bytes = code.code_buffer().to_vec();
        if architecture == Architecture::S390x {
            code.buffer.traps().iter().for_each(|trap| return_at_trap(&mut bytes, trap.offset));
        }
        let section = object.add_section(vec![], b".text".into(), SectionKind::Text);
        object.append_section_data(section, &bytes, 4);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, object.write().unwrap()).unwrap();

    let mut command = Command::new(format!("{back_end}-linux-gnu-objdump"));
    command.args(["-dz", "--no-show-raw-insn"]).args(options).arg(file.path()).env("LC_ALL", "C");
    let output = match command.output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Err(format!("binutils-{back_end}-linux-gnu is missing"));
        }
        output => output.unwrap(),
    };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let sections = text.split("Disassembly of section").skip(1);
    Ok(sections.map(|section| section.lines().filter_map(line).collect()).collect())
}

/// An s390x trap is two zero bytes, and objdump would skip four. A return ends a path just as well.
fn return_at_trap(bytes: &mut [u8], offset: u32) {
    let (before, rest) = bytes.split_at_mut(offset as usize & !1);
    let is_inside_branch = matches!((&*before, &*rest), ([.., 0xc0, _], [0, 0, 0, 1, ..]));
    if rest.starts_with(&[0, 0]) && !is_inside_branch {
        rest[..2].copy_from_slice(&[0x07, 0xfe]);
    }
}

fn line(text: &str) -> Option<Line> {
    Line::parse(text.split('#').next()?)
}

/// objdump decodes only the extensions that the file names in its attributes.
fn add_extensions(object: &mut Object<'_>) {
    const TAG_FILE: u8 = 1;
    const TAG_ARCHITECTURE: u8 = 5;
    let with_length = |head: &[u8], body: &[u8]| {
        [head, &((head.len() + 4 + body.len()) as u32).to_le_bytes(), body].concat()
    };
    let names = [&[TAG_ARCHITECTURE], &b"rv64gc_zba_zbb_zbs\0"[..]].concat();
    let vendor = [&b"riscv\0"[..], &with_length(&[TAG_FILE], &names)].concat();
    let kind = SectionKind::Elf(object::elf::SHT_RISCV_ATTRIBUTES);
    let section = object.add_section(vec![], b".riscv.attributes".into(), kind);
    object.append_section_data(section, &[&b"A"[..], &with_length(&[], &vendor)].concat(), 1);
}
