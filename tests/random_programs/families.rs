//! Several sites on the same few operands and on one another's results, under branches on those.
//! They share groups, steps and facts, and what holds at one of them need not hold at the next.

use cranelift_codegen::ir::condcodes::IntCC;

use super::write::dice::Dice;
use super::write::flow::{Loop, handed_on, if_else};
use super::write::int::{Int, mask};
use super::write::writer::{MEMORY, Program, Value, Writer};

const WIDTHS: [u32; 10] = [8, 16, 32, 32, 32, 32, 64, 64, 64, 128];

/// What the next site may use. Each branch and loop works on a copy.
#[derive(Clone)]
struct Family<'a> {
    w: &'a Writer,
    ty: Int,
    /// The seed of its favourite choices.
    habits: u64,
    /// Most constants are multiples of this.
    modulus: u128,
    /// The operands of most sites, and the subjects of most conditions.
    n: Value,
    d: Value,
    results: Vec<Value>,
}

/// The choices in which a family has favourites.
#[derive(Clone, Copy)]
enum Habit {
    Constant,
    Compound,
    Change,
    Sign,
    Numerator,
    Divisor,
    Form,
    Condition,
}

pub fn program(seed: u64) -> Program {
    let w = Writer::new(seed);
    w.record(family(&w));
    w.finish(&format!("family_{seed}"))
}

pub fn family(w: &Writer) -> Value {
    let ty = w.dice.int(&WIDTHS);
    let [n, d] = w.arguments(ty.width);
    let modulus = if w.dice.one_in(2) { w.dice.within(2..12) } else { w.dice.modulus(ty.max()) };
    let (n, d) = (often_extreme(w, n), often_perilous(w, d));
    let habits = w.dice.within(..1 << 32) as u64;
    let mut family = Family { w, ty, habits, modulus, n, d, results: Vec::new() };
    if w.dice.one_in(3) {
        family.n = handed_on(w, family.compound());
    }
    if w.dice.one_in(2) { family.repeated(1) } else { family.statements(2) }
}

/// For about one input in `odds`, a power of two, `special` takes the place of the value.
fn at_times(w: &Writer, odds: u128, special: u128, value: Value) -> Value {
    let stirred = w.mul(w.mix(w.input(64), value), w.dice.within(..) | 1);
    w.select(w.and(w.op("ushr", stirred, 40), odds - 1), value, special)
}

/// The value, or the least signed one.
pub fn often_extreme(w: &Writer, n: Value) -> Value {
    at_times(w, 4, 1 << (n.width - 1), n)
}

/// The value, or -1, or more seldom zero.
pub fn often_perilous(w: &Writer, d: Value) -> Value {
    at_times(w, 16, 0, at_times(w, 4, u128::MAX, d))
}

impl Family<'_> {
    /// A number below `count`, and mostly one of two. Rare choices then meet in one program.
    fn choose(&self, habit: Habit, count: usize) -> usize {
        let dice = &self.w.dice;
        let favourite = Dice::new(self.habits << 8 | (habit as u64) << 1 | dice.below(2) as u64);
        if dice.one_in(5) { dice } else { &favourite }.below(count)
    }

    fn statements(&mut self, depth: u32) -> Value {
        let w = self.w;
        for _ in 0..w.dice.within(1..=2 + u128::from(depth)) {
            let value = match w.dice.below(if depth == 0 { 8 } else { 13 }) {
                0..7 => self.site(),
                7 => {
                    self.change();
                    continue;
                }
                8..12 => self.branch(depth - 1),
                _ => self.repeated(depth - 1),
            };
            // A result that nothing records may be absorbed by the next site, or stay unused.
            if !w.dice.one_in(4) {
                w.record(value);
            }
            self.results.push(w.resize(false, value, self.ty.width));
        }
        self.result()
    }

    fn result(&self) -> Value {
        match self.results[..] {
            [] => self.n,
            [.., last] if self.w.dice.one_in(2) => last,
            _ => self.w.dice.pick(&self.results),
        }
    }

    fn constant(&self) -> Value {
        let (dice, modulus) = (&self.w.dice, self.modulus);
        let bits = match self.choose(Habit::Constant, 12) {
            0..5 => modulus,
            5 | 6 => modulus.wrapping_mul(dice.within(2..5)),
            7 => modulus.wrapping_neg(),
            8 | 9 => u128::MAX,
            10 => dice.pick(&[1, 2, 4, 1 << (self.ty.width - 1)]),
            _ => dice.within(3..8),
        };
        self.w.constant(self.ty.width, (bits & mask(self.ty.width)).max(1))
    }

    /// A numerator with a shape.
    fn compound(&self) -> Value {
        let (w, x) = (self.w, if self.w.dice.one_in(3) { self.n } else { self.result() });
        let narrow =
            || w.resize(w.dice.one_in(2), w.resize(false, x, (x.width / 4).max(8)), x.width);
        match self.choose(Habit::Compound, 8) {
            0 => w.add(x, 1),
            1 => w.add(x, self.result()),
            2 => w.sub(w.add(x, self.d), self.result()),
            3 => w.sub(self.n, self.result()),
            4 | 5 => w.add(w.mul(narrow(), self.constant()), w.dice.near(w.dice.within(..5))),
            6 => w.add(w.mul(x, self.result()), w.and(self.n, 0xff)),
            _ => w.op(w.dice.pick(&["bxor", "band", "bor"]), x, self.n),
        }
    }

    /// Gives the sites that follow another operand, or lets a trap say more of one.
    fn change(&mut self) {
        let w = self.w;
        match self.choose(Habit::Change, 8) {
            0 | 1 => self.n = self.compound(),
            2 => self.n = handed_on(w, self.compound()),
            3 => self.n = self.result(),
            4 => self.d = self.result_as_divisor(),
            5 => self.d = w.select(self.condition(), self.constant(), self.constant()),
            6 => self.d = w.op("ishl", w.constant(self.ty.width, 1), w.input(8)),
            _ => w.trap_when(self.condition(), w.dice.one_in(2)),
        }
    }

    fn result_as_divisor(&self) -> Value {
        let (w, result) = (self.w, self.result());
        match w.dice.below(3) {
            0 => result,
            1 => w.add(result, 1),
            _ => w.select(result, result, self.d),
        }
    }

    fn site(&self) -> Value {
        let w = self.w;
        let ty = if self.choose(Habit::Sign, 4) == 0 { self.ty.other_sign() } else { self.ty };
        let n = match self.choose(Habit::Numerator, 8) {
            0..5 => self.n,
            5 | 6 => self.result(),
            _ => self.compound(),
        };
        let d = match self.choose(Habit::Divisor, 12) {
            0..5 => self.d,
            5..10 => self.constant(),
            _ => self.result_as_divisor(),
        };
        let is_multiple = |d: Value| w.compare(IntCC::Equal, w.rem(ty, n, d), 0);
        match self.choose(Habit::Form, 16) {
            0..5 => w.rem(ty, n, d),
            5..9 => w.div(ty, n, d),
            9 | 10 => w.sub(n, w.mul(w.div(ty, n, d), d)),
            11 => w.rem(ty, w.rem(ty, n, self.constant()), d),
            12 => self.floored(w.rem(ty, n, d), d),
            13 => w.and(is_multiple(d), is_multiple(self.constant())),
            14 => is_multiple(d),
            _ => w.compare(w.dice.pick(IntCC::all()), w.rem(ty, n, d), w.dice.near(1)),
        }
    }

    fn floored(&self, r: Value, d: Value) -> Value {
        let w = self.w;
        let is_negative = || w.test(IntCC::SignedLessThan, r, 0);
        match w.dice.below(3) {
            0 => w.rem(Int { signed: true, ..self.ty }, w.add(r, d), d),
            1 => w.select(is_negative(), w.add(r, d), r),
            _ => if_else(w, is_negative(), || w.add(r, d), || r),
        }
    }

    fn condition(&self) -> Value {
        let Self { w, n, d, .. } = *self;
        let not_negative = |x: Value| w.compare(IntCC::SignedGreaterThanOrEqual, x, 0);
        let positive = |x: Value| w.compare(IntCC::SignedGreaterThan, x, 0);
        match self.choose(Habit::Condition, 12) {
            0 | 1 => not_negative(n),
            2 => positive(d),
            3 | 4 => w.and(not_negative(n), positive(d)),
            5 => w.test(w.dice.pick(IntCC::all()), n, d),
            6 => w.test(IntCC::NotEqual, d, w.dice.pick(&[0, u128::MAX, self.modulus])),
            7 => w.test(w.dice.pick(IntCC::all()), w.dice.pick(&[n, d]), self.constant()),
            8 => w.test(w.dice.pick(IntCC::all()), self.result(), w.dice.pick(&[n, d])),
            9 => not_negative(self.result()),
            10 => self.result(),
            _ => self.site(),
        }
    }

    fn branch(&self, depth: u32) -> Value {
        let (arm, skip) = (|| self.clone().statements(depth), || self.result());
        match self.w.dice.below(4) {
            0 => if_else(self.w, self.condition(), arm, arm),
            1 => if_else(self.w, self.condition(), skip, arm),
            _ => if_else(self.w, self.condition(), arm, skip),
        }
    }

    /// A loop. Its numerator is the counter or is carried, and its divisor may come from memory.
    fn repeated(&self, depth: u32) -> Value {
        let (w, width) = (self.w, self.ty.width);
        let counter = Int { width: width.min(64), ..self.ty };
        let limit = match w.dice.below(3) {
            0 => w.constant(counter.width, 2 * w.dice.pick(&[2, 10, 33])),
            _ => w.and(w.input(counter.width), 30),
        };
        let usual = Loop::between(w, counter, w.constant(counter.width, 0), limit);
        let is_loaded = w.dice.one_in(3);
        let perhaps_the_same = is_loaded.then(|| {
            w.line(format!("store {}, {MEMORY}", self.d));
            perhaps_memory(w)
        });
        let counted = Loop { rotated: usual.rotated || is_loaded, copies: 1, ..usual };
        counted.chain(w, self.n, |i, carried| {
            let mut inner = self.clone();
            if is_loaded {
                inner.d = w.emit(width, format!("load.i{width} {MEMORY}"));
            }
            inner.results.push(carried);
            inner.n = match w.dice.below(6) {
                0 => w.resize(self.ty.signed, i, width),
                1 | 2 => inner.compound(),
                _ => carried,
            };
            let last = inner.statements(depth);
            if let Some(address) = perhaps_the_same {
                w.line(format!("store {}, {address}", often_perilous(w, w.add(self.d, carried))));
            }
            match w.dice.below(3) {
                0 => last,
                1 => w.op("bxor", last, self.n),
                _ => often_extreme(w, w.add(w.mul(carried, 0x5851_f42d_4c95_7f2d), last)),
            }
        })
    }
}

/// For half of the inputs the address `MEMORY`, and else that of other bytes.
pub fn perhaps_memory(w: &Writer) -> Value {
    // A mutation must not reach the address.
    let bit = w.emit(64, format!("band {}, {}", w.input(64), w.emit(64, "iconst.i64 16".into())));
    w.emit(64, format!("iadd {MEMORY}, {bit}"))
}
