//! Machine code as text, without the frame set-up and without data read as instructions.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result};
use capstone::Capstone;
use capstone::arch::{BuildsCapstone, arm64, x86};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};
use target_lexicon::Architecture;

const FRAME: [&str; 7] = [
    "push rbp",
    "mov rbp, rsp",
    "mov rsp, rbp",
    "pop rbp",
    "stp x29, x30, [sp, #-0x10]!",
    "mov x29, sp",
    "ldp x29, x30, [sp], #0x10",
];

/// After these, the next bytes may be a jump table, a constant or padding.
const NO_FALL_THROUGH: [&str; 8] = ["jmp", "ret", "ud2", "b", "br", "udf", "retaa", "retab"];

#[derive(Clone, Debug, serde::Serialize)]
pub struct Listing {
    /// How many of the lines are instructions.
    pub instructions: usize,
    /// The whole function, with its frame set-up and constants.
    pub bytes: usize,
    /// Instructions are indented, and labels are not.
    #[serde(rename = "listing")]
    pub lines: Vec<String>,
}

pub struct Instruction {
    pub offset: u64,
    pub mnemonic: String,
    /// Without the target, for a branch.
    pub operands: String,
    pub target: Option<u64>,
}

/// Whether the bytes can be decoded. For other targets the listing is Cranelift's own text.
pub(crate) fn decodes(isa: &dyn TargetIsa) -> bool {
    matches!(isa.triple().architecture, Architecture::X86_64 | Architecture::Aarch64(_))
}

pub fn listing(context: &Context, isa: &dyn TargetIsa) -> Result<Listing> {
    let code = context.compiled_code().context("the function is not compiled")?;
    let lines: Vec<String> = match &code.vcode {
        Some(text) => text
            .lines()
            .filter(|line| !line.trim().starts_with("unwind"))
            .map(String::from)
            .collect(),
        None => labelled(&instructions(context, isa)?),
    };
    let instructions = lines.iter().filter(|line| line.starts_with(' ')).count();
    Ok(Listing { instructions, bytes: code.code_buffer().len(), lines })
}

fn labelled(instructions: &[Instruction]) -> Vec<String> {
    let targets: BTreeSet<u64> =
        instructions.iter().filter_map(|instruction| instruction.target).collect();
    let labels: BTreeMap<u64, usize> = targets.into_iter().zip(1..).collect();
    let mut lines = Vec::new();
    for Instruction { offset, mnemonic, operands, target } in instructions {
        lines.extend(labels.get(offset).map(|number| format!("L{number}:")));
        if !FRAME.contains(&format!("{mnemonic} {operands}").as_str()) {
            let label = target.map_or_else(String::new, |target| format!("L{}", labels[&target]));
            lines.push(format!("  {mnemonic:<6} {operands}{label}").trim_end().to_owned());
        }
    }
    lines
}

/// Every instruction that control can reach, in the order of the bytes.
pub fn instructions(context: &Context, isa: &dyn TargetIsa) -> Result<Vec<Instruction>> {
    let code = context.compiled_code().context("the function is not compiled")?;
    let capstone = match isa.triple().architecture {
        Architecture::X86_64 => Capstone::new().x86().mode(x86::ArchMode::Mode64).build(),
        _ => Capstone::new().arm64().mode(arm64::ArchMode::Arm).build(),
    }?;
    let name = |target: &FinalizedRelocTarget| match target {
        FinalizedRelocTarget::ExternalName(name) => {
            name.display(Some(&context.func.params)).to_string()
        }
        FinalizedRelocTarget::Func(offset) => format!("start + {offset}"),
    };
    let symbols = code
        .buffer
        .relocs()
        .iter()
        .map(|reloc| (u64::from(reloc.offset), name(&reloc.target)))
        .collect();
    let decoder = Decoder { capstone, code, symbols };

    let traps = code.buffer.traps().iter().map(|trap| &trap.offset);
    let mut starts: BTreeSet<u64> =
        code.bb_starts.iter().chain(traps).map(|&offset| offset.into()).collect();
    let (mut all, mut next) = (Vec::new(), Some(0));
    while let Some(offset) = next.filter(|&offset| offset < code.code_buffer().len() as u64) {
        let (instruction, end) = decoder.decode(offset)?;
        starts.extend(instruction.target);
        let falls_through = !NO_FALL_THROUGH.contains(&instruction.mnemonic.as_str());
        next = if falls_through { Some(end) } else { starts.range(end..).next().copied() };
        all.push(instruction);
    }
    Ok(all)
}

struct Decoder<'a> {
    capstone: Capstone,
    code: &'a CompiledCode,
    /// The name that each relocation will fill in, by offset.
    symbols: BTreeMap<u64, String>,
}

impl Decoder<'_> {
    /// The instruction at `offset`, and where it ends.
    fn decode(&self, offset: u64) -> Result<(Instruction, u64)> {
        let bytes = &self.code.code_buffer()[offset as usize..];
        let decoded = self.capstone.disasm_count(bytes, offset, 1)?;
        let Some(decoded) = decoded.first() else {
            let size = bytes.len().min(4);
            let operands = self.constant(offset, size).unwrap_or_default();
            return Ok((
                Instruction { offset, mnemonic: ".inst".into(), operands, target: None },
                offset + size as u64,
            ));
        };
        let end = offset + decoded.len() as u64;
        let mnemonic = decoded.mnemonic().unwrap_or_default();
        let text = decoded.op_str().unwrap_or_default().replace(" ptr ", " ");
        let (rest, last) = text.split_at(text.rfind(' ').map_or(0, |space| space + 1));
        let branches = mnemonic.starts_with('j')
            || mnemonic.starts_with("b.")
            || ["b", "cbz", "cbnz", "tbz", "tbnz"].contains(&mnemonic);

        let (operands, target) = match (self.symbols.range(offset..end).next(), number(last)) {
            (Some((_, symbol)), Some(_)) => (format!("{rest}{symbol}"), None),
            (Some((_, symbol)), None) => (format!("{text} ; {symbol}"), None),
            (None, Some(address)) if branches => (rest.into(), Some(address)),
            (None, Some(address)) if mnemonic == "ldr" && !text.contains('[') => {
                let size = match text.as_bytes()[0] {
                    b'q' => 16,
                    b'w' | b's' => 4,
                    _ => 8,
                };
                (
                    self.constant(address, size)
                        .map_or_else(|| text.clone(), |value| format!("{rest}={value}")),
                    None,
                )
            }
            _ => (self.with_pooled_constant(&text, end).unwrap_or(text), None),
        };
        Ok((Instruction { offset, mnemonic: mnemonic.into(), operands, target }, end))
    }

    /// Turns x86's `qword [rip + 0x18]` into `[=value]`.
    fn with_pooled_constant(&self, operands: &str, end: u64) -> Option<String> {
        let (before, rest) = operands.split_once(" [rip + ")?;
        let (distance, after) = rest.split_once(']')?;
        let sizes = [("xmmword", 16), ("qword", 8), ("dword", 4), ("word", 2), ("byte", 1)];
        let (before, size) =
            sizes.iter().find_map(|&(name, size)| Some((before.strip_suffix(name)?, size)))?;
        Some(format!("{before}[={}]{after}", self.constant(end + number(distance)?, size)?))
    }

    fn constant(&self, offset: u64, size: usize) -> Option<String> {
        let bytes = self.code.code_buffer().get(offset as usize..)?.get(..size)?;
        let value = bytes.iter().rev().fold(0u128, |value, &byte| value << 8 | u128::from(byte));
        Some(self.symbols.get(&offset).cloned().unwrap_or_else(|| format!("{value:#x}")))
    }
}

fn number(text: &str) -> Option<u64> {
    let text = text.trim_start_matches('#');
    text.strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
        .ok()
}
