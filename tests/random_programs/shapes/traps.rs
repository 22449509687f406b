//! Divides that trap: with their own code, at their own place, and only if they are reached.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::flow::{Loop, if_else};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

const WIDTHS: [u32; 7] = [8, 16, 32, 32, 64, 64, 128];

fn any_divide(w: &Writer, ty: Int, n: Value, d: Value) -> Value {
    match w.dice.below(3) {
        0 => w.div(ty, n, d),
        1 => w.rem(ty, n, d),
        _ => w.sub(n, w.mul(w.div(ty, n, d), d)),
    }
}

/// A loop over numerators around the least signed value, by a divisor around zero.
fn perilous(w: &Writer, body: impl Fn(Int, Value, Value) -> Value) -> Value {
    let ty = w.dice.int(&WIDTHS);
    let [d, offset] = w.arguments(ty.width);
    let d = w.sub(w.and(d, 7), 2);
    let first = w.sub(w.constant(ty.width, 1 << (ty.width - 1)), w.and(offset, 15));
    let short = Loop::between(w, ty, w.constant(32, 0), w.and(w.input(32), 14));
    short.sum(w, |i| body(ty, w.add(first, w.resize(false, i, ty.width)), d))
}

/// The divide is behind the tests that keep it from trapping, or in a near miss behind one of them.
pub fn guarded(w: &Writer) -> Value {
    let miss = w.miss(2);
    perilous(w, |ty, n, d| {
        let safe = match miss {
            1 => w.test(IntCC::NotEqual, d, 0),
            2 => w.test(IntCC::NotEqual, d, u128::MAX),
            _ => w.test(IntCC::SignedGreaterThan, d, 0),
        };
        if_else(w, safe, || any_divide(w, ty, n, d), || n)
    })
}

/// Of several things that can trap, the first does, also where its result is not used.
pub fn in_order(w: &Writer) -> Value {
    let miss = w.miss(2);
    perilous(w, |ty, n, d| {
        let first = any_divide(w, ty, n, d);
        if miss == 1 {
            w.trap_when(w.add(d, 1), false);
        }
        let second = any_divide(w, ty, n, if miss == 2 { w.add(d, 1) } else { d });
        w.dice.pick(&[first, second, n, w.add(first, second)])
    })
}

/// A constant divisor of 0 or -1, which few inputs reach.
pub fn by_a_constant(w: &Writer) -> Value {
    let d = if w.miss(1) == 1 { 0 } else { u128::MAX };
    perilous(w, |ty, n, choice| {
        let divide = || {
            let result = any_divide(w, ty, n, w.constant(ty.width, d));
            w.dice.pick(&[result, result, n])
        };
        if_else(w, choice, || n, divide)
    })
}
