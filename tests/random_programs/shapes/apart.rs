//! Sites that share work, though what is true of one is false of another.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::families::{often_extreme, often_perilous, perhaps_memory};
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, handed_on, if_else, over_values};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

pub use crate::random_programs::families::family;

fn signed(w: &Writer, widths: &[u32]) -> Int {
    Int { width: w.dice.pick(widths), signed: true }
}

/// Behind a test of signs, a signed site has the steps of an unsigned one, whose result is then
/// divided where that test says nothing. In a near miss it leaves the divisor's sign open.
pub fn both_signs(w: &Writer) -> Value {
    let (ty, miss) = (signed(w, &[8, 16, 32, 32, 32]), w.miss(1));
    let [n, d] = w.arguments(ty.width);
    let (d, is_quotient) = (often_perilous(w, d), w.dice.one_in(4));
    over_values(w, n, |n| {
        let site = |ty: Int| if is_quotient { w.div(ty, n, d) } else { w.rem(ty, n, d) };
        let first = w.aim(site(ty.other_sign()), Claim::Hoisted, &[]);
        let positive = if miss == 1 { IntCC::NotEqual } else { IntCC::SignedGreaterThan };
        let agree =
            w.and(w.compare(IntCC::SignedGreaterThanOrEqual, n, 0), w.compare(positive, d, 0));
        let second = if_else(w, agree, || site(ty), || n);
        w.add(w.rem(ty, first, w.dice.modulus(ty.max())), second)
    })
}

/// A compared divisor changes to and from 0 and -1, while the numerator is often the least.
pub fn stale_divisor(w: &Writer) -> Value {
    let (ty, miss) = (signed(w, &[16, 32]), w.miss(1));
    let [n, d] = w.arguments(ty.width);
    w.line(format!("store {}, {MEMORY}", often_perilous(w, d)));
    let address = if miss == 1 { MEMORY } else { perhaps_memory(w) };
    let limit =
        w.add(w.and(w.input(32), 2), w.select(w.and(w.input(32), 7), w.constant(32, 2), 90));
    let counted = Loop::between(w, ty, w.constant(32, 0), limit);
    Loop { rotated: true, copies: 1, ..counted }.chain(w, n, |_, x| {
        let loaded = w.emit(ty.width, format!("load.i{} {MEMORY}", ty.width));
        let q = w.aim(w.div(ty, x, loaded), Claim::Compared, &[1]);
        w.record(if w.dice.one_in(2) { q } else { w.add(q, w.rem(ty, x, loaded)) });
        w.line(format!("store {}, {address}", often_perilous(w, w.add(d, x))));
        often_extreme(w, w.add(x, n))
    })
}

/// A nest of remainders ends in -1, and so leads a group in which `MIN / -1` must still trap.
pub fn nest_beside_a_quotient(w: &Writer) -> Value {
    let (ty, miss) = (signed(w, &[8, 16, 32, 64, 128]), w.miss(1));
    let [n, choice] = w.arguments(ty.width);
    let n = often_extreme(w, n);
    let inner = w.aim(w.rem(ty, n, w.dice.modulus(ty.max())), Claim::Absorbed, &[1]);
    if miss == 1 {
        w.record(inner);
    }
    w.record(w.rem(ty, inner, u128::MAX));
    let quotient = || w.div(ty, n, u128::MAX);
    if w.dice.one_in(2) { quotient() } else { if_else(w, w.and(choice, 1), quotient, || n) }
}

/// `(k·d·x + b) % d` is a constant where the numerator's sign is known, and is then a divisor. In a
/// near miss the branch says nothing of that sign.
pub fn constant_behind_a_branch(w: &Writer) -> Value {
    let (ty, miss) = (signed(w, &[32, 64]), w.miss(1));
    let ([x], [other]) = (w.arguments(w.dice.pick(&[8, 16])), w.arguments(ty.width));
    let d = w.dice.modulus(1000);
    let (scale, offset) = (d * w.dice.within(1..4), w.dice.within(1..d));
    let [scale, offset] =
        [scale, offset].map(|each| if w.dice.one_in(4) { each.wrapping_neg() } else { each });
    let sum = w.add(w.mul(w.resize(true, x, ty.width), scale), offset);
    // A sum with a second use would not be taken apart.
    let n = handed_on(w, sum);
    let cond = w.dice.pick(&[IntCC::SignedGreaterThanOrEqual, IntCC::SignedLessThan]);
    let divided = || w.div(ty, other, w.aim(w.rem(ty, n, d), Claim::Parts, &[]));
    if_else(w, w.test(cond, if miss == 1 { other } else { n }, 0), divided, || other)
}
