//! What differs between the assembly languages, as Capstone writes them.

use anyhow::Result;
use capstone::Capstone;
use capstone::arch::{BuildsCapstone, BuildsCapstoneExtraMode, arm64, riscv, sysz, x86};
use cranelift_codegen::isa::TargetIsa;
use target_lexicon::Architecture;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    X86_64,
    Aarch64,
    Riscv64,
    S390x,
}

impl Dialect {
    pub fn of(isa: &dyn TargetIsa) -> Option<Self> {
        match isa.triple().architecture {
            Architecture::X86_64 => Some(Self::X86_64),
            Architecture::Aarch64(_) => Some(Self::Aarch64),
            Architecture::Riscv64(_) => Some(Self::Riscv64),
            Architecture::S390x => Some(Self::S390x),
            _ => None,
        }
    }

    pub fn capstone(self) -> Result<Capstone> {
        let any = Capstone::new();
        Ok(match self {
            Self::X86_64 => any.x86().mode(x86::ArchMode::Mode64).build(),
            Self::Aarch64 => any.arm64().mode(arm64::ArchMode::Arm).build(),
            Self::Riscv64 => {
                let compressed = [riscv::ArchExtraMode::RiscVC].into_iter();
                any.riscv().mode(riscv::ArchMode::RiscV64).extra_mode(compressed).build()
            }
            Self::S390x => any.sysz().mode(sysz::ArchMode::Default).build(),
        }?)
    }

    /// If it does not, the next bytes may be a jump table, a constant or padding.
    pub fn falls_through(self, mnemonic: &str) -> bool {
        let ends: &[&str] = match self {
            Self::X86_64 => &["jmp", "ret", "ud2"],
            Self::Aarch64 => &["b", "br", "ret", "retaa", "retab", "udf"],
            Self::Riscv64 => &["j", "jr", "ret", "c.j", "c.jr", "trap"],
            // `bras` skips a constant, and leaves its address in a register.
            Self::S390x => &["j", "jg", "br", "bras", "trap"],
        };
        !ends.contains(&mnemonic)
    }

    /// Where the instruction at `offset` branches to, if it does, given the number that it ends with.
    pub fn target(self, mnemonic: &str, offset: u64, number: u64) -> Option<u64> {
        let branches = match self {
            Self::X86_64 => mnemonic.starts_with('j'),
            Self::Aarch64 => {
                mnemonic.starts_with("b.")
                    || ["b", "cbz", "cbnz", "tbz", "tbnz"].contains(&mnemonic)
            }
            Self::Riscv64 => {
                let plain = mnemonic.trim_start_matches("c.");
                return (plain == "j" || plain.starts_with('b'))
                    .then(|| offset.wrapping_add(number));
            }
            Self::S390x => mnemonic.starts_with('j') || mnemonic == "bras",
        };
        branches.then_some(number)
    }
}
