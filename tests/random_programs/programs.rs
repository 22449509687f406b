//! Whole programs from a seed: one shape alone, or shapes and random statements inside one another.

use cranelift_codegen::ir::condcodes::IntCC;

use super::expressions::{arithmetic, condition, divide, input_or_constant, site};
use super::graphs::tangle;
use super::shapes::{SHAPES, Shape};
use super::write::flow::{Loop, if_else, scoped};
use super::write::writer::{Form, Program, Value, Writer};

const WIDTHS: [u32; 8] = [8, 16, 32, 32, 32, 64, 64, 128];
pub const FORMS: [Form; 3] = [Form::Exact, Form::NearMiss, Form::Mutated];

pub fn alone(shape: Shape, form: Form, seed: u64) -> Program {
    let w = Writer::new(seed);
    w.form.set(form);
    w.record((shape.write)(&w));
    w.finish(&format!("{}_{form:?}_{seed}", shape.name))
}

pub fn mixed(seed: u64) -> Program {
    let w = Writer::new(seed);
    write_mixed(&w);
    w.finish(&format!("mixed_{seed}"))
}

pub fn write_mixed(w: &Writer) {
    statements(w, w.dice.pick(&[2, 4, 8]), 2);
}

fn statements(w: &Writer, most: usize, depth: u32) {
    for _ in 0..=w.dice.below(most) {
        let width = w.dice.pick(&WIDTHS);
        let inner = |known: &[Value]| nested(w, width, known, depth - 1);
        let value = match w.dice.below(if depth == 0 { 10 } else { 17 }) {
            0..3 => arithmetic(w, w.input(width)),
            3..6 => site(w, width),
            6 | 7 => condition(w, width),
            8 | 9 => compared_and_divided(w, width),
            10 => if_else(w, condition(w, width), || inner(&[]), || inner(&[])),
            11 | 12 => any_loop(w).chain(w, input_or_constant(w, width), |i, x| inner(&[i, x])),
            13 | 14 => tangle(w, input_or_constant(w, width), |x| inner(&[x])),
            _ => {
                w.form.set(w.dice.pick(&FORMS));
                let value = scoped(w, || (w.dice.pick(SHAPES).write)(w));
                w.form.set(Form::Exact);
                value
            }
        };
        w.pool.borrow_mut().push(value);
        if !w.dice.one_in(4) {
            w.record(value);
        }
    }
}

fn nested(w: &Writer, width: u32, known: &[Value], depth: u32) -> Value {
    w.pool.borrow_mut().extend(known);
    statements(w, 2, depth);
    if w.dice.one_in(2) { site(w, width) } else { input_or_constant(w, width) }
}

/// A short loop whose counter may start anywhere, and go either way.
fn any_loop(w: &Writer) -> Loop {
    let ty = w.dice.int(&WIDTHS[..7]);
    let step = w.dice.pick(&[1, 1, 1, 2, 3, u128::MAX, u128::MAX - 1]);
    let span = step.wrapping_mul(2 * w.dice.within(1..4));
    let first = w.dice.number(ty.width);
    let start = if w.dice.one_in(3) { w.input(ty.width) } else { w.constant(ty.width, first) };
    let limit = w.add(start, span);
    let usual = Loop { step, ..Loop::between(w, ty, start, limit) };
    Loop { cond: if w.dice.one_in(3) { w.dice.pick(IntCC::all()) } else { usual.cond }, ..usual }
}

/// Any comparison, and on both sides of it a divide that a false fact would spoil.
fn compared_and_divided(w: &Writer, width: u32) -> Value {
    let (x, bits) = (w.input(width), w.dice.number(width).max(2));
    let bound = if w.dice.one_in(4) { w.input(width) } else { w.constant(width, bits) };
    let perhaps_changed = || if w.dice.one_in(3) { arithmetic(w, x) } else { x };
    let arm = || {
        let d = match w.dice.below(3) {
            0 => bound,
            _ => w.constant(width, w.dice.near(bits >> w.dice.below(2)).max(1)),
        };
        divide(w, perhaps_changed(), d)
    };
    if_else(w, w.test(w.dice.pick(IntCC::all()), perhaps_changed(), bound), arm, arm)
}
