//! Machine code as text, without the frame set-up and without data read as instructions.

mod decoder;
mod dialect;
mod riscv64;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result};
use cranelift_codegen::Context;
use cranelift_codegen::isa::TargetIsa;

pub use self::decoder::Instruction;
use self::decoder::{Decoder, UNKNOWN};
use self::dialect::Dialect;

const FRAME: [&str; 7] = [
    "push rbp",
    "mov rbp, rsp",
    "mov rsp, rbp",
    "pop rbp",
    "stp x29, x30, [sp, #-0x10]!",
    "mov x29, sp",
    "ldp x29, x30, [sp], #0x10",
];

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

/// Whether the listing may have to be Cranelift's own text: always for Pulley, and for riscv64 and
/// s390x where the code has an instruction that Capstone does not know.
pub(crate) fn may_need_text(isa: &dyn TargetIsa) -> bool {
    Dialect::of(isa).is_none_or(|dialect| matches!(dialect, Dialect::Riscv64 | Dialect::S390x))
}

pub fn listing(context: &Context, isa: &dyn TargetIsa) -> Result<Listing> {
    let code = context.compiled_code().context("the function is not compiled")?;
    let decoded = Dialect::of(isa).map(|_| instructions(context, isa)).transpose()?;
    let is_complete =
        decoded.as_ref().is_some_and(|all| all.iter().all(|it| it.mnemonic != UNKNOWN));
    let lines: Vec<String> = match code.vcode.as_ref().filter(|_| !is_complete) {
        Some(text) => text
            .lines()
            .filter(|line| !line.trim().starts_with("unwind"))
            .map(String::from)
            .collect(),
        None => labelled(&decoded.unwrap_or_default()),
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
    let dialect = Dialect::of(isa).context("its bytes cannot be decoded")?;
    let decoder = Decoder::new(dialect, code, &context.func)?;

    // Traps may stand apart from every block. On s390x none does, and each is marked at its end.
    let traps = code.buffer.traps().iter().filter(|_| dialect != Dialect::S390x);
    let traps = traps.map(|trap| &trap.offset);
    let mut starts: BTreeSet<u64> =
        code.bb_starts.iter().chain(traps).map(|&offset| offset.into()).collect();
    let (mut all, mut next) = (Vec::new(), Some(0));
    while let Some(offset) = next.filter(|&offset| offset < code.code_buffer().len() as u64) {
        let (instruction, end) = decoder.decode(offset)?;
        starts.extend(instruction.target);
        let falls_through = dialect.falls_through(&instruction.mnemonic);
        next = if falls_through { Some(end) } else { starts.range(end..).next().copied() };
        all.push(instruction);
    }
    Ok(all)
}
