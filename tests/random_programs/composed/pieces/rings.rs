//! Numerators that stay near their divisor, and loop counters.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, if_else};
use crate::random_programs::write::writer::{Value, Writer};

/// Runs `site` where `n < d`, or in the near miss where `n <= d`.
fn if_below(w: &Writer, g: Given, site: impl Fn(Given) -> Value) -> Value {
    let g = g.with_sign(false);
    let cond = if w.miss(1) == 1 { g.ty.at_most() } else { g.ty.less() };
    if_else(w, w.test(cond, g.n, g.d), || w.aim(site(g), Claim::Ring, &[1]), || g.n)
}

pub fn below_the_divisor(w: &Writer, g: Given) -> Value {
    if_below(w, g, |g| w.rem(g.ty, g.n, g.d))
}

pub fn successor(w: &Writer, g: Given) -> Value {
    if_below(w, g, |g| w.rem(g.ty, w.add(g.n, 1), g.d))
}

pub fn sum_of_residues(w: &Writer, g: Given) -> Value {
    let (g, miss) = (g.with_sign(false), w.miss(1));
    let a = w.rem(g.ty, g.n, g.d);
    let b = w.rem(g.ty, w.op("rotl", g.n, 3), if miss == 1 { w.add(g.d, 1) } else { g.d });
    w.aim(w.rem(g.ty, w.add(a, b), g.d), Claim::Ring, &[1])
}

/// `(n + d - 1) % d`, where it can only be guessed that `n` is an index.
pub fn stepped_back(w: &Writer, g: Given) -> Value {
    let step = if w.miss(1) == 1 { 40 } else { 1 };
    w.aim(w.rem(g.ty, w.sub(w.add(g.n, g.d), step), g.d), Claim::GuessedRing, &[1])
}

/// `i = (i + 1) % d` in a loop. In the near miss it starts anywhere.
pub fn carried_index(w: &Writer, g: Given) -> Value {
    let (g, miss) = (g.with_sign(false), w.miss(1));
    let first = if miss == 1 { g.n } else { w.rem(g.ty, g.n, g.d) };
    let next = |index: Value| w.aim(w.rem(g.ty, w.add(index, 1), g.d), Claim::Ring, &[1]);
    g.short_loop(w).carry(w, [first], |_, [index]| [next(index)])[0]
}

/// A loop that ends on `!=`, which alone bounds a second counter from `first`. Sums what `site` gives.
fn counting(w: &Writer, g: Given, first: Value, site: impl Fn(Value) -> Value) -> Value {
    let counted = Loop { cond: IntCC::NotEqual, ..g.short_loop(w) };
    let step = w.dice.within(1..4);
    counted.carry(w, [g.n, first], |_, [sum, i]| [w.add(w.mul(sum, 5), site(i)), w.add(i, step)])[0]
}

/// `i % d`, which another counter can follow. In the near miss `i` starts anywhere, and wraps.
pub fn counter(w: &Writer, g: Given) -> Value {
    let first = if w.miss(1) == 1 { g.n } else { g.constant(w, w.dice.within(..4)) };
    counting(w, g, first, |i| w.aim(w.rem(g.ty, i, g.d), Claim::Ring, &[1]))
}

/// A counter that stays small, with the same near miss.
pub fn bounded_counter(w: &Writer, g: Given) -> Value {
    let first = if w.miss(1) == 1 { g.n } else { w.and(g.n, 15) };
    counting(w, g, first, |i| w.aim(w.rem(g.ty, i, g.modulus), Claim::AtMost(63), &[1]))
}

/// `r = (r + n) % i` with `i` rising. In the near miss what is added changes on every trip.
pub fn outgrown(w: &Writer, g: Given) -> Value {
    let miss = w.miss(1);
    let step = |i: Value, r: Value| {
        let added = if miss == 1 { w.op("bxor", g.n, i) } else { g.n };
        w.aim(w.rem(g.ty, w.add(r, added), w.add(i, g.modulus)), Claim::GuessedRing, &[1])
    };
    g.short_loop(w).carry(w, [g.constant(w, 0)], |i, [r]| [step(i, r)])[0]
}

/// `v = (v * n % d + c) % d` in a loop. In the near miss the first term is no residue by `d`.
pub fn residue_plus_invariant(w: &Writer, g: Given) -> Value {
    let by = if w.miss(1) == 1 { w.op("bxor", g.d, 2) } else { g.d };
    let step = |v: Value| {
        let sum = w.add(w.rem(g.ty, w.mul(v, g.n), by), w.op("bor", g.bound, 9));
        w.aim(w.rem(g.ty, sum, g.d), Claim::GuessedRing, &[1])
    };
    g.short_loop(w).carry(w, [g.n], |_, [v]| [step(v)])[0]
}
