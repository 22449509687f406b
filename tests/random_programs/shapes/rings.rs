//! Indices that wrap at a size, which is mostly known only at run time.

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, if_else};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

const WIDTHS: [u32; 5] = [8, 16, 32, 32, 64];

/// `head = (head + 1) % size`. A first index from outside may be at or beyond the size.
pub fn stepped(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(6));
    let [size, start, other] = w.arguments(ty.width);
    let (first, claim) = match (miss, w.dice.below(4)) {
        (1, _) => (w.rem(ty, start, other), Claim::Ring),
        (2, _) => (w.constant(ty.width, 1), Claim::Ring),
        (0, 0) => (start, Claim::GuessedRing),
        (0, 1) if ty.signed => (w.rem(ty, start, size), Claim::GuessedRing),
        (_, 1) => (w.rem(ty, start, size), Claim::Ring),
        _ => (w.constant(ty.width, 0), Claim::Ring),
    };
    let every_trip = w.dice.one_in(2);
    // In an unrolled loop the second copy would start from a remainder.
    let usual = Loop::counting(w, Int::unsigned(32));
    let is_proved = miss == 0 && matches!(claim, Claim::Ring);
    Loop { copies: if is_proved { usual.copies } else { 1 }, ..usual }.chain(w, first, |i, head| {
        let size = if miss == 3 { w.select(w.and(i, 8), size, other) } else { size };
        let step = if miss == 4 { w.dice.pick(&[2, 3, u128::MAX]) } else { 1 };
        let advance = || w.aim(w.rem(ty, w.add(head, step), size), claim, &[1, 2, 3, 4, 5, 6]);
        match miss {
            5 => if_else(w, w.and(i, 3), advance, || other),
            6 => w.add(advance(), w.and(other, 1)),
            _ if every_trip => advance(),
            _ => if_else(w, w.and(i, 5), advance, || head),
        }
    })
}

/// The index lives in memory, where nothing is known of it.
pub fn kept_in_memory(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[32, 64]), w.miss(1));
    let load = |offset: u32| w.emit(ty.width, format!("load.i{} {MEMORY}+{offset}", ty.width));
    let advance = || {
        let next = w.aim(w.rem(ty, w.add(load(0), 1), load(8)), Claim::GuessedRing, &[]);
        w.line(format!("store {next}, {MEMORY}+{}", if miss == 1 { 8 } else { 0 }));
        next
    };
    if w.dice.one_in(3) { advance() } else { Loop::counting(w, ty).sum(w, |_| advance()) }
}

/// `(a + b) % size`, of two remainders.
pub fn added(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(4));
    let [a, b, any, other] = w.arguments(ty.width);
    // The sum of two remainders by a size of the full width can wrap.
    let size = if miss == 1 { any } else { w.and(any, ty.max() >> 1) };
    let ty = if miss == 0 { Int::unsigned(ty.width) } else { ty };
    let (a, b) = (w.rem(ty, a, size), w.rem(ty, b, if miss == 2 { other } else { size }));
    let step = |index: Value| {
        let n = match miss {
            3 => w.add(w.add(index, b), b),
            4 => w.sub(index, b),
            _ => w.add(index, b),
        };
        w.aim(w.rem(ty, n, size), Claim::Ring, &[2, 3, 4])
    };
    if w.dice.one_in(2) {
        step(a)
    } else {
        Loop::counting(w, ty).chain(w, a, |_, index| step(index))
    }
}

/// `tail = (tail + size - 1) % size`.
pub fn stepped_back(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&WIDTHS), w.miss(2));
    let [any] = w.arguments(ty.width);
    let size = if miss == 1 { any } else { w.and(any, ty.max() >> 1) };
    Loop::counting(w, ty).chain(w, w.constant(ty.width, 0), |_, tail| {
        let n = w.sub(w.add(tail, size), if miss == 2 { 2 } else { 1 });
        w.aim(w.rem(ty, n, size), Claim::Replaced, &[])
    })
}
