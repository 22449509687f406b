//! What can be known of a numerator: its range, its parts, and its factors.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{handed_on, if_else};
use crate::random_programs::write::writer::{Value, Writer};

/// No range that a piece proves is larger.
const SMALL: u128 = 63;

/// A remainder or a quotient, of whose numerator the pass must know that it is small.
fn of_small(w: &Writer, g: Given, n: Value) -> Value {
    let result =
        if w.dice.one_in(3) { w.div(g.ty, n, g.modulus) } else { w.rem(g.ty, n, g.modulus) };
    w.aim(result, Claim::AtMost(SMALL), &[1])
}

pub fn masked(w: &Writer, g: Given) -> Value {
    let (miss, width) = (w.miss(1), u128::from(g.ty.width));
    // Not every back end has a minimum at 128 bits.
    let n = match w.dice.below(if width == 128 { 2 } else { 3 }) {
        0 => w.and(g.n, if miss == 1 { 1 << (width - 1) | 15 } else { w.dice.pick(&[7, 30, 63]) }),
        1 => w.op(if miss == 1 { "sshr" } else { "ushr" }, g.n, width - w.dice.within(3..=6)),
        _ => w.op(if miss == 1 { "smin" } else { "umin" }, g.n, w.and(g.bound, SMALL)),
    };
    of_small(w, g, n)
}

/// A wider divide of a byte, by a constant or by a value.
pub fn extended(w: &Writer, g: Given) -> Value {
    let (miss, wide) = (w.miss(1), g.widened(w, w.dice.pick(&[16, 32, 64])));
    let n = w.resize(miss == 1, w.resize(false, g.n, 8), wide.ty.width);
    let is_constant = w.dice.one_in(2);
    let d = if is_constant { wide.constant(w, g.modulus) } else { wide.d };
    let result = if w.dice.one_in(2) { w.div(wide.ty, n, d) } else { w.rem(wide.ty, n, d) };
    // A signed quotient by a value gets a guard, which hides what was proved.
    if is_constant { w.aim(result, Claim::AtMost(255), &[1]) } else { result }
}

/// A test that `n` is small. That of the near miss lets negative values pass.
fn is_small(w: &Writer, g: Given) -> Value {
    let less = g.with_sign(w.miss(1) == 1).ty.less();
    w.test(less, g.n, w.op("bor", w.and(g.bound, SMALL), 16))
}

pub fn behind_a_branch(w: &Writer, g: Given) -> Value {
    if_else(w, is_small(w, g), || of_small(w, g, g.n), || w.rem(g.ty, g.n, g.modulus))
}

pub fn behind_a_trap(w: &Writer, g: Given) -> Value {
    w.trap_when(is_small(w, g), false);
    of_small(w, g, g.n)
}

pub fn clamped(w: &Writer, g: Given) -> Value {
    of_small(w, g, w.select(is_small(w, g), g.n, 5))
}

/// `a * x + b` in a wider type, where only that of the near miss can wrap.
fn scaled(w: &Writer, g: Given, scale: u128, offset: u128) -> Value {
    let scale =
        if w.miss(1) == 1 { scale << (g.ty.width - 8) | 1 << (g.ty.width - 3) } else { scale };
    let x = w.resize(g.ty.signed, w.resize(false, g.n, 8), g.ty.width);
    w.add(w.mul(x, scale), offset)
}

pub fn affine(w: &Writer, g: Given) -> Value {
    let g = g.widened(w, 32);
    let n = scaled(w, g, w.dice.pick(&[11, 13, 101]), w.dice.within(..9));
    w.aim(w.rem(g.ty, n, g.modulus), Claim::Parts, &[1])
}

/// Where its sign is known, `(k * m * x + b) % m` is a constant.
pub fn with_a_constant_remainder(w: &Writer, g: Given) -> Value {
    let g = g.widened(w, 32);
    // A sum with a second use would not be taken apart.
    let n = handed_on(w, scaled(w, g, g.times(w.dice.within(1..4)), w.dice.pick(&[1, 2, 4])));
    if g.ty.signed {
        w.trap_when(w.test(IntCC::SignedLessThan, n, 0), w.dice.one_in(2));
    }
    w.aim(w.rem(g.ty, n, g.modulus), Claim::Parts, &[1])
}

/// A quotient that is exact, by construction or by a test.
pub fn multiple(w: &Writer, g: Given) -> Value {
    let miss = w.miss(1);
    let r = w.rem(g.ty, g.n, g.modulus.wrapping_add((miss == 1).into()));
    let exactly = |n: Value| w.aim(w.div(g.ty, n, g.modulus), Claim::Multiple, &[1]);
    match w.dice.below(2) {
        0 => exactly(w.sub(g.n, r)),
        _ => if_else(w, w.test(IntCC::Equal, r, 0), || exactly(g.n), || g.n),
    }
}
