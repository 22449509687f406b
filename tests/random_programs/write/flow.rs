//! Branches and counted loops, in the forms that compilers give them.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};

use super::int::Int;
use super::writer::{Value, Writer};

/// A block with its arguments.
pub fn edge(block: Block, arguments: &[Value]) -> String {
    let arguments: Vec<String> = arguments.iter().map(Value::to_string).collect();
    format!("{block}({})", arguments.join(", "))
}

/// Writes code whose values are gone afterwards.
pub fn scoped<T>(w: &Writer, write: impl FnOnce() -> T) -> T {
    let (outer, trail) = (w.pool.borrow().len(), w.trail.borrow().len());
    let result = write();
    w.trail.borrow_mut().truncate(trail);
    w.pool.borrow_mut().truncate(outer);
    result
}

/// The value as the parameter of a new block, which is then its only use.
pub fn handed_on(w: &Writer, value: Value) -> Value {
    let block = w.block();
    w.line(format!("jump {block}({value})"));
    w.label(block, &[value.width])[0]
}

/// Branches on `a cond b`, or on its complement with the edges exchanged.
pub fn branch(w: &Writer, (cond, a, b): (IntCC, Value, Value), yes: &str, no: &str) {
    let (cond, yes, no) =
        if w.dice.one_in(2) { (cond, yes, no) } else { (cond.complement(), no, yes) };
    w.line(format!("brif {}, {yes}, {no}", w.test(cond, a, b)));
}

pub fn if_else(
    w: &Writer,
    condition: Value,
    then: impl Fn() -> Value,
    otherwise: impl Fn() -> Value,
) -> Value {
    let (yes, no, join) = (w.block(), w.block(), w.block());
    w.line(format!("brif {condition}, {yes}, {no}"));
    let arm = |block: Block, write: &dyn Fn() -> Value| {
        w.label(block, &[]);
        let result = scoped(w, write);
        w.line(format!("jump {join}({result})"));
        result.width
    };
    arm(yes, &then);
    w.label(join, &[arm(no, &otherwise)])[0]
}

/// `for (i = start; i cond limit; i += step)`. It need not end: the reference finds out.
#[derive(Clone, Copy)]
pub struct Loop {
    pub start: Value,
    pub cond: IntCC,
    pub limit: Value,
    pub step: u128,
    /// The test is at the end, and a copy of it guards the entry.
    pub rotated: bool,
    /// How many copies of the body there are between tests.
    pub copies: u128,
}

impl Loop {
    /// From `start` up to `limit`, in a form chosen at random. Both must be even.
    pub fn between(w: &Writer, ty: Int, start: Value, limit: Value) -> Self {
        Self {
            start,
            cond: w.dice.pick(&[ty.less(), IntCC::NotEqual]),
            limit,
            step: 1,
            rotated: w.dice.one_in(2),
            copies: w.dice.pick(&[1, 1, 2]),
        }
    }

    /// From zero, for a number of trips that is a constant or is known only at run time.
    pub fn counting(w: &Writer, ty: Int) -> Self {
        let limit = match w.dice.below(3) {
            0 => w.constant(ty.width, 2 * w.dice.within(20..60)),
            _ => w.and(w.input(ty.width), 126),
        };
        Self::between(w, ty, w.constant(ty.width, 0), limit)
    }

    /// `body` takes the counter and the carried values to their next values. Returns the last ones.
    pub fn carry<const COUNT: usize>(
        self,
        w: &Writer,
        first: [Value; COUNT],
        body: impl Fn(Value, [Value; COUNT]) -> [Value; COUNT],
    ) -> [Value; COUNT] {
        let Self { start, cond, limit, step, rotated, copies } = self;
        let (header, inside, exit) = (w.block(), w.block(), w.block());
        let to_header = |i: Value, carried: &[Value]| edge(header, &[carried, &[i]].concat());
        let go_on = |i: Value, carried: &[Value]| match rotated {
            true => branch(w, (cond, i, limit), &to_header(i, carried), &edge(exit, carried)),
            false => w.line(format!("jump {}", to_header(i, carried))),
        };
        go_on(start, &first);
        let trail = w.trail.borrow().len();
        let widths = first.map(|value| value.width);
        let parameters = w.label(header, &[&widths[..], &[start.width]].concat());
        let (i, mut carried) = (parameters[COUNT], std::array::from_fn(|index| parameters[index]));
        if !rotated {
            branch(w, (cond, i, limit), &edge(inside, &[]), &edge(exit, &carried));
            w.label(inside, &[]);
        }
        for copy in 0..copies {
            let counter = if copy == 0 { i } else { w.add(i, step.wrapping_mul(copy)) };
            carried = scoped(w, || body(counter, carried));
        }
        go_on(w.add(i, step.wrapping_mul(copies)), &carried);
        w.trail.borrow_mut().truncate(trail);
        let last = w.label(exit, &widths);
        std::array::from_fn(|index| last[index])
    }

    /// Carries one value, and returns a checksum of all that it was.
    pub fn chain(self, w: &Writer, first: Value, body: impl Fn(Value, Value) -> Value) -> Value {
        let [sum, last] = self.carry(w, [w.constant(64, 0), first], |i, [sum, value]| {
            let next = body(i, value);
            [w.mix(sum, next), next]
        });
        w.mix(sum, last)
    }

    /// Returns a checksum of what the body gives on each trip.
    pub fn sum(self, w: &Writer, body: impl Fn(Value) -> Value) -> Value {
        self.carry(w, [w.constant(64, 0)], |i, [sum]| [w.mix(sum, body(i))])[0]
    }

    /// The same of a value that starts at `first` and then goes through all sizes.
    pub fn over_values(self, w: &Writer, first: Value, body: impl Fn(Value) -> Value) -> Value {
        self.carry(w, [w.constant(64, 0), first], |i, [sum, x]| {
            let result = body(x);
            let stirred = w.add(w.mul(x, 0x5851_f42d_4c95_7f2d_1405_7b7e_f767_814f), first);
            [w.mix(sum, result), w.op("sshr", stirred, w.mul(i, 11))]
        })[0]
    }
}

pub fn over_values(w: &Writer, first: Value, body: impl Fn(Value) -> Value) -> Value {
    Loop::counting(w, Int::unsigned(32)).over_values(w, first, body)
}
