//! What front ends write when no optimiser runs ahead of Cranelift.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::composed::given::Given;
use crate::random_programs::shapes::{checked, rounded};
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::if_else;
use crate::random_programs::write::writer::{Value, Writer};

/// The modulus with either sign.
fn either_sign(w: &Writer, g: Given) -> u128 {
    if g.ty.signed && w.dice.one_in(3) { g.modulus.wrapping_neg() } else { g.modulus }
}

pub fn floored_quotient(w: &Writer, g: Given) -> Value {
    rounded::quotient(w, g.n, either_sign(w, g.with_sign(true)))
}

pub fn floored_by_a_negative(w: &Writer, g: Given) -> Value {
    let least = 1 << (g.ty.width - 1);
    rounded::non_positive_remainder(
        w,
        g.n,
        if w.dice.one_in(5) { least } else { g.modulus.wrapping_neg() },
    )
}

/// A quotient and a remainder by a divisor that has no reciprocal, in either order, with an effect or
/// a branch between them or not. In the near miss their numerators differ.
pub fn pair(w: &Writer, g: Given) -> Value {
    let (miss, d) = (w.miss(1), w.op("bxor", g.d, w.and(g.n, 2)));
    let divide = |is_quotient: bool, n: Value| {
        if is_quotient { w.div(g.ty, n, d) } else { w.rem(g.ty, n, d) }
    };
    let is_quotient = w.dice.one_in(2);
    let first = w.aim(divide(is_quotient, g.n), Claim::Paired, &[1]);
    let second = || divide(!is_quotient, if miss == 1 { w.add(g.n, 1) } else { g.n });
    let result = match w.dice.below(4) {
        0 => if_else(w, first, second, || g.n),
        1 => {
            w.record(first);
            second()
        }
        _ => second(),
    };
    w.record(first);
    result
}

pub fn floored_otherwise(w: &Writer, g: Given) -> Value {
    let write = w.dice.pick(&[rounded::with_offsets, rounded::with_offsets, rounded::nested]);
    write(w, g.n, g.modulus)
}

pub fn checked_constant(w: &Writer, g: Given) -> Value {
    checked::idiom(w, g.ty, g.n, g.modulus)
}

pub fn checked_pair(w: &Writer, g: Given) -> Value {
    let write = w.dice.pick(&[checked::pair, checked::pair, checked::reloaded]);
    write(w, g.ty, g.n, w.op("bxor", g.d, w.and(g.n, 2)))
}

pub fn checked_invariant(w: &Writer, g: Given) -> Value {
    checked::invariant(w, g.ty, g.n, g.d)
}

/// A constant that is replaced by 1 if it would trap. In the near miss the numerator has a say.
pub fn made_safe(w: &Writer, g: Given) -> Value {
    let (miss, d) = (w.miss(1), g.constant(w, g.modulus));
    let is_zero = w.compare(IntCC::Equal, if miss == 1 { g.n } else { d }, 0);
    let is_least = || w.compare(IntCC::Equal, g.n, 1 << (g.ty.width - 1));
    let is_bad = match w.dice.below(2) {
        0 => is_zero,
        _ => w.op("bor", is_zero, w.and(is_least(), w.compare(IntCC::Equal, d, u128::MAX))),
    };
    let safe = match w.dice.below(3) {
        0 => w.select(is_bad, g.constant(w, 1), d),
        1 => if_else(w, is_bad, || g.constant(w, 1), || d),
        _ => w.add(d, w.resize(false, is_bad, d.width)),
    };
    let result = if w.dice.one_in(2) { w.div(g.ty, g.n, safe) } else { w.rem(g.ty, g.n, safe) };
    w.aim(result, Claim::ByConstant, &[1]);
    if w.dice.one_in(2) { w.select(is_bad, g.n, result) } else { result }
}

/// The near misses use the middle quotient, change the signedness, or divide by more than fits.
pub fn nested_quotients(w: &Writer, g: Given) -> Value {
    let miss = w.miss(3);
    let middle = w.aim(w.div(g.ty, g.n, either_sign(w, g)), Claim::Absorbed, &[1, 2, 3]);
    if miss == 1 {
        w.record(middle);
    }
    let d = if miss == 3 { g.ty.max() / 2 } else { w.dice.pick(&[2, 3, 5]) };
    let last = w.div(if miss == 2 { g.ty.other_sign() } else { g.ty }, middle, d);
    if w.dice.one_in(3) { w.div(g.ty, last, either_sign(w, g)) } else { last }
}

/// Operands of 128 bits that fit a word for some inputs alone. In the near miss they always do.
pub fn mostly_in_a_word(w: &Writer, g: Given) -> Value {
    let (miss, g) = (w.miss(1), g.widened(w, 128));
    let spread = |value: Value, by: Value| match miss {
        1 => w.and(value, u128::from(u64::MAX)),
        _ => w.add(value, w.mul(w.and(by, 3), w.mul(value, 1 << 62))),
    };
    let n = spread(g.n, g.d);
    let d = spread(g.d, if w.dice.one_in(2) { g.d } else { g.n });
    let q = w.aim(w.div(g.ty, n, d), Claim::GuessedWords, &[1]);
    if w.dice.one_in(3) { w.add(q, w.rem(g.ty, n, d)) } else { q }
}

/// A 128-bit divide as a call of the C runtime.
pub fn library_call(w: &Writer, g: Given) -> Value {
    let (_, g) = (w.miss(1), g.widened(w, 128));
    let d = if w.dice.one_in(2) { g.d } else { g.constant(w, g.modulus) };
    w.aim(w.library_call(g.ty, w.dice.pick(&["div", "rem"]), g.n, d), Claim::Replaced, &[])
}
