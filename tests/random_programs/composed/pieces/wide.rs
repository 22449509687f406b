//! Products and running sums at 64 bits, and divides at 128.

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

const PRIME: u128 = 1_000_000_007;

/// `v = step(v) % PRIME` in a loop, from a first value that is a residue.
fn modular_loop(w: &Writer, g: Given, claim: Claim, step: impl Fn(Value, Value) -> Value) -> Value {
    let first = w.rem(g.with_sign(false).ty, g.n, PRIME);
    g.short_loop(w).carry(w, [first], |i, [v]| [w.aim(w.rem(g.ty, step(i, v), PRIME), claim, &[1])])
        [0]
}

/// The operands at 64 bits exactly.
fn in_a_word(w: &Writer, g: Given) -> Given {
    let [n, d, bound] = [g.n, g.d, g.bound].map(|value| w.resize(g.ty.signed, value, 64));
    Given { ty: Int { width: 64, ..g.ty }, n, d, bound, ..g }
}

/// A product that cannot wrap, but for the near miss.
pub fn product(w: &Writer, g: Given) -> Value {
    let g = in_a_word(w, g);
    let scale = w.and(g.d, mask(if w.miss(1) == 1 { 40 } else { 30 }));
    modular_loop(w, g, Claim::Parts, |_, v| w.mul(v, scale))
}

/// A product whose scale can only be guessed to be small. In the near miss it is no product.
pub fn guessed_product(w: &Writer, g: Given) -> Value {
    let (g, miss) = (in_a_word(w, g), w.miss(1));
    modular_loop(w, g, Claim::GuessedParts, |_, v| {
        w.op(if miss == 1 { "bxor" } else { "imul" }, v, g.d)
    })
}

/// `v = (v * a + c) % d`, with all of them known only at run time. In the near miss it is no product.
pub fn product_by_an_invariant(w: &Writer, g: Given) -> Value {
    let (g, miss) = (in_a_word(w, g), w.miss(1));
    let [scale, addend] = [g.n, g.bound].map(|it| w.and(it, mask(w.dice.pick(&[16, 32, 33, 64]))));
    let scale = if w.dice.one_in(3) { g.constant(w, w.dice.pick(&[131, 1 << 31])) } else { scale };
    let step = |v: Value| {
        let product = w.op(if miss == 1 { "bxor" } else { "imul" }, v, scale);
        let n = if w.dice.one_in(2) { w.add(product, addend) } else { product };
        w.aim(w.rem(g.ty, n, g.d), Claim::GuessedParts, &[1])
    };
    g.short_loop(w).carry(w, [g.bound], |_, [v]| [step(v)])[0]
}

/// Each value is the sum of the three before it. In the near miss one of them is no residue.
pub fn three_residues(w: &Writer, g: Given) -> Value {
    let (g, miss) = (in_a_word(w, g), w.miss(1));
    g.short_loop(w).carry(w, [g.n, g.d, g.bound], |i, [a, b, c]| {
        let sum = w.add(w.add(a, b), if miss == 1 { w.op("bxor", c, i) } else { c });
        [b, c, w.aim(w.rem(g.ty, sum, PRIME), Claim::GuessedAtMost(3 * PRIME), &[1])]
    })[2]
}

/// `s = (s + z) % PRIME`. In the near miss `z` waits for `s`.
pub fn running_sum(w: &Writer, g: Given) -> Value {
    let (g, miss) = (in_a_word(w, g), w.miss(1));
    modular_loop(w, g, Claim::AddendFirst, |i, s| {
        w.add(s, w.mul(w.op("bxor", g.n, if miss == 1 { s } else { i }), g.d))
    })
}

/// `n * n % d` in 128 bits, for a `d` of one word. In the near miss `d` depends on `n`.
pub fn modular_product(w: &Writer, g: Given) -> Value {
    let g = in_a_word(w, g);
    let d = if w.miss(1) == 1 { g.unsteady(w) } else { g.d };
    let g = Given { d, ..g }.widened(w, 128);
    w.aim(w.rem(g.ty, w.mul(g.n, g.n), g.d), Claim::Hoisted, &[1])
}

/// A 128-bit quotient, whose numerator may be small. In the near miss `d` depends on it.
pub fn long_division(w: &Writer, g: Given) -> Value {
    let g = g.widened(w, 128);
    let d = if w.miss(1) == 1 { w.op("bxor", g.d, w.and(g.n, 1)) } else { g.d };
    let n = w.and(g.n, mask(w.dice.pick(&[7, 16, 31, 63, 100, 128])));
    w.aim(w.div(g.ty, n, d), Claim::Hoisted, &[1])
}
