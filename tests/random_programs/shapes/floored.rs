//! The floored and the Euclidean remainder, as front ends spell them.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{if_else, over_values};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

const NEGATIVE: IntCC = IntCC::SignedLessThan;

/// Returns the result, the last divide, and the near misses that spoil this spelling.
fn spell(w: &Writer, ty: Int, n: Value, d: Value, miss: usize) -> (Value, Value, &'static [usize]) {
    let r = w.rem(if miss == 1 { ty.other_sign() } else { ty }, n, d);
    let added = if miss == 2 { w.add(d, 1) } else { d };
    let tested = if miss == 3 { n } else { r };
    let negative = || w.test(if miss == 4 { ty.at_most() } else { NEGATIVE }, tested, 0);
    let sign_bit = u128::from(ty.width) - if miss == 4 { 2 } else { 1 };
    if miss == 5 {
        w.record(r);
    }
    if miss == 8 {
        // Dead code keeps the truncated remainder in use.
        w.sub(r, 1);
    }
    let result = match w.dice.below(8) {
        0 => w.select(negative(), w.add(r, added), r),
        1 => w.add(r, w.select(negative(), added, 0)),
        2 => if_else(w, negative(), || w.add(r, added), || r),
        3 => w.add(r, w.and(w.op("sshr", tested, sign_bit), added)),
        4 | 5 => {
            let second = w.dice.pick(&[ty, ty, ty.other_sign()]);
            let result = w.rem(second, w.add(r, added), d);
            // Read as unsigned, the sum cannot wrap.
            return (result, result, if second.signed { &[1, 2, 7] } else { &[1, 2] });
        }
        6 => w.select(negative(), w.add(r, w.emit(ty.width, format!("iabs {added}"))), r),
        _ => {
            let differs = w.compare(NEGATIVE, w.op("bxor", tested, d), 0);
            let inexact = w.compare(IntCC::NotEqual, if miss == 4 { n } else { r }, 0);
            // An inexact remainder has the sign of its numerator, so either may be tested.
            return (w.select(w.and(inexact, differs), w.add(r, added), r), r, &[1, 2]);
        }
    };
    (result, r, &[1, 2, 3])
}

fn with_divisor(w: &Writer, usual: impl Fn(Int) -> u128) -> Value {
    let (ty, miss) =
        (Int { width: w.dice.pick(&[8, 16, 32, 32, 64, 64, 128]), signed: true }, w.miss(8));
    let d = match miss {
        6 => w.dice.pick(&[usual(ty).wrapping_neg(), ty.max() + 1, u128::MAX]),
        // `r + d` can wrap.
        7 => w.dice.within(ty.max() / 2 + 2..=ty.max()),
        _ => usual(ty),
    };
    let [n] = w.arguments(ty.width);
    let (result, divide, spoiled_by) = spell(w, ty, n, w.constant(ty.width, d), miss);
    // By 2, a test that any signed remainder is not zero is itself the floored remainder.
    w.aim(divide, Claim::Floored, if d == 2 { &[] } else { spoiled_by });
    match w.dice.below(3) {
        0 => w.compare(w.dice.pick(IntCC::all()), result, w.dice.near(w.dice.pick(&[0, 2, d]))),
        _ => result,
    }
}

pub fn by_a_constant(w: &Writer) -> Value {
    with_divisor(w, |ty| w.dice.modulus(ty.max() / 2))
}

pub fn by_a_power_of_two(w: &Writer) -> Value {
    with_divisor(w, |ty| 1 << w.dice.within(1..u128::from(ty.width) - 2))
}

/// By 2, a branch can floor a remainder through tests alone.
pub fn by_tests_alone(w: &Writer) -> Value {
    let (ty, miss) = (Int { width: w.dice.pick(&[8, 32, 64]), signed: true }, w.miss(2));
    let [n] = w.arguments(ty.width);
    let r = w.rem(ty, n, w.constant(ty.width, if miss == 1 { 3 } else { 2 }));
    w.aim(r, Claim::Floored, &[1, 2]);
    let negative = w.compare(NEGATIVE, r, w.constant(ty.width, 0));
    if miss == 2 {
        return if_else(w, negative, || n, || n);
    }
    if_else(w, negative, || w.constant(8, 1), || w.compare(IntCC::SignedGreaterThan, r, 0))
}

pub fn by_an_invariant(w: &Writer) -> Value {
    let (ty, miss) = (Int { width: w.dice.pick(&[8, 32, 64]), signed: true }, w.miss(5));
    let [n, d] = w.arguments(ty.width);
    over_values(w, n, |n| {
        let (result, divide, _) = spell(w, ty, n, d, miss);
        w.aim(divide, Claim::Replaced, &[]);
        result
    })
}
