//! Divisors that are not constants.

use cranelift_codegen::ir::condcodes::IntCC;

use super::idioms::both;
use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, if_else, scoped};
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

/// The divisor, which in the near miss depends on the numerator.
fn steady(w: &Writer, g: Given) -> Value {
    if w.miss(1) == 1 { w.op("bxor", g.d, w.and(g.n, 1)) } else { g.d }
}

fn either(w: &Writer, g: Given, n: Value, d: Value) -> Value {
    if w.dice.one_in(2) { w.div(g.ty, n, d) } else { w.rem(g.ty, n, d) }
}

pub fn invariant_remainder(w: &Writer, g: Given) -> Value {
    let r = w.aim(w.rem(g.ty, g.n, steady(w, g)), Claim::Hoisted, &[1]);
    if w.dice.one_in(4) { w.compare(IntCC::Equal, r, 0) } else { r }
}

pub fn invariant_quotient(w: &Writer, g: Given) -> Value {
    w.aim(w.div(g.ty, g.n, steady(w, g)), Claim::Hoisted, &[1])
}

pub fn invariant_pair(w: &Writer, g: Given) -> Value {
    both(w, g, g.d)
}

/// A signed divide behind a test that neither operand is negative, so that it is an unsigned one.
pub fn behind_signs(w: &Writer, g: Given) -> Value {
    let (g, miss) = (g.with_sign(true), w.miss(1));
    let opcode = if miss == 1 { "bor" } else { "band" };
    let not_negative = w.compare(IntCC::SignedGreaterThanOrEqual, g.n, 0);
    let signs = w.op(opcode, not_negative, w.compare(IntCC::SignedGreaterThan, g.d, 0));
    if_else(w, signs, || w.aim(either(w, g, g.n, g.d), Claim::AtMost(g.ty.max()), &[1]), || g.n)
}

/// A divisor that is computed beside the site, in steps that share their operands.
pub fn computed(w: &Writer, g: Given) -> Value {
    let mut steps = vec![steady(w, g)];
    let count = w.dice.pick(&[1, 2, 3, 5, 6, 9]);
    // Not every back end has `bitselect` at 128 bits.
    let bitwise = if g.ty.width == 128 { "select" } else { "bitselect" };
    let opcodes = ["select", bitwise, "select", "iadd", "imul", "bor"];
    let favourite = w.dice.pick(&opcodes);
    for _ in 0..count {
        let last = steps[steps.len() - 1];
        let [b, c] = [(); 2].map(|()| if w.dice.one_in(6) { w.dice.pick(&steps) } else { last });
        steps.push(match if w.dice.one_in(4) { w.dice.pick(&opcodes) } else { favourite } {
            opcode if opcode.ends_with("select") => {
                w.emit(last.width, format!("{opcode} {last}, {b}, {c}"))
            }
            opcode => w.op(opcode, last, b),
        });
    }
    let result = either(w, g, g.n, steps[count]);
    // The pass may give up on a long computation.
    if count <= 3 { w.aim(result, Claim::Hoisted, &[1]) } else { result }
}

/// A loop that loads its divisor, and stores a changed one to `address`.
fn from_memory(w: &Writer, g: Given, address: Option<Value>, claim: Claim) -> Value {
    let width = g.ty.width;
    w.line(format!("store {}, {MEMORY}", g.d));
    let once = Loop { rotated: true, ..g.short_loop(w) };
    let [last, _] = once.carry(w, [g.n, g.n], |_, [sum, n]| {
        let d = w.emit(width, format!("load.i{width} {MEMORY}"));
        let result = w.aim(either(w, g, n, d), claim, &[1]);
        if let Some(address) = address {
            w.line(format!("store {}, {address}", w.add(d, w.dice.pick(&[1, 2, u128::MAX]))));
        }
        [w.add(w.mul(sum, 3), result), w.add(n, 37)]
    });
    last
}

pub fn loaded(w: &Writer, g: Given) -> Value {
    from_memory(w, g, (w.miss(1) == 1).then_some(MEMORY), Claim::Hoisted)
}

/// For half of the inputs the store hits the divisor, and in the near miss for all.
pub fn compared(w: &Writer, g: Given) -> Value {
    let choice = w.and(w.op("rotl", w.resize(false, g.n, 8), w.dice.within(..8)), 16);
    // An address differs between the two programs, so no other piece may be given it.
    let perhaps = scoped(w, || w.add(MEMORY, w.resize(false, choice, 64)));
    from_memory(w, g, Some(if w.miss(1) == 1 { MEMORY } else { perhaps }), Claim::Compared)
}

/// One of two constants, by a select or by a branch. In the near miss one of them is zero.
pub fn chosen(w: &Writer, g: Given) -> Value {
    let other = if w.miss(1) == 1 { 0 } else { w.dice.pick(&[9, 11, 4, u128::MAX]) };
    let condition = w.and(if w.dice.one_in(2) { g.d } else { g.n }, 1);
    let d = match w.dice.below(2) {
        0 => w.select(condition, g.constant(w, g.modulus), other),
        _ => if_else(w, condition, || g.constant(w, g.modulus), || g.constant(w, other)),
    };
    w.aim(either(w, g, g.n, d), Claim::Chosen, &[1])
}

/// `1 << k`. In the near miss the shifted number is no power of two, or can be shifted out.
pub fn shifted(w: &Writer, g: Given) -> Value {
    let one = g.constant(w, if w.miss(1) == 1 { w.dice.pick(&[2, 3]) } else { 1 });
    let d = w.op("ishl", one, w.resize(false, g.d, 8));
    w.aim(either(w, g, g.n, d), Claim::Shifted, &[1])
}
