//! Divides by constants, and the ways in which their results are used.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::if_else;
use crate::random_programs::write::writer::{Value, Writer};

/// The constant, or in the near miss a divisor that is none.
fn divisor(w: &Writer, g: Given, bits: u128) -> Value {
    if w.miss(1) == 1 { g.unsteady(w) } else { g.constant(w, bits) }
}

pub fn remainder(w: &Writer, g: Given) -> Value {
    let d = divisor(w, g, g.times(w.dice.pick(&[1, 2, 2, 6])));
    w.aim(w.rem(g.ty, g.n, d), Claim::Replaced, &[1])
}

pub fn quotient(w: &Writer, g: Given) -> Value {
    w.aim(w.div(g.ty, g.n, divisor(w, g, g.modulus)), Claim::Replaced, &[1])
}

fn either(w: &Writer, g: Given, d: Value) -> Value {
    let result = if w.dice.one_in(2) { w.div(g.ty, g.n, d) } else { w.rem(g.ty, g.n, d) };
    w.aim(result, Claim::Replaced, &[1])
}

pub fn by_a_power_of_two(w: &Writer, g: Given) -> Value {
    either(w, g, divisor(w, g, 1 << w.dice.within(1..u128::from(g.ty.width) - 1)))
}

pub fn by_an_extreme(w: &Writer, g: Given) -> Value {
    let least = 1 << (g.ty.width - 1);
    let extremes = [1, u128::MAX, u128::MAX, least, least - 1, g.modulus.wrapping_neg()];
    either(w, g, divisor(w, g, w.dice.pick(&extremes)))
}

/// A divide that nothing uses may go, unless it can trap.
pub fn unused(w: &Writer, g: Given) -> Value {
    either(w, g, if w.miss(1) == 1 { w.add(g.n, 1) } else { g.constant(w, g.modulus) });
    g.n
}

/// A remainder that only tests use, but for the near miss.
fn only_tested(w: &Writer, g: Given) -> Value {
    let miss = w.miss(1);
    let r = w.aim(w.rem(g.ty, g.n, g.modulus), Claim::Tested, &[1]);
    if miss == 1 {
        w.record(r);
    }
    r
}

pub fn tested(w: &Writer, g: Given) -> Value {
    let r = only_tested(w, g);
    let cond = if w.dice.one_in(2) { IntCC::Equal } else { w.dice.pick(IntCC::all()) };
    w.compare(cond, r, w.dice.near(w.dice.pick(&[0, 1, g.modulus.wrapping_sub(1)])))
}

pub fn as_a_condition(w: &Writer, g: Given) -> Value {
    let r = only_tested(w, g);
    match w.dice.below(3) {
        0 => w.select(r, g.n, g.modulus),
        1 => if_else(w, r, || g.n, || w.div(g.ty, g.n, g.modulus)),
        _ => {
            w.trap_when(r, w.dice.one_in(4));
            g.n
        }
    }
}

/// `n % a == 0 & n % b == 0`, and its other spellings.
pub fn joined(w: &Writer, g: Given) -> Value {
    let miss = w.miss(2);
    let first = w.rem(g.ty, g.n, g.modulus);
    let other = if miss == 1 { w.add(g.n, 1) } else { g.n };
    let second = w.aim(w.rem(g.ty, other, w.dice.pick(&[3, 4, 5])), Claim::Absorbed, &[1, 2]);
    let (cond, opcode) = w.dice.pick(&[(IntCC::Equal, "band"), (IntCC::NotEqual, "bor")]);
    if w.dice.one_in(3) {
        return w.compare(cond, w.op(if miss == 2 { "band" } else { "bor" }, first, second), 0);
    }
    let opcode = if miss == 2 { "bxor" } else { opcode };
    w.op(opcode, w.compare(cond, first, 0), w.compare(cond, second, 0))
}

pub fn nested(w: &Writer, g: Given) -> Value {
    let miss = w.miss(2);
    let inner = g.times(w.dice.pick(&[2, 3, 6])).wrapping_add((miss == 1).into());
    let r = w.aim(w.rem(g.ty, g.n, inner), Claim::Absorbed, &[1, 2]);
    w.rem(if miss == 2 { g.ty.other_sign() } else { g.ty }, r, g.modulus)
}

/// `n / m * m`, or in the near miss another multiple of the quotient.
fn rounded(w: &Writer, g: Given, claim: Claim) -> Value {
    let miss = w.miss(1);
    let q = w.aim(
        w.div(g.ty, g.n, g.modulus),
        claim,
        if matches!(claim, Claim::Tested) { &[1] } else { &[] },
    );
    w.mul(q, g.modulus.wrapping_add((miss == 1).into()))
}

pub fn written_out(w: &Writer, g: Given) -> Value {
    w.sub(g.n, rounded(w, g, Claim::Replaced))
}

pub fn multiplied_back(w: &Writer, g: Given) -> Value {
    w.compare(w.dice.pick(&[IntCC::Equal, IntCC::NotEqual]), rounded(w, g, Claim::Tested), g.n)
}

/// The quotient and the remainder of `d`, in either order. Returns one and records the other.
pub(super) fn both(w: &Writer, g: Given, d: Value) -> Value {
    let other = if w.miss(1) == 1 { w.add(g.n, 1) } else { g.n };
    let early = w.dice.one_in(2).then(|| w.rem(g.ty, other, d));
    let q = w.aim(w.div(g.ty, g.n, d), Claim::Paired, &[1]);
    let r = early.unwrap_or_else(|| match w.dice.one_in(2) {
        true => w.rem(g.ty, other, d),
        false => w.sub(other, w.mul(q, d)),
    });
    let [recorded, returned] = w.dice.pick(&[[q, r], [r, q]]);
    w.record(recorded);
    returned
}

pub fn pair(w: &Writer, g: Given) -> Value {
    both(w, g, g.constant(w, g.modulus))
}
