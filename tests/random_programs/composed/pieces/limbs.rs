//! A step of a long division, whose remainder is written with a truncated quotient.

use crate::random_programs::composed::given::Given;
use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

/// A limb and a divisor of half the width of `ty`, each narrow and extended.
struct Step {
    ty: Int,
    half: u32,
    limb: [Value; 2],
    divisor: [Value; 2],
}

impl Step {
    fn new(w: &Writer, g: Given) -> Self {
        let half = g.ty.width.min(32);
        let divisor =
            if w.dice.one_in(3) { w.constant(half, w.dice.pick(&[10, 100, 7])) } else { g.d };
        let both = |value: Value| {
            let narrow = w.resize(false, value, half);
            [narrow, w.resize(false, narrow, 2 * half)]
        };
        Self { ty: Int::unsigned(2 * half), half, limb: both(g.n), divisor: both(divisor) }
    }

    /// The numerator with a wide `carry` above the limb, and its quotient.
    fn divide(&self, w: &Writer, carry: Value) -> (Value, Value) {
        let join = w.dice.pick(&["bor", "iadd"]);
        let n = w.op(join, w.op("ishl", carry, u128::from(self.half)), self.limb[1]);
        (n, w.aim(w.div(self.ty, n, self.divisor[1]), Claim::Paired, &[1]))
    }

    fn any_carry(&self, w: &Writer, g: Given) -> Value {
        w.resize(false, w.resize(false, w.op("bxor", g.bound, g.n), self.half), self.ty.width)
    }
}

/// `limb - q * d` in the limb's width. In the near miss the product is by another value.
pub fn truncated(w: &Writer, g: Given) -> Value {
    let (step, miss) = (Step::new(w, g), w.miss(1));
    let (_, q) = step.divide(w, step.any_carry(w, g));
    let d = if miss == 1 { w.add(step.divisor[0], 1) } else { step.divisor[0] };
    w.sub(step.limb[0], w.mul(w.resize(false, q, step.half), d))
}

/// `n - (q & mask) * d`, carried round a loop from 0. In the near miss the first carry may be as large
/// as the divisor, so the mask may drop bits.
pub fn masked(w: &Writer, g: Given) -> Value {
    let (step, miss) = (Step::new(w, g), w.miss(1));
    let first = if miss == 1 { step.any_carry(w, g) } else { w.constant(step.ty.width, 0) };
    let next = |carry: Value| {
        let (n, q) = step.divide(w, carry);
        let low = match w.dice.one_in(2) {
            true => w.and(q, mask(step.half)),
            false => w.resize(false, w.resize(false, q, step.half), step.ty.width),
        };
        w.sub(n, w.mul(low, step.divisor[1]))
    };
    let last = g.short_loop(w).carry(w, [first], |_, [carry]| [next(carry)])[0];
    w.op("bxor", last, w.op("ushr", last, u128::from(step.half)))
}

/// The same in a base that a limb may exceed. In the near miss a limb may exceed the mask too.
pub fn in_a_smaller_base(w: &Writer, g: Given) -> Value {
    let (step, miss) = (Step::new(w, g), w.miss(1));
    let limb = if miss == 1 { w.op("rotl", step.limb[1], 3) } else { step.limb[1] };
    let next = |carry: Value| {
        let n = match w.dice.one_in(2) {
            true => w.op("bor", w.op("ishl", carry, u128::from(step.half) - 4), limb),
            false => w.add(limb, w.mul(carry, 100)),
        };
        let q = w.aim(w.div(step.ty, n, step.divisor[1]), Claim::Paired, &[1]);
        w.sub(n, w.mul(w.and(q, mask(step.half)), step.divisor[1]))
    };
    let first = w.constant(step.ty.width, 0);
    let last = g.short_loop(w).carry(w, [first], |_, [carry]| [next(carry)])[0];
    w.op("bxor", last, w.op("ushr", last, u128::from(step.half)))
}

/// `(limb - q * d) << half`. In the near miss the shift keeps a bit that the carry would change.
pub fn shifted(w: &Writer, g: Given) -> Value {
    let (step, miss) = (Step::new(w, g), w.miss(1));
    let (_, q) = step.divide(w, step.any_carry(w, g));
    let amount = u128::from(step.half) - u128::from(miss == 1);
    let carry = w.op("ishl", w.sub(step.limb[1], w.mul(q, step.divisor[1])), amount);
    w.op("bxor", w.op("ushr", carry, u128::from(step.half)), q)
}
