//! Products and sums by a constant modulus, in 64 bits.

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, over_values};
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

struct Field {
    ty: Int,
    p: u128,
    /// Residues are kept in 32 bits, and widened for each product.
    narrow: bool,
    /// The first three are here: a product that can wrap, and operands that are wide or negative.
    miss: usize,
}

impl Field {
    fn new(w: &Writer, misses: usize) -> Self {
        let miss = w.miss(misses);
        let p = match miss {
            1 => w.dice.within(1 << 31..1 << 34),
            _ => w.dice.pick(&[
                1_000_000_007,
                998_244_353,
                mask(31),
                65521,
                w.dice.modulus(mask(31)),
            ]),
        };
        Self { ty: w.dice.int(&[64]), p, narrow: w.dice.one_in(3), miss }
    }

    fn residue(&self, w: &Writer, x: Value) -> Value {
        match self.miss {
            2 => w.and(x, mask(w.dice.pick(&[32, 33, 34, 40, 64]))),
            3 => w.op("sshr", x, w.dice.within(31..35)),
            _ => w.rem(Int::unsigned(64), x, self.p),
        }
    }

    fn reduce(&self, w: &Writer, n: Value) -> Value {
        self.aimed(w, n, Claim::Replaced, &[])
    }

    fn aimed(&self, w: &Writer, n: Value, claim: Claim, spoiled_by: &[usize]) -> Value {
        let r = w.aim(w.rem(self.ty, n, self.p), claim, spoiled_by);
        if self.narrow { w.resize(self.ty.signed, w.resize(false, r, 32), 64) } else { r }
    }
}

/// `f = f * i % P`.
pub fn factorial(w: &Writer) -> Value {
    let (field, counter) = (Field::new(w, 3), w.dice.int(&[32, 64]));
    let top = 1 << w.dice.within(6..if field.miss == 0 { 31 } else { counter.width.into() });
    let [start, limit] = [top - 40, top].map(|bits| w.constant(counter.width, bits));
    let first = field.residue(w, w.input(64));
    Loop::between(w, counter, start, limit).chain(w, first, |i, f| {
        field.aimed(w, w.mul(f, w.resize(counter.signed, i, 64)), Claim::Parts, &[])
    })
}

/// `v = (v * x + c) % P`, with `x` invariant.
pub fn polynomial(w: &Writer) -> Value {
    let field = Field::new(w, 5);
    let [v, x, seed] = w.arguments(64);
    let (v, x) = (field.residue(w, v), field.residue(w, x));
    Loop::counting(w, Int::unsigned(64)).chain(w, v, |i, v| {
        let any = w.op("rotl", seed, i);
        let c = if field.miss == 4 { any } else { w.and(any, mask(30)) };
        let n = w.op(if field.miss == 5 { "isub" } else { "iadd" }, w.mul(v, x), c);
        field.aimed(w, n, Claim::Parts, &[4])
    })
}

/// `h = (h * K + c) % P`, where `c` is a signed byte.
pub fn hash(w: &Writer) -> Value {
    let mut field = Field::new(w, 4);
    field.ty.signed = field.miss != 4;
    let k = w.dice.pick(&[31, 131, 257, 31u128.wrapping_neg(), w.dice.within(2..1 << 31)]);
    let [h, text] = w.arguments(64);
    Loop::counting(w, Int::unsigned(32)).chain(w, field.residue(w, h), |i, h| {
        let c = w.resize(true, w.resize(false, w.op("rotl", text, i), 8), 64);
        field.aimed(w, w.add(w.mul(h, k), c), Claim::Parts, &[4])
    })
}

/// The butterflies of a number-theoretic transform, with the twiddle factor on a chain.
pub fn butterflies(w: &Writer) -> Value {
    let field = Field::new(w, 4);
    let first = w.arguments::<4>(64).map(|x| field.residue(w, x));
    let last = Loop::counting(w, Int::unsigned(32)).carry(w, first, |_, [a, b, twiddle, root]| {
        let t = field.reduce(w, w.mul(b, twiddle));
        let difference = w.sub(a, t);
        let difference = if field.miss == 4 { difference } else { w.add(difference, field.p) };
        let sum = field.aimed(w, w.add(a, t), Claim::AtMost(2 * field.p), &[]);
        [sum, field.reduce(w, difference), field.reduce(w, w.mul(twiddle, root)), root]
    });
    last.into_iter().reduce(|sum, value| w.mix(sum, value)).unwrap()
}

/// Square and multiply, where neither operand is known early.
pub fn power(w: &Writer) -> Value {
    let field = Field::new(w, 3);
    let [base, exponent] = w.arguments(64);
    let first = [w.constant(64, 1), field.residue(w, base)];
    Loop::counting(w, Int::unsigned(32)).carry(w, first, |i, [result, base]| {
        let product = field.reduce(w, w.mul(result, base));
        let bit = w.and(w.op("ushr", exponent, i), 1);
        [w.select(bit, product, result), field.reduce(w, w.mul(base, base))]
    })[0]
}

/// Products that do not depend on one another, of values as wide as memory holds them.
pub fn independent(w: &Writer) -> Value {
    let field = Field::new(w, 3);
    let [x, y] = w.arguments(64);
    let word = |value: Value| w.resize(field.ty.signed, w.resize(false, value, 32), 64);
    let y = if w.dice.one_in(2) { word(y) } else { field.residue(w, y) };
    over_values(w, x, |x| field.reduce(w, w.mul(word(x), y)))
}

/// `(a * x + b * y + c) % d` at any width, with small signed parts or parts that make it wrap.
pub fn scaled_sum(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[16, 32, 64]), w.miss(1));
    let room = ty.width / 2 - if miss == 1 { 0 } else { 2 };
    let [x, y] = w.arguments(ty.width).map(|value| {
        let part = w.op(&ty.opcode("shr"), value, u128::from(ty.width - room));
        w.mul(part, w.dice.within(1..=mask(room)))
    });
    let sum = w.op(w.dice.pick(&["iadd", "isub"]), x, y);
    let n = w.add(sum, w.dice.number(room));
    w.aim(w.rem(ty, n, w.dice.modulus(ty.max())), Claim::Replaced, &[])
}

/// `s = (s + x * y) % P`. In the last near misses the product waits for `s`, or is subtracted.
pub fn running_sum(w: &Writer) -> Value {
    let field = Field { narrow: false, ..Field::new(w, 5) };
    let [s, x, y] = w.arguments(64).map(|value| field.residue(w, value));
    let counted = Loop { copies: 1, ..Loop::counting(w, Int::unsigned(64)) };
    counted.carry(w, [s], |i, [s]| {
        let product = w.mul(w.op("bxor", x, if field.miss == 4 { s } else { i }), y);
        let n = w.op(if field.miss == 5 { "isub" } else { "iadd" }, s, product);
        // By a small modulus the fraction of the whole is as quick.
        let is_large = field.p >> 29 != 0 && !field.p.is_power_of_two() && field.p != mask(31);
        [if is_large { field.aimed(w, n, Claim::AddendFirst, &[4, 5]) } else { field.reduce(w, n) }]
    })[0]
}
