//! What the embedder chooses, and what follows from the target.

use cranelift_codegen::ir::TrapCode;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt_core::Strategy;
use remopt_core::plan::back_ends::{pulley, riscv64, s390x};
use remopt_core::plan::table::{self, CostTable, Family, Features};
use target_lexicon::Architecture;

use crate::ir::Uses;
use crate::library::Callees;

/// Which cores the cost table describes. The choice changes speed, never results, and a core of
/// another architecture than the target's counts as `Generic`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tune {
    /// Any core. On aarch64 a sequence must be no slower than Cranelift's on all the Arm cores below.
    #[default]
    Generic,
    /// Arm Cortex-A57.
    CortexA57,
    /// Arm Neoverse N1, and other cores with a slow 64-bit multiplier.
    NeoverseN1,
    /// Arm Neoverse V2, and other cores with a fast 64-bit multiplier.
    NeoverseV2,
    /// Apple M1.
    AppleM1,
    /// Intel Sapphire Rapids.
    SapphireRapids,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub family: Family,
    pub features: Features,
    /// Pulley lacks many instructions that the other back ends have.
    pub is_pulley: bool,
    /// Whether Cranelift's own optimiser runs afterwards.
    pub optimising: bool,
    pub strategy: Strategy,
    pub tune: Tune,
    /// `None` decides for each loop.
    pub hoist: Option<bool>,
    pub self_check: bool,
    pub self_check_trap: TrapCode,
    pub check_edits: bool,
    pub constant_time: bool,
    /// The library divisions that the function at hand may go on calling.
    pub callees: Callees,
}

impl Options {
    pub fn new(isa: &dyn TargetIsa) -> Self {
        let family = match isa.triple().architecture {
            Architecture::X86_64 | Architecture::X86_64h => Family::X86_64,
            Architecture::Aarch64(_) => Family::Aarch64,
            Architecture::Riscv64(_) => Family::Riscv64,
            Architecture::S390x => Family::S390x,
            _ if isa.name().starts_with("pulley") => Family::Pulley,
            _ => Family::Unknown,
        };
        Self {
            family,
            features: features(isa, family),
            is_pulley: family == Family::Pulley,
            optimising: isa.flags().opt_level() != OptLevel::None,
            strategy: Strategy::default(),
            tune: Tune::default(),
            hoist: None,
            self_check: false,
            self_check_trap: TrapCode::unwrap_user(1),
            check_edits: false,
            constant_time: false,
            callees: Callees::NONE,
        }
    }

    pub fn table(&self) -> &'static CostTable {
        let Features { zba, zbb, zicond, divides_128_bits } = self.features;
        match (self.family, self.tune) {
            (Family::X86_64, Tune::SapphireRapids) => &table::SAPPHIRE_RAPIDS,
            (Family::X86_64, _) => &table::X86_64,
            (Family::Aarch64, Tune::Generic | Tune::SapphireRapids) => &table::AARCH64,
            (Family::Aarch64, Tune::CortexA57) => &table::CORTEX_A57,
            (Family::Aarch64, Tune::NeoverseN1) => &table::NEOVERSE_N1,
            (Family::Aarch64, Tune::NeoverseV2) => &table::NEOVERSE_V2,
            (Family::Aarch64, Tune::AppleM1) => &table::APPLE_M1,
            (Family::Riscv64, _) => riscv64::table(zba, zbb, zicond),
            (Family::S390x, _) => s390x::table(divides_128_bits),
            (Family::Pulley, _) => &pulley::TABLE,
            (Family::Unknown, _) => &table::CAUTIOUS,
        }
    }

    /// Whether to hoist always or never. A reciprocal keeps numerators from the divider, so constant
    /// time wants every one that it can get.
    pub fn hoisting(&self) -> Option<bool> {
        self.hoist.or(self.constant_time.then_some(true))
    }

    /// Whether Cranelift's optimiser must not learn that two values are equal. It could then turn the
    /// function's own code into an instruction that the back end lacks, such as `umin.i128`.
    pub fn must_hide_equalities(&self, uses: &Uses) -> bool {
        self.optimising && (self.is_pulley || uses.has_wide_select)
    }

    /// Whether a divide of 128 bits is like any other. Most back ends cannot compile one.
    pub fn may_keep_wide_divides(&self) -> bool {
        self.features.divides_128_bits && !self.constant_time
    }

    /// Whether the library beats the long division, and may see the operands. Only on x86_64 does
    /// it have an instruction that CLIF lacks.
    pub fn prefers_library(&self) -> bool {
        self.family == Family::X86_64 && !self.constant_time && !self.self_check
    }

    /// The trap of the self-check, if that is on.
    pub fn self_check(&self) -> Option<TrapCode> {
        self.self_check.then_some(self.self_check_trap)
    }

    /// Only Cranelift's optimiser moves code out of loops, and only aarch64 and riscv64 gain by it.
    pub fn builds_constants_outside_loops(&self) -> bool {
        self.optimising && matches!(self.family, Family::Aarch64 | Family::Riscv64)
    }
}

fn features(isa: &dyn TargetIsa, family: Family) -> Features {
    if !matches!(family, Family::Riscv64 | Family::S390x) {
        return Features::NONE;
    }
    let flags = isa.isa_flags();
    let has = |name| flags.iter().any(|flag| flag.name == name && flag.as_bool() == Some(true));
    Features {
        zba: has("has_zba"),
        zbb: has("has_zbb"),
        zicond: has("has_zicond"),
        divides_128_bits: has("has_vxrs_ext3"),
    }
}
