//! From the emitted bytes to what each instruction does with data. Cranelift's own listing would not
//! do: it shows as one instruction what becomes a branch or a loop when it is emitted.

mod aarch64;
mod objdump;
mod operands;
mod pulley;
mod riscv64;
mod s390x;
mod x86_64;

use cranelift_codegen::Context;
use cranelift_codegen::isa::TargetIsa;
use pulley_interpreter::decode::Decoder;
use pulley_interpreter::disas::Disassembler;
use remopt_jit::disassemble;

use super::taint::{Code, Effect, Instruction};

/// One line of a disassembly.
struct Line {
    offset: u32,
    mnemonic: String,
    operands: String,
    /// Where it branches to, if `operands` does not say.
    target: Option<u32>,
}

impl Line {
    /// Reads `  2c: mnemonic operands`.
    fn parse(text: &str) -> Option<Self> {
        let (offset, rest) = text.split_once(':')?;
        let offset = u32::from_str_radix(offset.trim(), 16).ok()?;
        let rest = rest.trim();
        let (mnemonic, operands) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        Some(Self { offset, mnemonic: mnemonic.into(), operands: operands.into(), target: None })
    }
}

/// Decodes the compiled functions. The error names a missing tool.
pub fn decode(contexts: &[Context], isa: &dyn TargetIsa) -> Result<Vec<Code>, String> {
    let compiled = contexts.iter().map(|context| context.compiled_code().unwrap());
    let listings = match isa.name() {
        "x64" | "aarch64" => contexts.iter().map(|context| by_capstone(context, isa)).collect(),
        "pulley64" => compiled.map(|code| by_pulley(code.code_buffer())).collect(),
        name => objdump::disassemble(name, compiled)?,
    };
    Ok(listings.iter().map(|lines| code(lines, isa.name())).collect())
}

fn by_capstone(context: &Context, isa: &dyn TargetIsa) -> Vec<Line> {
    let line = |each: disassemble::Instruction| Line {
        offset: each.offset as u32,
        mnemonic: each.mnemonic,
        operands: each.operands,
        target: each.target.map(|target| target as u32),
    };
    disassemble::instructions(context, isa).unwrap().into_iter().map(line).collect()
}

fn by_pulley(bytes: &[u8]) -> Vec<Line> {
    let mut disassembler = Disassembler::new(bytes);
    Decoder::decode_all(disassembler.hexdump(false)).unwrap();
    disassembler.disas().lines().filter_map(Line::parse).collect()
}

/// Decodes only what control reaches, since objdump also reads constants as instructions.
fn code(lines: &[Line], back_end: &str) -> Code {
    let (mut code, mut pending) = (Code::new(), vec![0]);
    while let Some(offset) = pending.pop() {
        if code.contains_key(&offset) {
            continue;
        }
        let index = lines.binary_search_by_key(&offset, |line| line.offset);
        let index = index.unwrap_or_else(|_| panic!("no instruction starts at {offset:#x}"));
        let line = &lines[index];
        let instruction = Instruction {
            text: format!("{} {}", line.mnemonic, line.operands),
            end: lines.get(index + 1).map_or(u32::MAX, |next| next.offset),
            effect: effect(line, back_end),
        };
        pending.extend(instruction.successors());
        code.insert(offset, instruction);
    }
    code
}

fn effect(Line { offset, mnemonic, operands, target }: &Line, back_end: &str) -> Effect {
    match back_end {
        "x64" => x86_64::effect(mnemonic, operands, *target),
        "aarch64" => aarch64::effect(mnemonic, operands, *target),
        "riscv64" => riscv64::effect(mnemonic, operands),
        "s390x" => s390x::effect(mnemonic, operands, *offset),
        _ => pulley::effect(mnemonic, operands),
    }
}
