//! Divides of 128 bits, none of which stock Cranelift compiles.

use super::quotients::pair;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::Loop;
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

fn any_divide(w: &Writer, ty: Int, n: Value, d: Value) -> Value {
    match w.dice.below(3) {
        0 => w.aim(w.div(ty, n, d), Claim::Replaced, &[]),
        1 => w.aim(w.rem(ty, n, d), Claim::Replaced, &[]),
        _ => {
            let [q, r] = pair(w, ty, n, d, w.miss(4));
            w.record(q);
            r
        }
    }
}

pub fn by_a_constant(w: &Writer) -> Value {
    let d = match w.dice.below(4) {
        // The two words of a numerator add up under these.
        0 => w.dice.pick(&[3, 5, 15, 17, 255, 641, 65537, mask(32), mask(64), 6, 20]),
        1 => w.dice.near(1 << w.dice.within(61..67)),
        2 => w.dice.number(64),
        _ => w.dice.number(128),
    };
    any_divide(w, w.dice.int(&[128]), w.input(128), w.constant(128, d))
}

/// A numerator at or beside a multiple of the divisor is where an estimated quotient is off.
pub fn by_any_value(w: &Writer) -> Value {
    let (ty, [n, d]) = (w.dice.int(&[128]), w.arguments(128));
    let d = if w.dice.one_in(2) { d } else { w.op(&ty.opcode("shr"), d, w.input(8)) };
    let n = match w.dice.below(3) {
        0 => w.sub(w.mul(d, w.resize(false, w.input(w.dice.pick(&[8, 32, 64])), 128)), w.and(n, 1)),
        _ => n,
    };
    any_divide(w, ty, n, d)
}

/// `x = (u128) x * y % m`, with `m` of 64 bits.
pub fn modular_product(w: &Writer) -> Value {
    let (miss, [x, y, m]) = (w.miss(4), w.arguments(64));
    let ty = Int { width: 128, signed: miss == 1 || miss == 2 };
    let widen = |value: Value| w.resize(miss == 2 || miss == 3, value, 128);
    let outside = w.dice.one_in(2).then(|| widen(m));
    let short = Loop::between(w, ty, w.constant(32, 0), w.and(w.input(32), 14));
    short.chain(w, x, |_, x| {
        let m =
            if miss == 4 { widen(w.op("bor", m, x)) } else { outside.unwrap_or_else(|| widen(m)) };
        let product = match w.dice.below(3) {
            0 => w.emit(128, format!("iconcat {}, {}", w.mul(x, y), w.op("umulhi", x, y))),
            _ => w.mul(widen(x), widen(y)),
        };
        w.resize(false, w.aim(w.rem(ty, product, m), Claim::Hoisted, &[4]), 64)
    })
}
