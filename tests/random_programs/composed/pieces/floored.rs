//! The spellings of the floored remainder.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{edge, if_else, scoped};
use crate::random_programs::write::writer::{Value, Writer};

/// The truncated remainder and what is added to it. The near misses add another number, or keep
/// the truncated remainder in use.
fn truncated(w: &Writer, g: Given) -> (Value, u128) {
    let miss = w.miss(2);
    let r = w.aim(w.rem(g.with_sign(true).ty, g.n, g.modulus), Claim::Floored, &[1, 2]);
    if miss == 2 {
        w.record(r);
    }
    (r, g.modulus.wrapping_add((miss == 1).into()))
}

fn is_negative(w: &Writer, r: Value) -> Value {
    w.compare(IntCC::SignedLessThan, r, 0)
}

pub fn straight(w: &Writer, g: Given) -> Value {
    let (r, added) = truncated(w, g);
    match w.dice.below(3) {
        0 => w.select(is_negative(w, r), w.add(r, added), r),
        1 => w.add(r, w.select(is_negative(w, r), g.constant(w, added), 0)),
        _ => w.add(r, w.and(w.op("sshr", r, u128::from(g.ty.width) - 1), added)),
    }
}

pub fn by_two_remainders(w: &Writer, g: Given) -> Value {
    let miss = w.miss(1);
    let r = w.rem(g.with_sign(true).ty, g.n, g.modulus);
    let sum = w.add(r, g.modulus.wrapping_add((miss == 1).into()));
    w.aim(w.rem(g.ty, sum, g.modulus), Claim::Floored, &[1])
}

/// A branch that passes one of two values to its join: directly, or through blocks of their own.
fn choose(w: &Writer, condition: Value, yes: impl Fn() -> Value, no: impl Fn() -> Value) -> Value {
    if w.dice.one_in(2) {
        return if_else(w, condition, yes, no);
    }
    let (join, detour, otherwise) = (w.block(), w.block(), no());
    if w.dice.one_in(2) {
        w.line(format!("brif {condition}, {}, {}", edge(join, &[yes()]), edge(join, &[otherwise])));
    } else {
        w.line(format!("brif {condition}, {detour}, {}", edge(join, &[otherwise])));
        w.label(detour, &[]);
        w.line(format!("jump {}", edge(join, &[scoped(w, yes)])));
    }
    w.label(join, &[otherwise.width])[0]
}

pub fn by_a_branch(w: &Writer, g: Given) -> Value {
    let (r, added) = truncated(w, g);
    choose(w, is_negative(w, r), || w.add(r, added), || r)
}

/// By 2 the floored remainder is 0 or 1, so the outcomes of tests can spell it.
pub fn by_tests_alone(w: &Writer, g: Given) -> Value {
    let size = if w.miss(1) == 1 { 3 } else { 2 };
    let r = w.aim(w.rem(g.with_sign(true).ty, g.n, size), Claim::Floored, &[1]);
    let negative = is_negative(w, r);
    let positive = || w.compare(IntCC::SignedGreaterThan, r, 0);
    let either = || w.op("bor", negative, positive());
    match w.dice.below(3) {
        0 => choose(w, negative, || w.constant(8, 1), positive),
        1 => choose(w, negative, || negative, positive),
        _ => choose(w, negative, either, either),
    }
}
