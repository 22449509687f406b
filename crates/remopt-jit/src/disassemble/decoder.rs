//! One instruction as text, with its constant or its symbol in place of an address.

use std::collections::BTreeMap;

use anyhow::Result;
use capstone::Capstone;
use cranelift_codegen::ir::Function;
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget};

use super::dialect::Dialect;
use super::riscv64;

/// The mnemonic of bytes that cannot be decoded.
pub(super) const UNKNOWN: &str = ".inst";

pub struct Instruction {
    pub offset: u64,
    pub mnemonic: String,
    /// Without the target, for a branch.
    pub operands: String,
    pub target: Option<u64>,
}

pub(super) struct Decoder<'a> {
    dialect: Dialect,
    capstone: Capstone,
    code: &'a CompiledCode,
    /// The name that each relocation will fill in, by offset.
    symbols: BTreeMap<u64, String>,
}

impl<'a> Decoder<'a> {
    pub fn new(dialect: Dialect, code: &'a CompiledCode, func: &Function) -> Result<Self> {
        let name = |target: &FinalizedRelocTarget| match target {
            FinalizedRelocTarget::ExternalName(name) => {
                name.display(Some(&func.params)).to_string()
            }
            FinalizedRelocTarget::Func(offset) => format!("start + {offset}"),
        };
        let symbols = code
            .buffer
            .relocs()
            .iter()
            .map(|reloc| (u64::from(reloc.offset), name(&reloc.target)))
            .collect();
        Ok(Self { dialect, capstone: dialect.capstone()?, code, symbols })
    }

    /// The instruction at `offset`, and where it ends.
    pub fn decode(&self, offset: u64) -> Result<(Instruction, u64)> {
        if let Some((mnemonic, operands, size)) = self.beside_capstone(offset) {
            let mnemonic = mnemonic.into();
            return Ok((Instruction { offset, mnemonic, operands, target: None }, offset + size));
        }
        let bytes = &self.code.code_buffer()[offset as usize..];
        let decoded = self.capstone.disasm_count(bytes, offset, 1)?;
        let Some(decoded) = decoded.first() else {
            let size = bytes.len().min(4);
            let operands = self.constant(offset, size).unwrap_or_default();
            return Ok((
                Instruction { offset, mnemonic: UNKNOWN.into(), operands, target: None },
                offset + size as u64,
            ));
        };
        let end = offset + decoded.len() as u64;
        let mnemonic = decoded.mnemonic().unwrap_or_default();
        let text = decoded.op_str().unwrap_or_default().replace(" ptr ", " ");
        let (rest, last) = text.split_at(text.rfind(' ').map_or(0, |space| space + 1));
        let target = number(last).and_then(|last| self.dialect.target(mnemonic, offset, last));

        let (operands, target) = match (self.symbols.range(offset..end).next(), number(last)) {
            (Some((_, symbol)), Some(_)) => (format!("{rest}{symbol}"), None),
            (Some((_, symbol)), None) => (format!("{text} ; {symbol}"), None),
            // A conditional trap on s390x branches into its own middle.
            _ if self.dialect == Dialect::S390x && target == Some(offset + 2) => {
                ("trap".into(), None)
            }
            _ if target.is_some() => (rest.into(), target),
            _ if let Some(value) = self.riscv64_constant(offset) => {
                (format!("{rest}={value}"), None)
            }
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

    /// The mnemonic, operands and size of what Capstone does not know, and Cranelift often emits.
    fn beside_capstone(&self, offset: u64) -> Option<(&'static str, String, u64)> {
        let is_zero = self.code.code_buffer()[offset as usize..].starts_with(&[0, 0]);
        match self.dialect {
            Dialect::Riscv64 | Dialect::S390x if is_zero => Some(("trap", String::new(), 2)),
            Dialect::Riscv64 => {
                let (mnemonic, operands) = riscv64::extension(self.word(offset)?)?;
                Some((mnemonic, operands, 4))
            }
            _ => None,
        }
    }

    fn word(&self, offset: u64) -> Option<u32> {
        Some(u32::from_le_bytes(*self.code.code_buffer().get(offset as usize..)?.first_chunk()?))
    }

    /// The constant that the instruction loads from the pool, with the help of the one before it.
    fn riscv64_constant(&self, offset: u64) -> Option<String> {
        let before = offset.checked_sub(4).filter(|_| self.dialect == Dialect::Riscv64)?;
        let distance = riscv64::distance_of_constant(self.word(before)?, self.word(offset)?)?;
        self.constant(before.checked_add_signed(distance)?, 8)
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

/// A negative one wraps.
fn number(text: &str) -> Option<u64> {
    let text = text.trim_start_matches('#');
    if let Some(magnitude) = text.strip_prefix('-') {
        return number(magnitude).map(u64::wrapping_neg);
    }
    text.strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
        .ok()
}
