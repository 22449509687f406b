//! The cost tables of riscv64, s390x and Pulley, each with the steps for which its back end selects
//! other instructions than the general model expects.

pub mod pulley;
pub mod riscv64;
pub mod s390x;

use super::table::{CostTable, Family, Price};
use crate::recipe::{Op, Reg, Step};

/// The step's price, where the general one would be wrong.
pub(super) fn price(steps: &[Step], reg: Reg, table: &CostTable) -> Option<Price> {
    match table.family {
        Family::Riscv64 => riscv64::price(steps, reg, table),
        Family::S390x => s390x::price(steps, reg, table),
        Family::Pulley => pulley::price(steps, reg, table),
        Family::X86_64 | Family::Aarch64 | Family::Unknown => None,
    }
}

/// The instructions that build a constant of up to 64 bits for `user`, on these back ends.
/// `is_loaded` says that an earlier step has it in a register, or the code ahead of the loop.
pub(super) fn constant_moves(
    user: Op,
    value: u128,
    width: u32,
    table: &CostTable,
    is_loaded: bool,
) -> Option<u32> {
    match table.family {
        Family::Riscv64 => Some(riscv64::constant_moves(user, value, width, table, is_loaded)),
        Family::S390x => Some(s390x::constant_moves(user, value, width)),
        Family::Pulley => Some(pulley::constant_moves(user, value, width)),
        Family::X86_64 | Family::Aarch64 | Family::Unknown => None,
    }
}

/// So many simple instructions, each waiting for the last.
fn serial(count: u32) -> Price {
    Price { latency: count as f32, slots: count as f32, ..Price::default() }
}

/// So many that the result does not wait for.
fn aside(count: u32) -> Price {
    Price { slots: count as f32, ..Price::default() }
}

/// The instructions that prepare an operand. Nothing waits for those of a constant.
fn preparing(operand: Step, count: u32) -> Price {
    if matches!(operand.op, Op::Const(_)) { aside(count) } else { serial(count) }
}
