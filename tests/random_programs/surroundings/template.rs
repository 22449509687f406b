//! Writes a row of the table: makes its operands from an integer, and an integer from its result.

use super::table::{DECLARATIONS, Row};
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

/// Adds what `text` needs to the preamble, and fills in the width.
pub fn declared(w: &Writer, text: &str, width: u32) -> String {
    let with_width = |text: &str| text.replace("$w", &width.to_string());
    let needed = DECLARATIONS.iter().filter(|(name, _)| text.contains(name));
    w.declarations.borrow_mut().extend(needed.map(|(_, lines)| with_width(lines)));
    with_width(text)
}

pub fn write(w: &Writer, (from, to, text, _): Row, op: &str, value: Value) -> Value {
    let mut text =
        declared(w, text, value.width).replace("$op", op).replace("$p", &MEMORY.to_string());
    for (name, factor) in [("$a", 1), ("$b", 0x9e37_79b9_7f4a_7c15), ("$c", 0x2545_f491_4f6c_dd1d)]
    {
        if text.contains(name) {
            let number = if factor == 1 { value } else { stirred(w, value, factor) };
            text = text.replace(name, &operand(w, from, number).to_string());
        }
    }
    let result = w.fresh(if to == "int" { value.width } else { integer_width(to).unwrap_or(0) });
    for name in ["$1", "$2", "$3", "$4"] {
        text = text.replace(name, &w.fresh(0).to_string());
    }
    w.line(text.replace("$r", &result.to_string()));
    as_integer(w, to, result)
}

fn stirred(w: &Writer, value: Value, factor: u128) -> Value {
    w.resize(true, w.mul(w.resize(false, value, 64), factor), value.width)
}

fn integer_width(ty: &str) -> Option<u32> {
    ty.strip_prefix('i')?.parse().ok()
}

/// Defines a value that is no scalar integer, and so must stay out of the writer's trail.
fn define(w: &Writer, instruction: String) -> Value {
    let value = w.fresh(0);
    w.line(format!("{value} = {instruction}"));
    value
}

fn operand(w: &Writer, ty: &str, number: Value) -> Value {
    match (ty, integer_width(ty), ty.split_once('x')) {
        ("int", ..) => number,
        (_, Some(width), _) => w.resize(true, number, width),
        (.., Some((lane, _))) => define(w, format!("splat.{ty} {}", operand(w, lane, number))),
        _ => {
            let positive = w.add(w.and(w.resize(false, number, 32), 0xffff), 1);
            define(w, format!("fcvt_from_sint.{ty} {positive}"))
        }
    }
}

fn as_integer(w: &Writer, ty: &str, result: Value) -> Value {
    if result.width > 0 {
        return result;
    }
    if !ty.contains('x') {
        return w.emit(64, format!("fcvt_to_sint_sat.i64 {result}"));
    }
    let words = define(w, format!("bitcast.i64x2 little {result}"));
    let [low, high] = [0, 1].map(|lane| w.emit(64, format!("extractlane {words}, {lane}")));
    w.add(low, w.mul(high, 3))
}
