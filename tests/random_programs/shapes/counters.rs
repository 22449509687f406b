//! Loop counters as numerators.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, branch, edge, if_else};
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

/// A loop whose counter wraps, is negative or passes its limit, for some inputs at least.
fn unruly(w: &Writer, ty: Int) -> Loop {
    let [start, trips] = w.arguments(ty.width);
    let usual = Loop::between(w, ty, start, w.add(start, w.and(trips, 62)));
    let constant = |bits: u128| w.constant(ty.width, bits);
    // Far enough that a site's offset does not make up for it.
    let before = |end: u128| constant(end.wrapping_sub(2 * w.dice.within(2..20)));
    match w.dice.below(7) {
        0 => Loop { cond: IntCC::NotEqual, ..usual },
        1 => Loop { cond: IntCC::NotEqual, limit: constant(40), ..usual },
        2 => Loop { start: before(0), cond: IntCC::SignedLessThan, limit: constant(40), ..usual },
        3 => {
            let end = w.dice.pick(&[0, 1 << (ty.width - 1)]);
            Loop { start: before(end), cond: IntCC::NotEqual, limit: constant(end + 20), ..usual }
        }
        // A long step jumps over the limit, and comes to it after wrapping.
        4 => {
            let step = (1 << (ty.width - 3)) + 1;
            let limit = constant(step * 16);
            Loop { start: constant(0), cond: IntCC::NotEqual, limit, step, ..usual }
        }
        5 => {
            let (limit, step) = (constant(ty.max() - 1), 3 << (ty.width - 4) | 1);
            let cond = w.dice.pick(&[ty.less(), ty.at_most()]);
            let limit = if ty.width == 8 { limit } else { constant(ty.max() - (step >> 1)) };
            Loop { cond, limit, step, ..usual }
        }
        // Only the first copy of the body is tested.
        _ => Loop { cond: ty.less(), limit: trips, copies: 4, ..usual },
    }
}

/// The pass does not see that an even limit other than zero is at least 2.
fn has_loose_bound(counted: Loop) -> bool {
    counted.cond == IntCC::NotEqual && counted.rotated && counted.copies > 1
}

/// The counter reaches a bound that is just enough, or just too much, for a cheaper sequence.
pub fn bounded(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 16, 32, 32, 64, 64]);
    let d = w.dice.modulus(mask(ty.width / 2));
    let top = w.dice.pick(&[d, 2 * d, 3 * d, 1 << (ty.width / 2)]) + w.dice.within(..3);
    let (low, high) = (top.saturating_sub(40) & !1, top & !1);
    let (low, high) = (w.constant(ty.width, low), w.constant(ty.width, high));
    let up = Loop::between(w, ty, low, high);
    let counted = match (w.miss(1), w.dice.below(4)) {
        (1, _) => unruly(w, ty),
        (_, 0) => Loop { start: high, cond: IntCC::NotEqual, limit: low, step: u128::MAX, ..up },
        (_, 1) => Loop { cond: ty.at_most(), ..up },
        _ => up,
    };
    let offset = w.dice.within(..3);
    counted.sum(w, |i| {
        let n = if offset == 0 { i } else { w.add(i, offset) };
        w.aim(w.rem(ty, n, d), Claim::AtMost(top + offset + 1), &[1])
    })
}

/// An inner loop starts or ends where its counter last stopped, so each bound rests on the other.
pub fn resumed(w: &Writer) -> Value {
    let (ty, miss, d) = (w.dice.int(&[8, 32, 64]), w.miss(3), w.dice.modulus(30));
    let [any] = w.arguments(ty.width);
    let (zero, span) = (w.constant(ty.width, 0), w.add(w.and(any, 6), 2));
    let outer = Loop::between(w, ty, w.constant(32, 0), w.constant(32, 6));
    outer.carry(w, [w.constant(64, 0), zero], |i, [sum, stopped]| {
        let result = w.aim(w.rem(ty, stopped, d), Claim::AtMost(8), &[1, 2, 3]);
        let (start, limit) = match miss {
            1 => (stopped, w.add(stopped, span)),
            2 => (zero, w.add(stopped, span)),
            3 => (stopped, w.add(w.mul(w.resize(false, i, ty.width), 10), span)),
            _ => (zero, span),
        };
        let (header, exit) = (w.block(), w.block());
        w.line(format!("jump {}", edge(header, &[start])));
        let next = w.add(w.label(header, &[ty.width])[0], 1);
        branch(w, (IntCC::NotEqual, next, limit), &edge(header, &[next]), &edge(exit, &[]));
        w.label(exit, &[]);
        [w.mix(sum, result), next]
    })[0]
}

/// `key[i % length]`.
pub fn by_a_length(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[8, 16, 32, 32, 64]), w.miss(5));
    let [length, start, limit] = w.arguments(ty.width);
    let usual = Loop::counting(w, ty);
    let counted = match miss {
        1 => unruly(w, ty),
        2 => Loop { start, cond: IntCC::NotEqual, limit: w.add(start, 20), ..usual },
        3 => Loop { step: w.dice.within(2..5), cond: ty.less(), ..usual },
        0 if !ty.signed && w.dice.one_in(3) => {
            Loop { start, cond: ty.less(), limit, copies: 1, ..usual }
        }
        _ => usual,
    };
    counted.sum(w, |i| match miss {
        4 => w.aim(w.rem(ty, i, w.add(length, w.and(i, 4))), Claim::Ring, &[4]),
        // Skipping a trip must not leave a second counter behind.
        5 => if_else(w, w.and(i, 2), || w.rem(ty, i, length), || i),
        _ if ty.signed && has_loose_bound(counted) => w.rem(ty, i, length),
        _ => w.aim(w.rem(ty, i, length), Claim::Ring, &[2]),
    })
}

/// The neighbours of `x` in a row that wraps, after clang has moved the constant part of the row's
/// width into the start of the counter.
pub fn in_a_row(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[32, 64]), w.miss(2));
    let [any, other] = w.arguments(ty.width).map(|each| w.and(each, 30));
    let (part, start) = (w.constant(ty.width, 20), w.constant(ty.width, 20u128.wrapping_neg()));
    let (width, limit) = (w.add(any, part), if miss == 1 { other } else { any });
    let counted = Loop { cond: IntCC::NotEqual, copies: 1, ..Loop::between(w, ty, start, limit) };
    let distance = if miss == 2 { 40 } else { 1 };
    counted.sum(w, |i| {
        let right = w.rem(ty, w.add(i, 20 + distance), width);
        let left = w.rem(ty, w.add(w.add(any, i), 40 - distance), width);
        let left = w.aim(left, Claim::GuessedRing, &[2]);
        w.add(w.mul(w.aim(right, Claim::GuessedRing, &[1, 2]), 3), left)
    })
}

/// A counter of its own, which some trips skip or reset.
pub fn irregular(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[8, 32, 64]), w.miss(3));
    let [length, other] = w.arguments(ty.width);
    let first = [w.constant(64, 0), w.constant(ty.width, 0)];
    let counted = Loop::counting(w, ty);
    counted.carry(w, first, |i, [sum, j]| {
        let (result, next) = (w.rem(ty, j, length), w.add(j, 1));
        // Only a loop that ends on `!=` bounds its other counters.
        if counted.cond == IntCC::NotEqual && !(ty.signed && has_loose_bound(counted)) {
            w.aim(result, Claim::Ring, &[1, 2, 3]);
        }
        let next = match miss {
            1 => w.select(w.and(i, 3), next, j),
            2 => if_else(w, w.and(i, 7), || next, || other),
            3 => w.add(next, w.and(other, 1)),
            _ => next,
        };
        [w.mix(sum, result), next]
    })[0]
}

/// `i / d * d == i` after strength reduction, which keeps `-i` in a second counter.
pub fn with_its_negation(w: &Writer) -> Value {
    let (ty, miss, d) = (w.dice.int(&[32, 64]), w.miss(2), w.dice.modulus(30));
    let first = [w.constant(64, 0), w.constant(ty.width, (miss == 1).into())];
    Loop::counting(w, ty).carry(w, first, |i, [sum, negated]| {
        let difference = w.add(w.mul(w.aim(w.div(ty, i, d), Claim::Tested, &[2]), d), negated);
        let step = if miss == 2 { 2 } else { 1 };
        [w.mix(sum, w.compare(IntCC::Equal, difference, 0)), w.sub(negated, step)]
    })[0]
}
