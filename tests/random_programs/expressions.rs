//! Arithmetic and divides of no particular shape.

use cranelift_codegen::ir::condcodes::IntCC;

use super::write::int::{Int, mask};
use super::write::writer::{MEMORY, Value, Writer};

pub fn input_or_constant(w: &Writer, width: u32) -> Value {
    if w.dice.one_in(2) { w.input(width) } else { w.constant(width, w.dice.number(width)) }
}

/// One operation on `a`.
pub fn arithmetic(w: &Writer, a: Value) -> Value {
    let width = a.width;
    match w.dice.below(12) {
        0 if width < 128 => {
            let opcode = w.dice.pick(&["ineg", "bnot", "iabs", "popcnt", "clz", "ctz"]);
            w.emit(width, format!("{opcode} {a}"))
        }
        1 => {
            let loads =
                [("load", 8), ("load", 32), ("uload8", 32), ("sload16", 32), ("uload32", 64)];
            let (opcode, loaded) = w.dice.pick(&loads);
            let suffix = if opcode == "uload32" { String::new() } else { format!(".i{loaded}") };
            let value = w.emit(loaded, format!("{opcode}{suffix} {MEMORY}+{}", w.dice.below(28)));
            w.resize(w.dice.one_in(2), value, width)
        }
        2 | 3 => {
            let opcode = w.dice.pick(&["ishl", "ushr", "ushr", "sshr"]);
            match w.dice.one_in(4) {
                true => w.op(opcode, a, w.input(8)),
                false => w.op(opcode, a, w.dice.within(..2 * u128::from(width))),
            }
        }
        4 => {
            let b = input_or_constant(w, width);
            let condition = w.test(w.dice.pick(IntCC::all()), a, b);
            let other = if w.dice.one_in(2) { b } else { input_or_constant(w, width) };
            // Cranelift would make this a minimum or maximum, which it cannot compile at 128 bits.
            w.select(condition, a, if width == 128 { w.add(other, 1) } else { other })
        }
        5 => {
            let other = w.resize(w.dice.one_in(2), a, w.dice.pick(&[8, 16, 32, 64]));
            w.resize(w.dice.one_in(2), other, width)
        }
        _ => {
            let opcodes = [
                "iadd", "iadd", "isub", "imul", "band", "band", "bor", "bxor", "umin", "umax",
                "smin", "smax",
            ];
            let opcode = w.dice.pick(&opcodes[..if width == 128 { 8 } else { 12 }]);
            w.op(opcode, a, input_or_constant(w, width))
        }
    }
}

fn numerator(w: &Writer, width: u32) -> Value {
    let x = w.input(width);
    // Small parts leave room for sums and products that provably do not wrap.
    let x = if w.dice.one_in(3) { w.and(x, mask(width / 2 - 1)) } else { x };
    match w.dice.below(7) {
        0 | 1 => {
            let product = w.mul(x, w.dice.number(width));
            w.op(w.dice.pick(&["iadd", "iadd", "isub"]), product, input_or_constant(w, width))
        }
        2 => arithmetic(w, x),
        // A site whose only use is in the numerator of another.
        3 => {
            let offset = w.dice.pick(&[w.dice.number(width), 1 << (width / 2)]);
            w.op(w.dice.pick(&["iadd", "iadd", "imul"]), site(w, width), offset)
        }
        _ => x,
    }
}

/// Seldom zero, since a program that traps on most inputs tests little.
fn divisor(w: &Writer, width: u32) -> Value {
    let d = match w.dice.below(12) {
        0 | 1 => w.resize(false, w.arguments::<1>(64)[0], width),
        2 => w.input(width),
        3 => arithmetic(w, site(w, width)),
        _ => {
            let bits = w.dice.number(if w.dice.one_in(3) { width.min(64) } else { width });
            return w.constant(width, bits.max(1));
        }
    };
    match w.dice.below(12) {
        0 => d,
        1..6 if width < 128 => w.op("umax", d, 1),
        1..9 => w.select(d, d, 7),
        _ => w.op("bor", d, 1),
    }
}

/// A remainder, a quotient, or `n - (n / d) * d` and what only looks like it.
pub fn divide(w: &Writer, n: Value, d: Value) -> Value {
    let ty = Int { width: n.width, signed: w.dice.one_in(2) };
    match w.dice.below(8) {
        0 => w.div(ty, n, d),
        1 => {
            w.record(w.div(ty, n, d));
            w.rem(ty, n, d)
        }
        2 | 3 => {
            let (quotient, adds) = (w.div(ty, n, d), w.dice.one_in(3));
            let factor = if w.dice.one_in(8) { w.op("bxor", d, 1) } else { d };
            let factor = if adds { w.emit(n.width, format!("ineg {factor}")) } else { factor };
            let product = w.mul(quotient, factor);
            for live in [quotient, product].into_iter().filter(|_| w.dice.one_in(4)) {
                w.record(live);
            }
            if adds { w.add(product, n) } else { w.sub(n, product) }
        }
        _ => w.rem(ty, n, d),
    }
}

pub fn site(w: &Writer, width: u32) -> Value {
    divide(w, numerator(w, width), divisor(w, width))
}

/// A site, or one or two comparisons of one.
pub fn condition(w: &Writer, width: u32) -> Value {
    let result = site(w, width);
    let compare = || {
        let cond = if w.dice.one_in(3) { IntCC::Equal } else { w.dice.pick(IntCC::all()) };
        w.compare(cond, result, if w.dice.one_in(3) { 0 } else { w.dice.number(width) })
    };
    match w.dice.below(6) {
        0 => result,
        1 => w.op(w.dice.pick(&["bxor", "band", "bor"]), compare(), compare()),
        _ => compare(),
    }
}
