//! What instructions cost on each family of cores, in cycles.

/// The latency of an operation, and how long it keeps its unit from starting the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub latency: f32,
    pub busy: f32,
}

const fn timing(latency: f32, busy: f32) -> Timing {
    Timing { latency, busy }
}

/// The instruction set, as far as it changes what Cranelift makes of a recipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    X86_64,
    Aarch64,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CostTable {
    pub family: Family,
    /// Simple operations per cycle.
    pub issue_width: f32,
    pub multiply_32: Timing,
    pub multiply_64: Timing,
    pub multiply_high: Timing,
    /// The latency of an addition that shifts an operand left by a few bits.
    pub scaled_add: f32,
    /// The latency of one that shifts in any other way, where that exists.
    pub shifted_add: f32,
    pub divide: Timing,
}

/// A core with one multiplier, as Intel's and AMD's have up to Zen 4.
pub const X86_64: CostTable = CostTable {
    family: Family::X86_64,
    issue_width: 4.0,
    multiply_32: timing(3.0, 1.0),
    multiply_64: timing(3.0, 1.0),
    multiply_high: timing(4.0, 1.0),
    scaled_add: 1.0,
    shifted_add: 2.0,
    divide: timing(14.0, 6.0),
};

/// A core whose 64-bit multiplies block the multiplier, such as Cortex-A57 and Neoverse N1.
pub const AARCH64: CostTable = CostTable {
    family: Family::Aarch64,
    issue_width: 2.5,
    multiply_32: timing(2.5, 1.0),
    multiply_64: timing(4.5, 3.0),
    multiply_high: timing(5.5, 4.0),
    scaled_add: 2.0,
    shifted_add: 2.0,
    divide: timing(14.0, 12.0),
};

/// A core with two pipelined 64-bit multipliers, such as Neoverse V2 and Apple M1.
pub const AARCH64_FAST_MULTIPLY: CostTable = CostTable {
    family: Family::Aarch64,
    issue_width: 6.0,
    multiply_32: timing(2.5, 0.5),
    multiply_64: timing(2.5, 0.5),
    multiply_high: timing(3.0, 0.5),
    scaled_add: 1.5,
    shifted_add: 2.0,
    divide: timing(12.0, 7.0),
};

/// Any other target: slow wide multiplies, dear constants, and nothing fused.
pub const CAUTIOUS: CostTable = CostTable {
    family: Family::Other,
    issue_width: 2.0,
    multiply_32: timing(3.0, 1.0),
    multiply_64: timing(5.0, 3.0),
    multiply_high: timing(6.0, 4.0),
    scaled_add: 2.0,
    shifted_add: 2.0,
    divide: timing(25.0, 20.0),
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
