//! Quotients, alone and beside their remainders.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, if_else, over_values};
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

/// The quotient and the remainder in either order, or the remainder as `n - q * d`.
pub fn pair(w: &Writer, ty: Int, n: Value, d: Value, miss: usize) -> [Value; 2] {
    // An unrolled loop has `n + 1` as its next numerator.
    let other_n = if miss == 1 { w.add(n, 3) } else { n };
    let other_d = if miss == 2 { w.op("bxor", d, 2) } else { d };
    let other_ty = if miss == 3 { ty.other_sign() } else { ty };
    let remainder = || w.rem(other_ty, other_n, other_d);
    let quotient = || w.aim(w.div(ty, n, d), Claim::Paired, &[1, 2, 4]);
    match w.dice.below(5) {
        // Neither dominates the other.
        _ if miss == 4 => {
            [if_else(w, w.and(n, 1), quotient, || n), if_else(w, w.and(n, 2), remainder, || n)]
        }
        0 => [quotient(), remainder()],
        1 => {
            let r = remainder();
            [quotient(), r]
        }
        _ => {
            let q = quotient();
            let product = w.mul(q, other_d);
            if miss == 3 {
                w.record(product);
            }
            [q, w.sub(other_n, product)]
        }
    }
}

fn both(w: &Writer, [q, r]: [Value; 2]) -> Value {
    w.mix(w.mix(w.constant(64, 0), q), r)
}

pub fn by_a_constant(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 16, 32, 32, 64]);
    let [n] = w.arguments(ty.width);
    let n = if w.dice.one_in(3) { w.op(&ty.opcode("shr"), n, w.dice.within(..64)) } else { n };
    match w.miss(1) {
        1 => w.div(ty, n, w.dice.near(w.dice.pick(&[1, u128::MAX - 1, 1 << (ty.width - 1)]))),
        _ => w.aim(w.div(ty, n, w.dice.number(ty.width).max(1)), Claim::Replaced, &[]),
    }
}

/// The numerator is a multiple of the divisor.
pub fn exact(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[8, 16, 32, 64, 128]), w.miss(3));
    let ([x], d) = (w.arguments(ty.width), w.dice.modulus(mask(ty.width / 2 - 1)));
    let factor = if miss == 1 { d + 1 } else { d };
    let source = if miss == 2 { ty.other_sign() } else { ty };
    let divisor = if miss == 3 { 2 * d } else { d };
    let divisor = if ty.signed && w.dice.one_in(4) { divisor.wrapping_neg() } else { divisor };
    let divide = |n: Value| w.aim(w.div(ty, n, divisor), Claim::Multiple, &[1, 2]);
    // The pass looks into products of up to 64 bits.
    let scaled = |n: Value| if ty.width > 64 { w.div(ty, n, divisor) } else { divide(n) };
    match w.dice.below(4) {
        0 => divide(w.sub(x, w.rem(source, x, factor))),
        1 => scaled(w.mul(w.div(source, x, d), factor)),
        2 => {
            let divides = w.test(IntCC::Equal, w.rem(source, x, factor), 0);
            if_else(w, divides, || divide(x), || x)
        }
        // A product that wraps is no multiple.
        _ if miss == 2 => scaled(w.mul(x, factor)),
        _ => {
            let small = w.op(&ty.opcode("shr"), x, u128::from(ty.width / 2 + 1));
            scaled(w.mul(small, factor * w.dice.within(1..3)))
        }
    }
}

pub fn constant_pair(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 16, 32, 32, 64]);
    let d = w.dice.pick(&[10, 60, w.dice.number(ty.width).max(1)]);
    both(w, pair(w, ty, w.arguments::<1>(ty.width)[0], w.constant(ty.width, d), w.miss(4)))
}

/// The digits of a number, to a constant or a run-time radix.
pub fn digits(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[16, 32, 64, 128]), w.miss(4));
    let [n, radix] = w.arguments(ty.width);
    let radix = if w.dice.one_in(2) { radix } else { w.constant(ty.width, 10) };
    let short = Loop::between(w, ty, w.constant(32, 0), w.constant(32, 8));
    short.carry(w, [w.constant(64, 0), n], |_, [sum, n]| {
        let [q, r] = pair(w, ty, n, radix, miss);
        [w.mix(sum, r), q]
    })[0]
}

/// The operands lie on either side of 2^32, where a guess that they are narrow would fail.
pub fn by_an_invariant(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[8, 16, 32, 32, 64, 64]), w.miss(5));
    let [n, d] = w.arguments(ty.width);
    let d = if w.dice.one_in(3) { w.op(&ty.opcode("shr"), d, w.dice.within(..64)) } else { d };
    over_values(w, n, |n| {
        let d = if miss == 5 { w.op("bxor", d, w.and(n, 4)) } else { d };
        let aim = |result: Value| w.aim(result, Claim::Hoisted, &[5]);
        match w.dice.below(5) {
            0 => aim(w.div(ty, n, d)),
            1 => aim(w.rem(ty, n, d)),
            2 => w.compare(w.dice.pick(IntCC::all()), aim(w.rem(ty, n, d)), w.dice.within(..2)),
            _ => both(w, pair(w, ty, n, d, miss)),
        }
    })
}

/// A flat index to three coordinates.
pub fn coordinates(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[32, 64]), w.miss(4));
    let [columns, rows, base] = w.arguments(ty.width);
    let from_zero = w.dice.one_in(2);
    Loop::counting(w, ty).sum(w, |i| {
        let [rest, x] = pair(w, ty, if from_zero { i } else { w.add(base, i) }, columns, miss);
        w.mix(both(w, pair(w, ty, rest, rows, miss)), x)
    })
}

/// A big number divided limb by limb: `(carry << 32 | limb) / radix`, and likewise at 128 bits.
pub fn long_division(w: &Writer) -> Value {
    let (limb_width, miss) = (w.dice.pick(&[32, 32, 64]), w.miss(6));
    let ty = Int::unsigned(2 * limb_width);
    let [radix, limbs, start] = w.arguments(limb_width);
    let widen = |value: Value| w.resize(false, value, ty.width);
    let radix = if miss == 5 { w.input(ty.width) } else { widen(radix) };
    let carry = if miss == 6 { widen(start) } else { w.constant(ty.width, 0) };
    let short = Loop::between(w, ty, w.constant(32, 0), w.and(w.input(32), 14));
    short.carry(w, [w.constant(64, 0), carry], |i, [sum, carry]| {
        let high = w.op("ishl", carry, u128::from(limb_width));
        let n = w.op(w.dice.pick(&["bor", "iadd"]), high, widen(w.op("rotl", limbs, i)));
        let [q, r] = pair(w, ty, n, radix, miss);
        [w.mix(sum, q), r]
    })[0]
}
