//! What instructions cost on each core, in cycles. The aarch64 figures are those of LLVM's
//! scheduling models, and the x86_64 ones are fitted to measurements on Zen 4. The other
//! back ends have their tables in `back_ends`.

/// One instruction's latency, and what it takes of the resources that bound throughput.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Price {
    pub latency: f32,
    /// Issue slots. An instruction that few ports accept counts for more than one.
    pub slots: f32,
    /// Cycles of the multiplier.
    pub multiplier: f32,
    /// Cycles of the shifter, where it is a unit of its own.
    pub shifter: f32,
}

impl Price {
    pub fn then(self, next: Self) -> Self {
        Self { latency: self.latency + next.latency, ..self.beside(next) }
    }

    pub fn beside(self, other: Self) -> Self {
        Self {
            latency: self.latency.max(other.latency),
            slots: self.slots + other.slots,
            multiplier: self.multiplier + other.multiplier,
            shifter: self.shifter + other.shifter,
        }
    }
}

pub(super) const SIMPLE: Price = Price { latency: 1.0, slots: 1.0, multiplier: 0.0, shifter: 0.0 };

pub(super) const fn on_multiplier(latency: f32, multiplier: f32) -> Price {
    Price { latency, multiplier, ..SIMPLE }
}

const fn on_shifter(latency: f32, shifter: f32) -> Price {
    Price { latency, shifter, ..SIMPLE }
}

/// The instruction set, as far as it changes what Cranelift makes of a recipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    X86_64,
    Aarch64,
    Riscv64,
    S390x,
    Pulley,
    Unknown,
}

impl Family {
    /// Whether it selects and compares at every width without a branch, and keeps 128 bits in two
    /// general registers. The pass's steering of loops was measured only on these.
    pub fn is_x86_64_or_aarch64(self) -> bool {
        matches!(self, Self::X86_64 | Self::Aarch64)
    }
}

/// The optional instructions that change what a recipe costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features {
    /// On riscv64: scaled additions, and extending 32 bits with zeros.
    pub zba: bool,
    /// On riscv64: rotating, counting zeros, and extending 8 and 16 bits.
    pub zbb: bool,
    /// On riscv64: selecting without a branch.
    pub zicond: bool,
    pub divides_128_bits: bool,
}

impl Features {
    pub const NONE: Self = Self { zba: false, zbb: false, zicond: false, divides_128_bits: false };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CostTable {
    pub family: Family,
    pub features: Features,
    /// Issue slots per cycle.
    pub issue_width: f32,
    /// An instruction waits for all before it to start. Cranelift does not interleave sites, so one
    /// evaluation then hardly overlaps the next.
    pub(crate) is_in_order: bool,
    /// The share of a constant's instructions that one evaluation pays, since several often share it.
    pub(crate) constant_share: f32,
    /// Whether recipes pay `pulley::handicap`. Cranelift's own sequence never does.
    pub(crate) has_handicap: bool,
    /// The fewest cycles between evaluations that hold a high multiply, however little else they do.
    pub(crate) least_with_high_multiply: f32,
    /// Other cores on which a recipe must not be behind Cranelift's either.
    pub(crate) also: &'static [CostTable],
    /// An addition, comparison or logical operation with an immediate, or a select.
    pub(crate) immediate: Price,
    /// The same on two registers.
    pub(crate) register: Price,
    pub(crate) shift: Price,
    pub(crate) rotate: Price,
    /// An addition that shifts an operand left by a few bits.
    pub(crate) scaled_add: Price,
    /// One that shifts further, on aarch64.
    pub(crate) shifted_add: Price,
    pub(crate) multiply_32: Price,
    pub(crate) multiply_64: Price,
    pub(crate) multiply_high: Price,
    /// The slots that a signed high multiply adds when its numerator is needed again.
    pub(crate) kept_numerator: f32,
    pub(crate) divide_32: Price,
    pub(crate) divide_64: Price,
}

impl CostTable {
    /// This core and the others, all with this one's features.
    pub(super) fn cores(&self) -> impl Iterator<Item = Self> {
        [self].into_iter().chain(self.also).map(|core| Self { features: self.features, ..*core })
    }
}

/// An unknown target: slow wide multiplies, dear constants, and nothing fused.
pub const CAUTIOUS: CostTable = CostTable {
    family: Family::Unknown,
    features: Features::NONE,
    issue_width: 2.0,
    is_in_order: false,
    constant_share: 0.25,
    has_handicap: false,
    least_with_high_multiply: 0.0,
    also: &[],
    immediate: SIMPLE,
    register: SIMPLE,
    shift: SIMPLE,
    rotate: Price { latency: 2.0, slots: 3.0, ..SIMPLE },
    scaled_add: SIMPLE,
    shifted_add: SIMPLE,
    multiply_32: on_multiplier(3.0, 1.0),
    multiply_64: on_multiplier(5.0, 3.0),
    multiply_high: on_multiplier(6.0, 4.0),
    kept_numerator: 0.0,
    divide_32: on_multiplier(25.0, 20.0),
    divide_64: on_multiplier(35.0, 30.0),
};

/// A core with one multiplier, as Intel's and AMD's have up to Zen 4.
pub const X86_64: CostTable = CostTable {
    family: Family::X86_64,
    issue_width: 3.25,
    least_with_high_multiply: 1.6,
    shift: Price { slots: 1.5, ..SIMPLE },
    rotate: Price { slots: 1.5, ..SIMPLE },
    scaled_add: Price { slots: 1.25, ..SIMPLE },
    multiply_32: Price { slots: 1.5, ..on_multiplier(3.0, 1.0) },
    multiply_64: Price { slots: 1.5, ..on_multiplier(3.0, 1.0) },
    multiply_high: Price { slots: 2.0, ..on_multiplier(4.0, 1.1875) },
    divide_32: on_multiplier(12.0, 6.0),
    divide_64: on_multiplier(16.0, 7.0),
    ..CAUTIOUS
};

/// LLVM's model sends every `lea` to the multiplier's port, and Cranelift adds by `lea` around an
/// `imul` whose numerator it keeps.
pub const SAPPHIRE_RAPIDS: CostTable = CostTable {
    scaled_add: Price { slots: 2.0, ..on_multiplier(1.0, 1.0) },
    kept_numerator: 2.0,
    ..X86_64
};

/// The default for aarch64: the best for a slow multiplier among the recipes that lose on no core.
pub const AARCH64: CostTable =
    CostTable { also: &[CORTEX_A57, NEOVERSE_V2, APPLE_M1], ..NEOVERSE_N1 };

/// A 64-bit multiply blocks the multiplier for three cycles.
pub const NEOVERSE_N1: CostTable = CostTable {
    family: Family::Aarch64,
    issue_width: 2.5,
    rotate: SIMPLE,
    shifted_add: on_multiplier(2.0, 1.0),
    multiply_32: on_multiplier(2.0, 1.0),
    multiply_64: on_multiplier(4.0, 3.0),
    multiply_high: on_multiplier(5.0, 3.0),
    divide_32: on_multiplier(14.0, 12.0),
    divide_64: on_multiplier(22.0, 20.0),
    ..CAUTIOUS
};

pub const CORTEX_A57: CostTable = CostTable {
    rotate: on_multiplier(3.0, 1.0),
    scaled_add: on_multiplier(2.0, 1.0),
    multiply_32: on_multiplier(3.0, 1.0),
    multiply_64: on_multiplier(5.0, 1.0),
    multiply_high: on_multiplier(6.0, 1.0),
    ..NEOVERSE_N1
};

pub const NEOVERSE_V2: CostTable = CostTable {
    issue_width: 4.25,
    shifted_add: on_multiplier(2.0, 0.5),
    multiply_32: on_multiplier(2.0, 0.5),
    multiply_64: on_multiplier(2.0, 0.5),
    multiply_high: on_multiplier(3.0, 0.5),
    divide_32: on_multiplier(12.0, 7.0),
    divide_64: on_multiplier(18.0, 12.0),
    ..NEOVERSE_N1
};

/// LLVM's model sends every operation on two registers through the shifter.
pub const APPLE_M1: CostTable = CostTable {
    issue_width: 4.0,
    register: on_shifter(2.0, 1.0),
    shift: on_shifter(1.0, 0.5),
    rotate: on_shifter(2.0, 1.0),
    scaled_add: on_shifter(2.0, 1.0),
    shifted_add: on_shifter(2.0, 1.0),
    multiply_32: on_multiplier(4.0, 1.0),
    multiply_64: on_multiplier(5.0, 1.0),
    multiply_high: on_multiplier(5.0, 1.0),
    divide_32: on_multiplier(15.0, 10.0),
    divide_64: on_multiplier(18.0, 13.0),
    ..NEOVERSE_V2
};

/// How many instructions aarch64 needs to put a constant of up to 64 bits in a register.
pub fn aarch64_moves(value: u128, width: u32) -> u32 {
    let halves = |skipped: u128| {
        (0..width.max(32) / 16).filter(|i| (value >> (16 * i)) & 0xffff != skipped).count()
    };
    if is_aarch64_bitmask(value, width) { 1 } else { halves(0).min(halves(0xffff)).max(1) as u32 }
}

/// Whether the constant is one rotated run of ones, repeated: an immediate of logical operations.
pub(crate) fn is_aarch64_bitmask(value: u128, width: u32) -> bool {
    let word = if width <= 32 { (value << 32 | value) as u64 } else { value as u64 };
    let runs = (word ^ word.rotate_right(1)).count_ones() / 2;
    runs.is_power_of_two() && word == word.rotate_right(64 / runs)
}
