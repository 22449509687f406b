//! Divides that a front end has made total, or whose operands it loads for each mention.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::checks::{Checks, Style};
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{if_else, over_values};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

fn either(w: &Writer, ty: Int, is_quotient: bool, n: Value, d: Value) -> Value {
    if is_quotient { w.div(ty, n, d) } else { w.rem(ty, n, d) }
}

/// An idiom whose divides by a constant each have checks. In the near miss those read the
/// numerator.
pub fn idiom(w: &Writer, ty: Int, n: Value, modulus: u128) -> Value {
    let (miss, mut checks) = (w.miss(1), Checks::any(w, ty));
    if miss == 1 {
        checks = Checks { zero: n, style: w.dice.pick(&[Style::Skips, Style::Selects]), ..checks };
    }
    let divide = |is_quotient: bool, n: Value, d: u128, claim: Claim, spoiled_by: &[usize]| {
        let aimed = |d: Value| w.aim(either(w, ty, is_quotient, n, d), claim, spoiled_by);
        checks.around(w, n, w.constant(ty.width, d), aimed)
    };
    match w.dice.below(if ty.signed { 3 } else { 2 }) {
        0 => divide(true, divide(true, n, modulus, Claim::Absorbed, &[1]), 2, Claim::Replaced, &[]),
        1 => w.compare(IntCC::Equal, divide(false, n, modulus, Claim::Tested, &[]), 0),
        _ => {
            let q = divide(true, n, modulus, Claim::Floored, &[1]);
            let r = divide(false, n, modulus, Claim::Absorbed, &[1]);
            w.add(q, w.op("sshr", r, u128::from(ty.width) - 1))
        }
    }
}

/// A quotient and a remainder with checks of their own. In the near misses the second has another
/// numerator, another stand-in for a bad divisor, or no check for zero.
pub fn pair(w: &Writer, ty: Int, n: Value, d: Value) -> Value {
    let (miss, checks, is_quotient) = (w.miss(3), Checks::any(w, ty), w.dice.one_in(2));
    let replaces = matches!(checks.style, Style::Selects | Style::Replaces);
    let spoiled_by: &[usize] = if replaces { &[1, 2, 3] } else { &[1] };
    let aimed = |d: Value| w.aim(either(w, ty, is_quotient, n, d), Claim::Paired, spoiled_by);
    w.record(checks.around(w, n, d, aimed));
    let (n, checks) = match miss {
        1 => (w.add(n, 1), checks),
        2 => (n, Checks { one: w.constant(ty.width, 2), ..checks }),
        3 => (n, Checks { zero: checks.one, ..checks }),
        _ => (n, checks),
    };
    checks.around(w, n, d, |d| either(w, ty, !is_quotient, n, d))
}

/// A pair whose numerator is loaded twice. In the near misses a store comes between the loads, on
/// all paths or on one, or the second reads other bytes.
pub fn reloaded(w: &Writer, ty: Int, n: Value, d: Value) -> Value {
    let (miss, is_quotient) = (w.miss(3), w.dice.one_in(2));
    let load = |offset: u32| w.emit(ty.width, format!("load.i{} {MEMORY}+{offset}", ty.width));
    let store = |value: Value, offset: u32| w.line(format!("store {value}, {MEMORY}+{offset}"));
    store(n, 0);
    store(d, 16);
    let first = w.aim(either(w, ty, is_quotient, load(0), d), Claim::Paired, &[1, 2, 3]);
    let overwrite = || {
        store(first, 0);
        d
    };
    match miss {
        1 => drop(overwrite()),
        2 => drop(if_else(w, first, overwrite, || n)),
        _ => drop(if_else(w, first, || d, || n)),
    }
    w.add(w.mul(first, 3), either(w, ty, !is_quotient, load(if miss == 3 { 16 } else { 0 }), d))
}

/// A divisor that is replaced by 1 where it would trap. In the near miss it is replaced by 2.
pub fn invariant(w: &Writer, ty: Int, n: Value, d: Value) -> Value {
    let (miss, ty) = (w.miss(1), Int { signed: true, ..ty });
    let mut checks = Checks::new(w, ty, &[Style::Selects, Style::Replaces]);
    if miss == 1 {
        checks.one = w.constant(ty.width, 2);
    }
    let is_quotient = w.dice.one_in(2);
    checks.around(w, n, d, |d| w.aim(either(w, ty, is_quotient, n, d), Claim::Compared, &[1]))
}

const WIDTHS: [u32; 6] = [8, 16, 32, 32, 64, 64];

/// A numerator, and a divisor that is often 0 or -1.
fn operands(w: &Writer) -> (Int, Value, Value) {
    let ty = w.dice.int(&WIDTHS);
    let [n, d] = w.arguments(ty.width);
    (ty, n, if w.dice.one_in(2) { w.sub(w.and(d, 7), 2) } else { d })
}

pub fn by_a_constant(w: &Writer) -> Value {
    let (ty, n, _) = operands(w);
    idiom(w, ty, n, w.dice.modulus(ty.max() / 2))
}

pub fn by_any_value(w: &Writer) -> Value {
    let (ty, n, d) = operands(w);
    pair(w, ty, n, d)
}

pub fn from_memory(w: &Writer) -> Value {
    let (ty, n, d) = operands(w);
    reloaded(w, ty, n, d)
}

pub fn by_an_invariant(w: &Writer) -> Value {
    let (ty, first, d) = operands(w);
    over_values(w, first, |n| invariant(w, ty, n, d))
}

pub fn pair_by_an_invariant(w: &Writer) -> Value {
    let (ty, first, d) = operands(w);
    over_values(w, first, |n| pair(w, ty, n, d))
}
