//! A few narrow variables that loops and branches keep changing, with a divide at every turn.
//!
//! Counters, bounds and indices then rest on one another in ways that no shape foresees. The
//! self-check tests what the pass believes of each numerator, even where the result is still right.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;

use super::write::flow::{branch, edge};
use super::write::int::Int;
use super::write::writer::{Program, Value, Writer};

const COUNT: usize = 4;
/// This variable is the usual divisor and limit, and seldom changes.
const SIZE: usize = COUNT - 1;

type State = [Value; COUNT];

/// The loop around a statement.
#[derive(Clone, Copy)]
struct Around {
    header: Block,
    exit: Block,
    counter: usize,
    step: u128,
}

struct Author<'a> {
    w: &'a Writer,
    ty: Int,
}

pub fn program(seed: u64) -> Program {
    let w = Writer::new(seed);
    write(&w);
    w.finish(&format!("variables_{seed}"))
}

pub fn write(w: &Writer) {
    let ty = w.dice.int(&[8, 8, 8, 8, 32, 64]);
    let author = Author { w, ty };
    let mut state: State = w.arguments(ty.width).map(|any| match w.dice.below(4) {
        0 if ty.width == 8 => any,
        0 | 1 => w.and(any, w.dice.pick(&[7, 14, 31])),
        _ => author.small(),
    });
    if !w.dice.one_in(4) {
        let [any] = w.arguments(ty.width);
        state[SIZE] = if ty.width == 8 && w.dice.one_in(2) { any } else { w.and(any, 31) };
    }
    let state = author.statements(state, 3, None);
    author.probe(state);
}

impl Author<'_> {
    fn small(&self) -> Value {
        let (dice, max) = (&self.w.dice, self.ty.max());
        let bits =
            dice.pick(&[0, 0, 0, 1, 2, dice.within(..20), dice.near(u128::MAX - 1), max - 3]);
        self.w.constant(self.ty.width, bits)
    }

    fn operand(&self, state: State) -> Value {
        match self.w.dice.below(3) {
            0 => self.small(),
            1 => state[SIZE],
            _ => self.w.dice.pick(&state),
        }
    }

    fn comparison(&self, left: Value, state: State) -> (IntCC, Value, Value) {
        let any = self.w.dice.pick(IntCC::all());
        let cond = self.w.dice.pick(&[IntCC::NotEqual, IntCC::NotEqual, self.ty.less(), any]);
        (cond, left, self.operand(state))
    }

    fn remainder(&self, state: State) -> Value {
        let (w, x) = (self.w, self.w.dice.pick(&state[..SIZE]));
        let n = match w.dice.below(6) {
            0 | 1 => w.add(x, 1),
            2 => w.add(x, w.dice.pick(&state)),
            _ => x,
        };
        let ty = if w.dice.one_in(6) { self.ty.other_sign() } else { self.ty };
        if w.dice.one_in(2) { w.rem(ty, n, state[SIZE]) } else { w.rem(ty, n, w.dice.modulus(20)) }
    }

    fn probe(&self, state: State) {
        self.w.record(self.remainder(state));
    }

    fn expression(&self, state: State) -> Value {
        let (w, x) = (self.w, self.w.dice.pick(&state));
        match w.dice.below(8) {
            0 => self.operand(state),
            1 => w.add(x, w.dice.pick(&[1, 1, 2, u128::MAX])),
            2 | 3 => self.remainder(state),
            4 => {
                let next = if w.dice.one_in(2) { w.add(x, 1) } else { x };
                let (cond, a, b) = self.comparison(next, state);
                w.select(w.test(cond, a, b), next, self.operand(state))
            }
            5 => x,
            _ => {
                let opcodes = ["iadd", "isub", "imul", "band", "bor", "umin", "smax", "ushr"];
                w.op(w.dice.pick(&opcodes), x, self.operand(state))
            }
        }
    }

    fn statements(&self, mut state: State, depth: u32, around: Option<Around>) -> State {
        let w = self.w;
        for _ in 0..1 + w.dice.below(3) + usize::from(around.is_none()) {
            match (w.dice.below(if depth == 0 { 6 } else { 10 }), around) {
                (0 | 1, _) => self.probe(state),
                (2, Some(around)) => self.leave(state, around),
                (2..6, _) => {
                    let changed = w.dice.below(if w.dice.one_in(8) { COUNT } else { SIZE });
                    state[changed] = self.expression(state);
                }
                (6, _) => state = self.choice(state, depth - 1, around),
                _ => state = self.repeat(state, depth - 1),
            }
        }
        state
    }

    fn merge(&self, block: Block) -> State {
        let parameters = self.w.label(block, &[self.ty.width; COUNT]);
        std::array::from_fn(|index| parameters[index])
    }

    fn choice(&self, state: State, depth: u32, around: Option<Around>) -> State {
        let (w, inside, join) = (self.w, self.w.block(), self.w.block());
        let comparison = self.comparison(w.dice.pick(&state), state);
        branch(w, comparison, &edge(inside, &[]), &edge(join, &state));
        w.label(inside, &[]);
        self.probe(state);
        let changed = self.statements(state, depth, around);
        w.line(format!("jump {}", edge(join, &changed)));
        self.merge(join)
    }

    /// A `break`, or a second back edge.
    fn leave(&self, state: State, around: Around) {
        let (w, next) = (self.w, self.w.block());
        if w.dice.one_in(2) {
            let comparison = self.comparison(w.dice.pick(&state), state);
            branch(w, comparison, &edge(next, &[]), &edge(around.exit, &state));
        } else {
            self.go_round(state, around, &edge(next, &[]));
        }
        w.label(next, &[]);
    }

    /// Steps the counter and tests it, and returns the state with the step.
    fn go_round(&self, mut state: State, around: Around, otherwise: &str) -> State {
        let (w, before) = (self.w, state);
        state[around.counter] = w.add(state[around.counter], around.step);
        let tested = if w.dice.one_in(4) { before } else { state }[around.counter];
        branch(w, self.comparison(tested, before), &edge(around.header, &state), otherwise);
        state
    }

    fn repeat(&self, state: State, depth: u32) -> State {
        let (w, last) = (self.w, self.w.block());
        let (counter, step) = (w.dice.below(SIZE), w.dice.pick(&[1, 1, 1, 1, 2, 3, u128::MAX]));
        let around = Around { header: w.block(), exit: w.block(), counter, step };
        let entry = edge(around.header, &state);
        match w.dice.one_in(2) {
            true => w.line(format!("jump {entry}")),
            false => {
                let guard = self.comparison(state[counter], state);
                branch(w, guard, &entry, &edge(around.exit, &state));
            }
        }
        let first = self.merge(around.header);
        self.probe(first);
        let mut state = self.statements(first, depth, Some(around));
        if !w.dice.one_in(4) {
            state[counter] = first[counter];
        }
        let state = self.go_round(state, around, &edge(last, &[]));
        w.label(last, &[]);
        w.line(format!("jump {}", edge(around.exit, &state)));
        self.merge(around.exit)
    }
}
