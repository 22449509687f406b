//! riscv64. The figures are those of LLVM's scheduling models.
//!
//! A register holds junk above a narrow value, so Cranelift extends the operands of comparisons, high
//! multiplies and divides, constants included. Without Zicond a select is a branch.

use super::{aside, preparing, serial};
use crate::arith::bits::{self, Cond};
use crate::plan::table::{CAUTIOUS, CostTable, Family, Features, Price, SIMPLE, on_multiplier};
use crate::recipe::{Binary, Op, Reg, Shift, Step, Unary};

/// SiFive P550, the middle one of the cores that reorder.
const P550: CostTable = CostTable {
    family: Family::Riscv64,
    issue_width: 3.0,
    rotate: SIMPLE,
    multiply_32: on_multiplier(3.0, 1.0),
    multiply_64: on_multiplier(3.0, 1.0),
    multiply_high: on_multiplier(3.0, 1.0),
    divide_32: on_multiplier(20.0, 19.0),
    divide_64: on_multiplier(35.0, 34.0),
    ..CAUTIOUS
};

const P670: CostTable = CostTable {
    issue_width: 4.0,
    multiply_32: on_multiplier(2.0, 1.0),
    multiply_64: on_multiplier(2.0, 1.0),
    multiply_high: on_multiplier(2.0, 1.0),
    ..P550
};

/// SiFive U74.
const U74: CostTable = CostTable { issue_width: 2.0, is_in_order: true, ..P550 };

/// SpacemiT X60, which has the quickest divider and the slowest 64-bit multiplier.
const X60: CostTable = CostTable {
    scaled_add: Price { latency: 2.0, ..SIMPLE },
    multiply_32: on_multiplier(3.0, 0.5),
    multiply_64: on_multiplier(6.0, 0.5),
    multiply_high: on_multiplier(6.0, 0.5),
    divide_32: on_multiplier(12.0, 12.0),
    divide_64: on_multiplier(20.0, 20.0),
    ..U74
};

/// Each block builds its constants anew, whether for one site or for eight.
const OTHERS: [CostTable; 6] = [
    CostTable { constant_share: 0.125, ..U74 },
    CostTable { constant_share: 0.125, ..X60 },
    CostTable { constant_share: 1.0, ..X60 },
    CostTable { constant_share: 0.125, ..P670 },
    CostTable { constant_share: 0.125, ..P550 },
    CostTable { constant_share: 1.0, ..P550 },
];

/// The best on the P550 among the recipes that lose on none of the cores.
pub fn table(zba: bool, zbb: bool, zicond: bool) -> &'static CostTable {
    static ALL: [CostTable; 8] = {
        let (mut all, mut index) = ([CostTable { also: &OTHERS, ..P550 }; 8], 0);
        while index < all.len() {
            let (zba, zbb, zicond) = (index & 1 != 0, index & 2 != 0, index & 4 != 0);
            all[index].features = Features { zba, zbb, zicond, ..Features::NONE };
            index += 1;
        }
        all
    };
    &ALL[usize::from(zba) | usize::from(zbb) << 1 | usize::from(zicond) << 2]
}

/// The cycles that a select loses as a branch, if one in four is mispredicted and costs twelve.
const MISPREDICTION: f32 = 3.0;

pub(super) fn price(steps: &[Step], reg: Reg, table: &CostTable) -> Option<Price> {
    let (Step { width, op }, features) = (steps[reg], table.features);
    let extend = |operand: Reg, signed: bool| {
        preparing(steps[operand], extension(steps[operand], signed, features))
    };
    let both = |a: Reg, b: Reg, signed: bool| extend(a, signed).beside(extend(b, signed));
    let select = if features.zicond {
        serial(2).beside(aside(1))
    } else {
        let lost = MISPREDICTION * table.issue_width;
        Price { latency: 1.0 + MISPREDICTION, slots: 2.0 + lost, ..Price::default() }
    };
    Some(match op {
        Op::Unary(Unary::ZeroExtend, a) => extend(a, false).beside(aside((width == 128).into())),
        Op::Unary(Unary::SignExtend, a) => extend(a, true).then(serial((width == 128).into())),
        Op::Unary(Unary::Abs, a) if features.zbb => extend(a, true).then(serial(2)),
        Op::Unary(Unary::Abs, a) => extend(a, true).then(serial(2)).then(select),
        // Without Zbb this is a loop of five instructions for each bit, and half of the bits may be zero.
        Op::Unary(Unary::LeadingZeros | Unary::TrailingZeros, _) => {
            serial(if features.zbb { 1 } else { 5 * width / 2 })
        }
        Op::Binary(kind @ (Binary::MulHigh | Binary::MulHighSigned), a, b) if width < 64 => {
            both(a, b, kind == Binary::MulHighSigned).then(table.multiply_64).then(SIMPLE)
        }
        Op::Binary(Binary::MulWide, ..) if table.is_in_order => {
            table.multiply_high.then(table.multiply_64)
        }
        Op::Binary(Binary::Div, a, b) if width <= 32 => both(a, b, false).then(table.divide_32),
        Op::Binary(Binary::AndNot, ..) if width <= 64 && !features.zbb => serial(2),
        Op::Binary(Binary::Add | Binary::Sub, ..) if width == 128 => serial(3).beside(aside(1)),
        Op::Compare(_, a, _) if steps[a].width == 128 => serial(4).beside(aside(4)),
        Op::Compare(cond, a, b) => {
            let is_equality = matches!(cond, Cond::Eq | Cond::Ne);
            let is_signed = matches!(cond, Cond::Slt | Cond::Sle | Cond::Sgt | Cond::Sge);
            let signed = is_signed || (is_equality && steps[a].width > 8);
            let is_zero = steps[b].op == Op::Const(0);
            let is_negated = matches!(cond, Cond::Ule | Cond::Uge | Cond::Sle | Cond::Sge);
            let operands = if is_zero { extend(a, signed) } else { both(a, b, signed) };
            operands.then(serial(1 + u32::from(is_negated)))
        }
        Op::Select(..) if width == 128 => select.beside(select),
        Op::Select(..) => select,
        // The pass writes two shifts in place of Cranelift's ten instructions.
        Op::Shift(Shift::RotateRight, ..) if !features.zbb => serial(2).beside(aside(1)),
        Op::Shift(kind @ (Shift::Right | Shift::RightSigned), a, _) if width < 32 => {
            extend(a, kind == Shift::RightSigned).then(SIMPLE)
        }
        _ => return None,
    })
}

/// The instructions that fill a register with the value's sign or with zeros.
fn extension(Step { width, op }: Step, signed: bool, features: Features) -> u32 {
    match (op, width, signed) {
        (_, 64.., _) | (Op::Compare(..), ..) => 0,
        (Op::Unary(Unary::ZeroExtend, _), _, false) => 0,
        (Op::Unary(Unary::SignExtend, _), _, true) => 0,
        (Op::Shift(Shift::RotateRight, ..), 32, true) => u32::from(features.zbb),
        (Op::Shift(..) | Op::Binary(Binary::Add | Binary::Sub, ..), 32, true) => 0,
        (_, 32, true) | (_, 8, false) => 1,
        (_, 32, false) => 2 - u32::from(features.zba),
        _ => 2 - u32::from(features.zbb),
    }
}

/// Whether Cranelift loads the constant, since it is not 32 bits shifted left.
pub fn is_pooled(value: u128, width: u32) -> bool {
    let value = bits::signed(value, width);
    value != 0 && i32::try_from(value >> value.trailing_zeros()).is_err()
}

/// The slots that a core which does not reorder loses while it waits four cycles for a load.
const STALL: u32 = 8;

/// An immediate has 12 bits, and `lui` the 20 above them.
pub(super) fn constant_moves(
    user: Op,
    value: u128,
    width: u32,
    table: &CostTable,
    is_loaded: bool,
) -> u32 {
    if is_pooled(value, width) {
        // A load that is already made spares the stall, but is too little to count as a gain.
        return 2 + STALL * u32::from(table.is_in_order && !is_loaded);
    }
    let value = bits::signed(value, width);
    let is_short = (-2048..2048).contains(&value);
    match user {
        Op::Binary(Binary::Add | Binary::Sub | Binary::And | Binary::Xor, ..) | Op::Compare(..)
            if is_short =>
        {
            0
        }
        _ if is_short || (value & 0xfff == 0 && i32::try_from(value).is_ok()) => 1,
        _ => 2,
    }
}
