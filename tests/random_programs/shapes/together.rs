//! Sites that say something about one another.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::if_else;
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

const WIDTHS: [u32; 7] = [8, 16, 32, 32, 64, 64, 128];

/// `a && b` or `a || b`: spelling 0 is a branch, 1 a `select`, and any other one instruction.
fn join(w: &Writer, spelling: usize, both: bool, a: Value, b: impl Fn() -> Value) -> Value {
    match (spelling, both) {
        (0, true) => if_else(w, a, b, || w.constant(8, 0)),
        (0, false) => if_else(w, a, || w.constant(8, 1), b),
        (1, true) => w.select(a, b(), 0),
        (1, false) => w.select(a, w.constant(8, 1), b()),
        _ => w.op(if both { "band" } else { "bor" }, a, b()),
    }
}

/// An input that is often a multiple of `factor`, without the pass knowing.
fn often_a_multiple(w: &Writer, ty: Int, factor: u128) -> Value {
    let [x, choice] = w.arguments(ty.width);
    w.select(w.and(choice, 1), x, w.mul(w.op("sshr", x, u128::from(ty.width / 2)), factor))
}

/// `x % 3 == 0 && x % 5 == 0`, and its negation.
pub fn two_tests(w: &Writer) -> Value {
    let (ty, miss, both) = (w.dice.int(&WIDTHS), w.miss(7), w.dice.one_in(2));
    // The least common multiple may not fit.
    let most = if miss == 1 { ty.max() >> (ty.width / 2 - 2) } else { 11 };
    let (a, b) = (w.dice.modulus(most), w.dice.within(3..=most));
    let x = often_a_multiple(w, ty, a.wrapping_mul(if w.dice.one_in(2) { b } else { 1 }));
    let cond = if both { IntCC::Equal } else { IntCC::NotEqual };
    let first = w.compare(cond, w.rem(ty, x, a), 0);
    if miss == 2 {
        w.record(first);
    }
    let spelling = w.dice.below(4);
    join(w, spelling, both != (miss == 3), first, || {
        let x = if miss == 4 { w.add(x, 1) } else { x };
        let r = w.rem(if miss == 5 { ty.other_sign() } else { ty }, x, b);
        if spelling > 1 {
            w.aim(r, Claim::Absorbed, &[2, 3, 4, 5, 7]);
        }
        w.compare(
            if miss == 6 { w.dice.pick(IntCC::all()) } else { cond },
            r,
            u128::from(miss == 7),
        )
    })
}

/// `(x % 60) % 10`.
pub fn nested(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(5));
    let inner = w.dice.within(3..12);
    let outer = inner * w.dice.within(1..11) + u128::from(miss == 1);
    let r = w.rem(
        ty,
        w.arguments::<1>(ty.width)[0],
        if miss == 2 { outer.wrapping_neg() } else { outer },
    );
    if w.dice.one_in(3) {
        w.record(r);
    } else {
        w.aim(r, Claim::Absorbed, &[1, 3, 4]);
    }
    let (ty, r) = match miss {
        3 => (ty.other_sign(), r),
        4 => (ty, w.add(r, 1)),
        5 => (ty, w.resize(!ty.signed, w.resize(false, r, 8), ty.width)),
        _ => (ty, r),
    };
    let result = w.rem(ty, r, inner);
    if w.dice.one_in(3) { w.compare(IntCC::Equal, result, w.dice.within(..2)) } else { result }
}

/// `y % 4 == 0 && (y % 100 != 0 || y % 400 == 0)`.
pub fn leap_year(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS[1..]), w.miss(4));
    let year = often_a_multiple(w, ty, w.dice.pick(&[25, 50, 100]));
    let test =
        |cond: IntCC, d: u128| w.compare(cond, w.aim(w.rem(ty, year, d), Claim::Replaced, &[]), 0);
    let fourth = match miss {
        1 => test(IntCC::Equal, 2),
        _ => w.compare(IntCC::Equal, w.and(year, 3), 0),
    };
    let fourth = if miss == 0 && w.dice.one_in(2) { test(IntCC::Equal, 4) } else { fourth };
    join(w, w.dice.below(4), miss != 2, fourth, || {
        let last = if miss == 3 { 410 } else { 400 };
        join(w, w.dice.below(4), miss == 4, test(IntCC::NotEqual, 100), || test(IntCC::Equal, last))
    })
}

/// `(x / 7) * 7 == x`.
pub fn multiplied_back(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(5));
    let d = if miss == 1 {
        w.dice.pick(&[1, u128::MAX, 1 << (ty.width - 1)])
    } else {
        w.dice.modulus(ty.max())
    };
    let x = often_a_multiple(w, ty, d);
    let q = w.aim(w.div(ty, x, d), Claim::Tested, &[4]);
    if miss == 2 {
        w.record(q);
    }
    let cond = w.dice.pick(if miss == 3 { IntCC::all() } else { &[IntCC::Equal, IntCC::NotEqual] });
    let product = w.mul(q, if miss == 4 { d.wrapping_neg() } else { d });
    w.compare(cond, product, if miss == 5 { w.sub(x, 1) } else { x })
}

/// A test that is counted, selected on or branched on, in a form of its own for each.
pub fn tallied(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(3));
    let d = w.dice.modulus(ty.max());
    let (x, [count]) = (often_a_multiple(w, ty, d), w.arguments(w.dice.pick(&[8, 32, 64])));
    let cond = w.dice.pick(if miss == 1 { IntCC::all() } else { &[IntCC::Equal, IntCC::NotEqual] });
    let r = w.aim(w.rem(ty, x, d), Claim::Tested, &[]);
    let test = w.compare(cond, r, if miss == 1 { w.dice.near(d / 2) } else { 0 });
    if miss == 2 {
        w.record(test);
    }
    match w.dice.below(4) {
        0 => w.select(test, w.add(count, 1), count),
        1 => if_else(w, test, || w.add(count, 1), || count),
        _ if miss == 3 => w.sub(w.resize(true, test, count.width), count),
        _ => {
            w.op(w.dice.pick(&["iadd", "iadd", "isub"]), count, w.resize(false, test, count.width))
        }
    }
}
