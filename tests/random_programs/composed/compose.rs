//! Links pieces into one program of two inputs, `x` and `y`.
//!
//! With [`Link::Divisor`] and [`Placement::Across`], `tested` and `invariant_remainder` may give:
//!
//! ```text
//! block0:             v1 = urem x, 7          ; the first piece starts ahead of the loop
//!                     jump block1(0, y)
//! block1(i, n):       v2 = icmp eq v1, 0      ; and ends inside it
//!                     v3 = urem n, v2 + 3     ; the second divides by its result
//! ```

use std::cell::RefCell;
use std::ops::Range;

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;

use super::given::Given;
use super::pieces::Piece;
use crate::random_programs::write::flow::{edge, if_else};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Form, Place, Value, Writer};

/// What a value of an earlier piece is to a later one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Numerator,
    Divisor,
    /// It bounds the numerator by a branch, and is the piece's own bound.
    Bound,
    /// It decides whether the piece runs.
    Condition,
    /// Nothing: the two pieces have the same operands.
    Shared,
    /// One of the first four, of a value from inside the earlier piece instead of its result.
    Intermediate,
}

pub const LINKS: [Link; 6] = [
    Link::Numerator,
    Link::Divisor,
    Link::Bound,
    Link::Condition,
    Link::Shared,
    Link::Intermediate,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Placement {
    Straight,
    /// In a loop, where the numerator changes and the divisor does not.
    Inside,
    /// The first piece has invariant operands, and a loop starts at any point in or after it.
    Across,
}

pub const PLACEMENTS: [Placement; 3] = [Placement::Straight, Placement::Inside, Placement::Across];

#[derive(Clone, Copy)]
pub struct Step {
    pub piece: Piece,
    pub form: Form,
    /// That of the first step means nothing.
    pub link: Link,
}

pub struct Composition {
    pub steps: Vec<Step>,
    pub placement: Placement,
    pub ty: Int,
    pub modulus: u128,
}

/// A piece that has been written.
#[derive(Clone)]
struct Written {
    given: Given,
    result: Value,
    intermediates: Vec<Value>,
}

/// A loop whose end is still to be written.
struct OpenLoop {
    header: Block,
    counter: Value,
    carried: Value,
}

struct Composer<'a> {
    w: &'a Writer,
    composition: &'a Composition,
    /// The positions of each step's aims in the program.
    aims: RefCell<Vec<Range<usize>>>,
}

impl Composition {
    /// Writes the program, and returns the positions of each step's aims. The first and the second
    /// argument are `x` and `y`, the third has their upper halves, and the fourth counts trips.
    pub fn write(&self, w: &Writer) -> Vec<Range<usize>> {
        let composer = Composer { w, composition: self, aims: RefCell::default() };
        let [x, y] = [0, 1].map(|index| w.surrounded(composer.input(index), Place::Input));
        let bound = if w.dice.one_in(4) { y } else { w.constant(x.width, w.dice.within(..64)) };
        let given = Given { ty: self.ty, modulus: self.modulus, n: x, d: y, bound };
        match self.placement {
            Placement::Straight => w.record(composer.rest(given, vec![composer.piece(0, given)])),
            Placement::Inside => {
                let around = composer.open(x);
                let given = Given { n: composer.varied(x, &around), ..given };
                composer.close(around, composer.rest(given, vec![composer.piece(0, given)]));
            }
            Placement::Across => {
                // The earliest place for the loop is just after this constant.
                w.constant(8, 0);
                let before = w.trail.borrow().len() - 1;
                let first = composer.piece(0, given);
                let cut = w.dice.pick(&w.trail.borrow()[before..]);
                let around = w.insert_after(cut, || composer.open(x));
                let given = Given { n: composer.varied(x, &around), ..given };
                composer.close(around, composer.rest(given, vec![first]));
            }
        }
        composer.aims.take()
    }

    pub fn describe(&self) -> String {
        let step = |(index, step): (usize, &Step)| match index {
            0 => format!("{} ({:?})", step.piece.name, step.form),
            _ => format!("as {:?} to {} ({:?})", step.link, step.piece.name, step.form),
        };
        let steps: Vec<String> = self.steps.iter().enumerate().map(step).collect();
        format!("{}; {:?} at {} bits", steps.join(", "), self.placement, self.ty.width)
    }
}

impl Composer<'_> {
    fn argument(&self, index: usize) -> Value {
        self.w.pool.borrow()[index]
    }

    fn input(&self, index: usize) -> Value {
        let (w, low, upper) = (self.w, self.argument(index), self.argument(2));
        match self.composition.ty.width {
            128 => {
                // Half of the values fit in one word, though no range says so.
                let any = w.op("rotl", upper, 32 * index as u128);
                let high = w.select(w.and(upper, 1 << index), any, w.op("sshr", low, 63));
                w.emit(128, format!("iconcat {low}, {high}"))
            }
            width => w.resize(false, low, width),
        }
    }

    fn open(&self, first: Value) -> OpenLoop {
        let (w, header) = (self.w, self.w.block());
        w.line(format!("jump {}", edge(header, &[w.constant(32, 0), first])));
        let parameters = w.label(header, &[32, first.width]);
        OpenLoop { header, counter: parameters[0], carried: parameters[1] }
    }

    /// A numerator that is `x` on the first trip.
    fn varied(&self, x: Value, around: &OpenLoop) -> Value {
        let w = self.w;
        let n = match w.dice.below(3) {
            0 => around.carried,
            1 => w.op("bxor", around.carried, w.mul(w.resize(false, around.counter, x.width), x)),
            _ => w.add(x, w.mul(w.resize(false, around.counter, x.width), 91)),
        };
        w.surrounded(n, Place::Input)
    }

    fn close(&self, around: OpenLoop, result: Value) {
        let (w, exit) = (self.w, self.w.block());
        w.record(result);
        let carried = if w.dice.one_in(2) { result } else { w.add(result, around.carried) };
        let (next, trips) = (w.add(around.counter, 1), w.resize(false, self.argument(3), 32));
        let again = w.compare(IntCC::UnsignedLessThan, next, w.and(trips, 0x23));
        w.line(format!("brif {again}, {}, {exit}", edge(around.header, &[next, carried])));
        w.label(exit, &[]);
    }

    fn piece(&self, index: usize, given: Given) -> Written {
        let (w, step) = (self.w, self.composition.steps[index]);
        let (first_value, first_aim) = (w.trail.borrow().len(), w.aim_count());
        w.form.set(step.form);
        let result = (step.piece.write)(w, given);
        w.form.set(Form::Exact);
        self.aims.borrow_mut().push(first_aim..w.aim_count());
        let trail = w.trail.borrow()[first_value..].to_vec();
        let intermediates = trail.iter().map(|mark| mark.value).chain([result]).collect();
        let result = w.resize(given.ty.signed, result, given.ty.width);
        Written { given, result, intermediates }
    }

    /// Writes the steps after those that are `written`, and returns the last result. `usual` has
    /// the operands that no link replaces.
    fn rest(&self, usual: Given, written: Vec<Written>) -> Value {
        let (w, last) = (self.w, &written[written.len() - 1]);
        let Some(step) = self.composition.steps.get(written.len()) else { return last.result };
        let skips_last = written.len() > 1 && w.dice.one_in(3);
        let source = if skips_last { &written[0] } else { last };
        // Any other use of a result would stand in the way of the idioms that absorb it.
        if skips_last || matches!(step.link, Link::Shared | Link::Intermediate) {
            w.record(last.result);
        }
        let (link, value) = match step.link {
            Link::Intermediate => {
                let value = w.dice.pick(&source.intermediates);
                (w.dice.pick(&LINKS[..4]), w.resize(w.dice.one_in(2), value, usual.ty.width))
            }
            link => (link, source.result),
        };
        let go_on = |given: Given| {
            let given = given.with_sign(given.ty.signed != w.dice.one_in(5));
            let next = self.piece(written.len(), given);
            self.rest(usual, [&written[..], &[next]].concat())
        };
        match link {
            Link::Numerator => go_on(Given { n: value, ..usual }),
            Link::Divisor => {
                let d = if w.dice.one_in(2) { value } else { w.add(value, w.dice.within(1..4)) };
                let n = if w.dice.one_in(2) { usual.n } else { w.op("bxor", usual.n, usual.d) };
                go_on(Given { n, d, ..usual })
            }
            Link::Bound => {
                let cond = w.dice.pick(&[usual.ty.less(), w.dice.pick(IntCC::all())]);
                let bounded = || go_on(Given { bound: value, ..usual });
                if_else(w, w.test(cond, usual.n, value), bounded, || value)
            }
            Link::Condition => self.conditionally(value, || go_on(usual), usual.n),
            Link::Shared | Link::Intermediate => go_on(source.given),
        }
    }

    fn conditionally(&self, value: Value, then: impl Fn() -> Value, otherwise: Value) -> Value {
        let w = self.w;
        let condition = match w.dice.below(2) {
            0 => value,
            _ => w.test(w.dice.pick(IntCC::all()), value, w.dice.near(1)),
        };
        match w.dice.below(5) {
            0 => {
                w.trap_when(condition, w.dice.one_in(2));
                then()
            }
            1 | 2 => if_else(w, condition, then, || otherwise),
            _ => if_else(w, condition, || otherwise, then),
        }
    }
}
