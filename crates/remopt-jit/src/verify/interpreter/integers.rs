//! The common operations on scalar integers, which are held zero-extended.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{AtomicRmwOp, Opcode, TrapCode};
use num_bigint::BigInt;
use remopt_core::arith::bits::{mask, sign_bit, signed};

/// `width` is that of `x`, and the caller cuts the result to its own. `None` for other opcodes.
pub(super) fn compute(opcode: Opcode, width: u32, [x, y, z]: [u128; 3]) -> Option<u128> {
    let (signed_x, signed_y) = (signed(x, width), signed(y, width));
    let count = y as u32 & (width - 1);
    let rotate_left = |count: u32| x << count | x >> ((width - count) & (width - 1));
    let high_half = |product: BigInt| {
        u128::try_from((product >> 128) & BigInt::from(u128::MAX)).expect("it is masked")
    };
    Some(match opcode {
        Opcode::Iadd => x.wrapping_add(y),
        Opcode::Isub => x.wrapping_sub(y),
        Opcode::Imul => x.wrapping_mul(y),
        Opcode::Ineg => x.wrapping_neg(),
        Opcode::Iabs => signed_x.unsigned_abs(),
        Opcode::Umulhi if width == 128 => high_half(BigInt::from(x) * y),
        Opcode::Smulhi if width == 128 => high_half(BigInt::from(signed_x) * signed_y),
        Opcode::Umulhi => (x * y) >> width,
        Opcode::Smulhi => ((signed_x * signed_y) >> width) as u128,
        Opcode::Umin => x.min(y),
        Opcode::Umax => x.max(y),
        Opcode::Smin => signed_x.min(signed_y) as u128,
        Opcode::Smax => signed_x.max(signed_y) as u128,
        Opcode::Band => x & y,
        Opcode::Bor => x | y,
        Opcode::Bxor => x ^ y,
        Opcode::Bnot => !x,
        Opcode::Ishl => x << count,
        Opcode::Ushr => x >> count,
        Opcode::Sshr => (signed_x >> count) as u128,
        Opcode::Rotl => rotate_left(count),
        Opcode::Rotr => rotate_left((width - count) & (width - 1)),
        Opcode::Clz => (x.leading_zeros() - (128 - width)).into(),
        Opcode::Ctz => x.trailing_zeros().min(width).into(),
        Opcode::Popcnt => x.count_ones().into(),
        Opcode::Bitrev => x.reverse_bits() >> (128 - width),
        Opcode::Bmask => u128::from(x != 0).wrapping_neg(),
        Opcode::Uextend | Opcode::Ireduce => x,
        Opcode::Sextend => signed_x as u128,
        Opcode::Iconcat => y << width | x,
        Opcode::Bitselect => x & y | !x & z,
        Opcode::Select | Opcode::SelectSpectreGuard if x != 0 => y,
        Opcode::Select | Opcode::SelectSpectreGuard => z,
        _ => return None,
    })
}

pub(super) fn divide(opcode: Opcode, width: u32, n: u128, d: u128) -> Result<u128, TrapCode> {
    Ok(match opcode {
        _ if d == 0 => return Err(TrapCode::INTEGER_DIVISION_BY_ZERO),
        Opcode::Udiv => n / d,
        Opcode::Urem => n % d,
        Opcode::Srem => signed(n, width).wrapping_rem(signed(d, width)) as u128,
        _ if n == sign_bit(width) && d == mask(width) => return Err(TrapCode::INTEGER_OVERFLOW),
        _ => (signed(n, width) / signed(d, width)) as u128,
    })
}

pub(super) fn holds(cond: IntCC, width: u32, x: u128, y: u128) -> bool {
    let (signed_x, signed_y) = (signed(x, width), signed(y, width));
    match cond {
        IntCC::Equal => x == y,
        IntCC::NotEqual => x != y,
        IntCC::UnsignedLessThan => x < y,
        IntCC::UnsignedLessThanOrEqual => x <= y,
        IntCC::UnsignedGreaterThan => x > y,
        IntCC::UnsignedGreaterThanOrEqual => x >= y,
        IntCC::SignedLessThan => signed_x < signed_y,
        IntCC::SignedLessThanOrEqual => signed_x <= signed_y,
        IntCC::SignedGreaterThan => signed_x > signed_y,
        IntCC::SignedGreaterThanOrEqual => signed_x >= signed_y,
    }
}

/// What `atomic_rmw` leaves in memory.
pub(super) fn modify(op: AtomicRmwOp, width: u32, old: u128, x: u128) -> u128 {
    let opcode = match op {
        AtomicRmwOp::Xchg => return x,
        AtomicRmwOp::Nand => return !(old & x),
        AtomicRmwOp::Add => Opcode::Iadd,
        AtomicRmwOp::Sub => Opcode::Isub,
        AtomicRmwOp::And => Opcode::Band,
        AtomicRmwOp::Or => Opcode::Bor,
        AtomicRmwOp::Xor => Opcode::Bxor,
        AtomicRmwOp::Umin => Opcode::Umin,
        AtomicRmwOp::Umax => Opcode::Umax,
        AtomicRmwOp::Smin => Opcode::Smin,
        AtomicRmwOp::Smax => Opcode::Smax,
    };
    compute(opcode, width, [old, x, 0]).expect("each of these is an integer operation")
}
