//! s390x. The figures are those of LLVM's scheduling models, which agree from the z14 to the z17.
//!
//! A value of 128 bits lives in a vector register, so its words take time to go in and to come out.

use super::{aside, preparing, serial};
use crate::arith::bits;
use crate::plan::table::{CAUTIOUS, CostTable, Family, Features, Price, SIMPLE, on_multiplier};
use crate::recipe::{Binary, Op, Reg, Shift, Step, Unary};

/// Two units do arithmetic, multiplies included. The models let divides overlap, which real cores may
/// not, so the pass replaces few that nothing waits for.
const Z14: CostTable = CostTable {
    family: Family::S390x,
    issue_width: 2.0,
    rotate: taking(6.0),
    multiply_32: taking(6.0),
    multiply_64: taking(8.0),
    multiply_high: Price { slots: 3.0, ..taking(8.0) },
    divide_32: Price { slots: 6.0, ..taking(20.0) },
    divide_64: Price { slots: 6.0, ..taking(30.0) },
    ..CAUTIOUS
};

/// A loop that is not unrolled builds each constant anew on every trip.
const OTHERS: [CostTable; 1] = [CostTable { constant_share: 1.0, ..Z14 }];

/// The third vector enhancement, of the z17, divides 128 bits.
pub fn table(divides_128_bits: bool) -> &'static CostTable {
    const PLAIN: CostTable = CostTable { also: &OTHERS, ..Z14 };
    const WIDE: Features = Features { divides_128_bits: true, ..Features::NONE };
    if divides_128_bits { &CostTable { features: WIDE, ..PLAIN } } else { &PLAIN }
}

const fn taking(latency: f32) -> Price {
    Price { latency, ..SIMPLE }
}

/// Between a vector register and the general ones.
const TRANSFER: Price = taking(3.0);
const CONDITIONAL_MOVE: Price = taking(2.0);

pub(super) fn price(steps: &[Step], reg: Reg, table: &CostTable) -> Option<Price> {
    let Step { width, op } = steps[reg];
    let to_32_bits = |a: Reg| preparing(steps[a], (steps[a].width < 32).into());
    // In the models `mlgr` waits for the old contents of both its registers, often the last product.
    let unsigned_high = Price { multiplier: table.multiply_high.latency, ..table.multiply_high };
    Some(match op {
        Op::Unary(Unary::Truncate | Unary::High, a) if steps[a].width == 128 => TRANSFER,
        Op::Unary(Unary::ZeroExtend | Unary::SignExtend, _) if width == 128 => {
            TRANSFER.beside(SIMPLE)
        }
        Op::Binary(Binary::Concat, ..) => TRANSFER,
        Op::Unary(Unary::Abs, a) => to_32_bits(a).then(SIMPLE),
        Op::Unary(Unary::LeadingZeros | Unary::TrailingZeros, _) => taking(5.0).then(serial(2)),
        Op::Binary(Binary::Mul, _, b)
            if let (..=64, Op::Const(factor)) = (width, steps[b].op)
                && let Ok(factor) = i32::try_from(bits::signed(factor, width)) =>
        {
            // It overwrites its operand, which half of the time must be copied first.
            Price { slots: 1.5, ..taking(if i16::try_from(factor).is_ok() { 4.0 } else { 5.0 }) }
        }
        Op::Binary(Binary::Mul, ..) if width == 128 => {
            let products = unsigned_high.beside(table.multiply_64).beside(table.multiply_64);
            TRANSFER.beside(aside(3)).then(products).then(serial(2)).then(TRANSFER)
        }
        Op::Binary(Binary::MulHigh, ..) if width == 64 => unsigned_high,
        Op::Binary(Binary::MulWide, ..) => unsigned_high.then(TRANSFER),
        Op::Binary(Binary::Div, ..) if width == 128 => on_multiplier(30.0, 15.0),
        Op::Binary(Binary::Add | Binary::Sub, ..) if width == 128 => taking(2.0),
        // The pass does these one word at a time.
        Op::Binary(..) | Op::Shift(..) | Op::Select(..) if width == 128 => {
            TRANSFER.beside(aside(3)).then(serial(2)).then(TRANSFER)
        }
        Op::Compare(_, a, _) => {
            let flags = if steps[a].width == 128 { serial(4) } else { to_32_bits(a).then(SIMPLE) };
            if decides_select(steps, reg) { flags } else { flags.then(CONDITIONAL_MOVE) }
        }
        Op::Select(..) => CONDITIONAL_MOVE.beside(aside(1)),
        Op::Shift(Shift::Right | Shift::RightSigned, a, _) => to_32_bits(a).then(SIMPLE),
        _ => return None,
    })
}

/// An immediate has 32 bits, and one instruction sets either half of a register.
pub(super) fn constant_moves(user: Op, value: u128, width: u32) -> u32 {
    let is_short = i32::try_from(bits::signed(value, width)).is_ok();
    match user {
        Op::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..) if is_short => 0,
        Op::Binary(Binary::And | Binary::Xor, ..) if width <= 32 => 0,
        Op::Compare(..) if is_short => 0,
        _ if is_short || value >> 32 == 0 || value as u32 == 0 => 1,
        _ => 2,
    }
}

/// Whether the comparison decides a select, so that it need not become a number.
fn decides_select(steps: &[Step], reg: Reg) -> bool {
    steps.iter().any(|step| matches!(step.op, Op::Select(test, ..) if test == reg))
}
