//! The instructions that end a block. Each function returns a value that equals the one it is given.

use cranelift_codegen::ir::Block;

use super::template::declared;
use crate::random_programs::write::flow::{edge, handed_on, scoped};
use crate::random_programs::write::writer::{HANDLER_OF, Value, Writer};

pub type Control = fn(&Writer, Value) -> Value;

pub const CONTROLS: &[Control] = &[
    |w, value| try_call(w, value, false),
    |w, value| try_call(w, value, true),
    |w, value| tail_call(w, value, false),
    |w, value| tail_call(w, value, true),
    jump_table,
    |w, value| seldom_leave(w, value, || w.trap()),
];

/// Ends the current block with a call that hands the value on, and asks for its handler's address.
fn try_call(w: &Writer, value: Value, is_indirect: bool) -> Value {
    // No instruction may name the entry block.
    let value = if w.current.get() == Block::from_u32(0) { handed_on(w, value) } else { value };
    let (handler, next, [callee, address]) = (w.block(), w.block(), [w.fresh(64), w.fresh(64)]);
    // The reference has other blocks, so there any address stands in.
    let asked = format!("{address} = {HANDLER_OF} {}, 0", w.current.get());
    w.lines(&asked, &format!("{address} = iconst.i64 1"));
    let (call, payload) = match is_indirect {
        true => (format!("{callee} = func_addr.i64 fn1$w  try_call_indirect {callee}"), "(exn0)"),
        false => ("try_call fn1$w".into(), ""),
    };
    let text = format!("{call}({value}), sig1$w, {next}(ret1), [default: {handler}{payload}]");
    w.line(declared(w, &text, value.width));
    scoped(w, || {
        w.label(handler, if is_indirect { &[64] } else { &[] });
        w.line(format!("jump {next}({value})"));
    });
    let result = w.label(next, &[value.width])[0];
    w.trap_when(address, false);
    result
}

/// The value, unless it could be an address. Those differ from one run to the next, so no result
/// may depend on one, and an argument stands in.
pub fn observable(w: &Writer, value: Value) -> Value {
    if value.width == 64 { w.pool.borrow()[1] } else { value }
}

/// For a few values, ends the program by what `leave` writes.
fn seldom_leave(w: &Writer, value: Value, leave: impl Fn()) -> Value {
    let (exit, next) = (w.block(), w.block());
    let low = w.resize(false, observable(w, value), 32);
    let is_usual = w.and(w.add(low, w.dice.within(100..400)), 0x1ff);
    w.line(format!("brif {is_usual}, {next}, {exit}"));
    scoped(w, || {
        w.label(exit, &[]);
        leave();
    });
    w.label(next, &[]);
    value
}

/// Returns the checksum by way of a callee that inverts it back.
fn tail_call(w: &Writer, value: Value, is_indirect: bool) -> Value {
    w.convention.set("tail");
    seldom_leave(w, value, || {
        let inverse = w.emit(64, format!("bnot {}", w.emit(64, "load.i64 v4".into())));
        let callee = w.fresh(64);
        let call = match is_indirect {
            true => format!("{callee} = func_addr.i64 fn3  return_call_indirect sig9, {callee}"),
            false => "return_call fn3".into(),
        };
        w.lines(&format!("{call}({inverse})"), "jump block1(v6)");
    })
}

fn jump_table(w: &Writer, value: Value) -> Value {
    let (detour, join) = (w.block(), w.block());
    let (index, direct) = (w.resize(false, value, 32), edge(join, &[value]));
    w.line(format!("br_table {index}, {direct}, [{detour}, {direct}, {detour}]"));
    scoped(w, || w.label(detour, &[]));
    w.line(format!("jump {direct}"));
    w.label(join, &[value.width])[0]
}
