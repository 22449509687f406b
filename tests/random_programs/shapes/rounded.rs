//! Floored and Euclidean quotients by constants, as front ends spell them.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{edge, if_else, scoped};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

const NEGATIVE: IntCC = IntCC::SignedLessThan;

/// The operands, their truncated quotient, and the near miss.
struct Parts<'a> {
    w: &'a Writer,
    ty: Int,
    n: Value,
    d: u128,
    q: Value,
    miss: usize,
}

impl Parts<'_> {
    fn remainder(&self) -> Value {
        let &Self { w, ty, n, d, q, miss } = self;
        let n = if miss == 1 { w.add(n, 1) } else { n };
        if w.dice.one_in(3) { w.sub(n, w.mul(q, d)) } else { w.rem(ty, n, d) }
    }

    fn is_inexact(&self) -> Value {
        let &Self { w, n, d, q, miss, .. } = self;
        match miss != 1 && w.dice.one_in(3) {
            true => w.compare(IntCC::NotEqual, w.mul(q, d), n),
            false => w.compare(IntCC::NotEqual, self.remainder(), 0),
        }
    }

    fn signs_differ(&self) -> Value {
        let &Self { w, n, d, .. } = self;
        match w.dice.below(2) {
            0 => w.compare(NEGATIVE, w.op("bxor", n, d), 0),
            _ => {
                let [a, b] = [n, w.constant(n.width, d)].map(|it| w.compare(NEGATIVE, it, 0));
                w.compare(IntCC::NotEqual, a, b)
            }
        }
    }

    /// The quotient less `step`, which is 1 or -1.
    fn less(&self, step: u128) -> Value {
        let (w, step) = (self.w, if self.miss == 2 { step.wrapping_mul(2) } else { step });
        if w.dice.one_in(2) { w.sub(self.q, step) } else { w.add(self.q, step.wrapping_neg()) }
    }

    fn floored(&self) -> Value {
        let &Self { w, n, q, miss, .. } = self;
        let both = || w.and(self.signs_differ(), self.is_inexact());
        let lowered_if = |condition: Value| if_else(w, condition, || self.less(1), || q);
        match w.dice.below(if miss == 2 { 4 } else { 6 }) {
            0 => w.select(both(), self.less(1), q),
            1 => lowered_if(both()),
            2 => if_else(w, self.signs_differ(), || lowered_if(self.is_inexact()), || q),
            3 => lowered_if(if_else(
                w,
                self.signs_differ(),
                || self.is_inexact(),
                || w.constant(8, 0),
            )),
            4 => w.sub(q, w.resize(false, both(), n.width)),
            _ => {
                let sign = w.op("sshr", w.op("bxor", n, self.d), u128::from(n.width) - 1);
                w.select(self.is_inexact(), w.add(q, sign), q)
            }
        }
    }

    fn euclidean(&self) -> Value {
        let &Self { w, n, d, q, miss, .. } = self;
        let (r, is_positive) = (self.remainder(), d >> (n.width - 1) & 1 == 0);
        let step = if is_positive { 1 } else { u128::MAX };
        match w.dice.below(if miss == 2 { 2 } else { 3 }) {
            0 => w.select(w.test(NEGATIVE, r, 0), self.less(step), q),
            1 => {
                let by_sign = || {
                    let test = w.compare(IntCC::SignedGreaterThan, w.constant(n.width, d), 0);
                    if_else(w, test, || self.less(1), || self.less(u128::MAX))
                };
                if_else(w, w.test(NEGATIVE, r, 0), by_sign, || q)
            }
            _ => {
                let sign = w.op("sshr", r, u128::from(n.width) - 1);
                w.op(if is_positive { "iadd" } else { "isub" }, q, sign)
            }
        }
    }

    /// Both results, from one branch. Returns one and records the other.
    fn with_remainder(&self) -> Value {
        let &Self { w, d, q, .. } = self;
        let (r, detour, join) = (self.remainder(), w.block(), w.block());
        let differs = w.compare(NEGATIVE, w.op("bxor", r, d), 0);
        let is_wrong = w.and(w.compare(IntCC::NotEqual, r, 0), differs);
        w.line(format!("brif {is_wrong}, {detour}, {}", edge(join, &[q, r])));
        w.label(detour, &[]);
        scoped(w, || w.line(format!("jump {}", edge(join, &[self.less(1), w.add(r, d)]))));
        let mut both = w.label(join, &[q.width; 2]);
        w.dice.shuffle(&mut both);
        w.record(both[0]);
        both[1]
    }
}

/// `n < 0 ? (n + 1) / d - 1 : n / d`. The near misses add 2, take zero for negative, or subtract 2.
fn by_two_quotients(w: &Writer, ty: Int, n: Value, d: u128, miss: usize) -> Value {
    let is_negative = w.test(if miss == 2 { ty.at_most() } else { NEGATIVE }, n, 0);
    let plain = || w.aim(w.div(ty, n, d), Claim::Floored, &[1, 2, 3]);
    let lowered = || match (miss, w.dice.below(2)) {
        (0, 0) => {
            let not = |value: Value| w.emit(ty.width, format!("bnot {value}"));
            not(w.div(ty, not(n), d))
        }
        _ => w.sub(w.div(ty, w.add(n, 1 + u128::from(miss == 1)), d), 1 + u128::from(miss == 3)),
    };
    match w.dice.below(3) {
        0 => w.select(is_negative, lowered(), plain()),
        1 => w.select(w.compare(IntCC::Equal, is_negative, 0), plain(), lowered()),
        _ => if_else(w, is_negative, lowered, plain),
    }
}

/// Floored and ceiling results in which a constant or the sign moves the numerator. In the near
/// misses it moves by one more, or its sign is that of another number.
pub fn with_offsets(w: &Writer, n: Value, d: u128) -> Value {
    let (miss, ty) = (w.miss(2), Int { width: n.width, signed: true });
    let (extra, sign_bit) = (u128::from(miss == 1), u128::from(ty.width) - 1);
    let tested = |n: Value| if miss == 2 { w.add(n, 2) } else { n };
    let aimed = |result: Value| w.aim(result, Claim::Floored, &[1, 2]);
    let by_sign = |n: Value, negative: &dyn Fn() -> Value, other: &dyn Fn() -> Value| {
        if_else(w, w.test(NEGATIVE, tested(n), 0), negative, other)
    };
    let minus = |constant: u128, value: Value| w.sub(w.constant(ty.width, constant), value);
    let plain = || aimed(w.div(ty, n, d));
    match w.dice.below(7) {
        0 => by_sign(n, &|| minus(u128::MAX, w.div(ty, minus(u128::MAX - extra, n), d)), &plain),
        1 => {
            let raised = || w.add(w.div(ty, w.sub(n, 1 + extra), d), 1);
            if_else(w, w.test(IntCC::SignedGreaterThan, tested(n), 0), raised, plain)
        }
        2 => {
            let is_inexact = || w.compare(IntCC::NotEqual, w.rem(ty, w.add(n, extra), d), 0);
            by_sign(n, &|| w.sub(w.div(ty, n, d), w.resize(false, is_inexact(), ty.width)), &plain)
        }
        // The bias can wrap, unless the numerator has a bit to spare.
        3 => {
            let n = if miss == 1 { n } else { w.op("sshr", n, 1) };
            let d = d.clamp(2, ty.max() / 2);
            by_sign(n, &|| w.div(ty, w.sub(n, d - 1), d), &|| aimed(w.div(ty, n, d)))
        }
        4 => {
            let sign = w.op("sshr", tested(n), sign_bit - extra);
            w.op("bxor", aimed(w.div(ty, w.op("bxor", n, sign), d)), sign)
        }
        5 => {
            let sign = w.op("ushr", tested(n), sign_bit - extra);
            w.sub(aimed(w.div(ty, w.add(n, sign), d)), sign)
        }
        _ => {
            let r = by_sign(n, &|| w.add(w.rem(ty, w.add(n, 1 + extra), d), d - 1), &|| {
                w.rem(ty, n, d)
            });
            w.record(r);
            w.div(ty, n, d)
        }
    }
}

/// A floored quotient of another. In the near misses the second rounds up, or has a negative
/// divisor.
pub fn nested(w: &Writer, n: Value, d: u128) -> Value {
    let (miss, ty) = (w.miss(2), Int { width: n.width, signed: true });
    let rounded = |n: Value, d: u128, cond: IntCC, step: u128| {
        let q = w.div(ty, n, d);
        let is_off = w.test(cond, w.rem(ty, n, d), 0);
        let moved = || w.add(q, step);
        (
            q,
            if w.dice.one_in(2) {
                w.select(is_off, moved(), q)
            } else {
                if_else(w, is_off, moved, || q)
            },
        )
    };
    let (_, middle) = rounded(n, d, NEGATIVE, u128::MAX);
    let (q, last) = match miss {
        1 => rounded(middle, 2, IntCC::SignedGreaterThan, 1),
        2 => rounded(middle, 2u128.wrapping_neg(), IntCC::SignedGreaterThan, u128::MAX),
        _ => rounded(middle, 2, NEGATIVE, u128::MAX),
    };
    if d <= ty.max() / 2 {
        w.aim(q, Claim::By(2 * d), &[1, 2]);
    }
    last
}

/// The near misses take the remainder of another number, correct by 2, or keep the truncated quotient.
pub fn quotient(w: &Writer, n: Value, d: u128) -> Value {
    let (miss, ty) = (w.miss(3), Int { width: n.width, signed: true });
    if d >> (n.width - 1) & 1 == 0 && w.dice.one_in(4) {
        return by_two_quotients(w, ty, n, d, miss);
    }
    let q = w.aim(w.div(ty, n, d), Claim::Floored, &[1, 2, 3]);
    if miss == 3 {
        w.record(q);
    }
    let parts = Parts { w, ty, n, d, q, miss };
    match w.dice.below(6) {
        0..3 => parts.floored(),
        3 => parts.euclidean(),
        4 => parts.with_remainder(),
        _ => {
            let floor = parts.floored();
            w.record(w.sub(n, w.mul(floor, d)));
            floor
        }
    }
}

/// The remainder with the sign of a negative divisor. The near misses add to the wrong remainders, or
/// add another number.
pub fn non_positive_remainder(w: &Writer, n: Value, d: u128) -> Value {
    let (miss, ty) = (w.miss(2), Int { width: n.width, signed: true });
    let r = w.aim(w.rem(ty, n, d), Claim::Floored, &[1, 2]);
    let is_wrong = match (miss, w.dice.below(2)) {
        (1, _) => w.test(IntCC::SignedGreaterThanOrEqual, r, 0),
        (_, 0) => w.test(IntCC::SignedGreaterThan, r, 0),
        _ => w.and(w.compare(IntCC::NotEqual, r, 0), w.compare(NEGATIVE, w.op("bxor", r, d), 0)),
    };
    let moved = || w.add(r, d.wrapping_add((miss == 2).into()));
    if w.dice.one_in(2) {
        w.select(is_wrong, moved(), r)
    } else {
        if_else(w, is_wrong, moved, || r)
    }
}

/// A numerator, and a size of its divisor from 2 to that of `MIN`.
fn operands(w: &Writer) -> (Value, u128) {
    let ty = Int { width: w.dice.pick(&[8, 16, 32, 32, 64, 64, 128]), signed: true };
    let size = match w.dice.below(6) {
        0 => 1 << w.dice.within(2..u128::from(ty.width) - 1),
        1 => w.dice.pick(&[ty.max(), ty.max() + 1]),
        _ => w.dice.modulus(ty.max()),
    };
    (w.arguments::<1>(ty.width)[0], size)
}

pub fn by_a_constant(w: &Writer) -> Value {
    let (n, size) = operands(w);
    quotient(w, n, if w.dice.one_in(3) { size.wrapping_neg() } else { size })
}

pub fn by_offsets(w: &Writer) -> Value {
    let (n, size) = operands(w);
    with_offsets(w, n, size.min(Int { width: n.width, signed: true }.max()))
}

pub fn twice(w: &Writer) -> Value {
    let (n, size) = operands(w);
    nested(w, n, size)
}

pub fn by_a_negative(w: &Writer) -> Value {
    let (n, size) = operands(w);
    let r = non_positive_remainder(w, n, size.wrapping_neg());
    match w.dice.below(3) {
        0 => w.compare(
            w.dice.pick(IntCC::all()),
            r,
            w.dice.near(w.dice.pick(&[0, size.wrapping_neg()])),
        ),
        _ => r,
    }
}
