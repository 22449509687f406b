//! One step of a recipe as instructions.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{Function, InstBuilder, Opcode, Type, Value, types};
use remopt_core::arith::bits::Cond;
use remopt_core::plan::table::Family;
use remopt_core::recipe::{Binary, Op, Reg, Shift, Step, Unary};

use super::constants;
use super::extend::{Extender, resize};
use crate::ir::insts::{condition_code, definition, unary};

pub(super) struct Lowering {
    pub extender: Extender,
    family: Family,
}

impl Lowering {
    pub fn new(family: Family) -> Self {
        Self { extender: Extender::default(), family }
    }

    /// `in_loop` moves constants that are dear out of the surrounding loop.
    pub fn insert(
        &mut self,
        cursor: &mut FuncCursor<'_>,
        Step { width, op }: Step,
        value: impl Fn(Reg) -> Value,
        in_loop: bool,
    ) -> Value {
        let ty = Type::int(width as u16).expect("recipes use Cranelift's widths");
        match op {
            Op::Input(_) => unreachable!("inputs exist already"),
            Op::Const(bits) => constants::build(cursor, ty, bits, in_loop),
            Op::Unary(Unary::ZeroExtend, a) => self.extender.extend(cursor, value(a), ty, false),
            Op::Unary(Unary::SignExtend, a) => self.extender.extend(cursor, value(a), ty, true),
            Op::Unary(Unary::Truncate, a)
                if self.family == Family::X86_64
                    && width < 32
                    && adds_product(cursor.func, value(a)) =>
            {
                let word = resize(cursor, value(a), types::I64, false);
                constants::opaque(cursor, ty, word)
            }
            Op::Unary(Unary::Truncate, a) => resize(cursor, value(a), ty, false),
            Op::Unary(Unary::High, a) => cursor.ins().isplit(value(a)).1,
            Op::Unary(Unary::Abs, a) => cursor.ins().iabs(value(a)),
            Op::Unary(Unary::LeadingZeros, a) => cursor.ins().clz(value(a)),
            Op::Unary(Unary::TrailingZeros, a) => cursor.ins().ctz(value(a)),
            Op::Binary(kind @ (Binary::And | Binary::AndNot | Binary::Xor), a, b)
                if width == 128 =>
            {
                by_words(cursor, value(a), value(b), |cursor, a, b| binary(cursor, kind, a, b))
            }
            Op::Binary(kind, a, b) => binary(cursor, kind, value(a), value(b)),
            Op::Shift(kind, a, amount) if width == 128 => {
                shift_words(cursor, kind, value(a), amount)
            }
            Op::Shift(kind, a, amount) => shift_by(cursor, kind, value(a), amount),
            Op::Compare(cond, a, b) => cursor.ins().icmp(condition_code(cond), value(a), value(b)),
            // Pulley has no such select. The others compare once for both words.
            Op::Select(test, a, b) if width == 128 && self.family == Family::Other => {
                by_words(cursor, value(a), value(b), |cursor, a, b| {
                    cursor.ins().select(value(test), a, b)
                })
            }
            Op::Select(test, a, b) => cursor.ins().select(value(test), value(a), value(b)),
        }
    }
}

/// Whether Cranelift would move a truncation of the value onto a multiply. On x86_64 a narrow one
/// waits for the old contents of its destination.
fn adds_product(func: &Function, value: Value) -> bool {
    let is_product = |value: Value| matches!(definition(func, value), Some((Opcode::Imul, _)));
    match definition(func, value) {
        Some((Opcode::Iadd | Opcode::Isub, terms)) => terms.into_iter().any(is_product),
        _ => is_product(value),
    }
}

pub(super) fn compare_with(
    cursor: &mut FuncCursor<'_>,
    cond: Cond,
    value: Value,
    bits: u128,
) -> Value {
    let constant = constants::plain(cursor, cursor.func.dfg.value_type(value), bits);
    cursor.ins().icmp(condition_code(cond), value, constant)
}

/// A 128-bit operation as two of 64 bits, which every back end has.
pub(super) fn by_words(
    cursor: &mut FuncCursor<'_>,
    a: Value,
    b: Value,
    operation: impl Fn(&mut FuncCursor<'_>, Value, Value) -> Value,
) -> Value {
    let (a, b) = (cursor.ins().isplit(a), cursor.ins().isplit(b));
    let (low, high) = (operation(cursor, a.0, b.0), operation(cursor, a.1, b.1));
    cursor.ins().iconcat(low, high)
}

fn binary(cursor: &mut FuncCursor<'_>, kind: Binary, a: Value, b: Value) -> Value {
    match kind {
        Binary::Add => cursor.ins().iadd(a, b),
        Binary::Sub => cursor.ins().isub(a, b),
        Binary::Mul => cursor.ins().imul(a, b),
        Binary::MulHigh => cursor.ins().umulhi(a, b),
        Binary::MulHighSigned => cursor.ins().smulhi(a, b),
        Binary::MulWide => {
            // Merged with an earlier extension, this one would no longer select the wide multiply.
            let [a, b] = [a, b].map(|word| {
                let is_extended = matches!(unary(cursor.func, word), Some((Opcode::Uextend, _)));
                let word = if is_extended { constants::pin(cursor, word) } else { word };
                cursor.ins().uextend(types::I128, word)
            });
            cursor.ins().imul(a, b)
        }
        Binary::And => cursor.ins().band(a, b),
        Binary::AndNot => {
            let inverted = cursor.ins().bnot(b);
            cursor.ins().band(inverted, a)
        }
        Binary::Xor => cursor.ins().bxor(a, b),
        Binary::Shift(Shift::Left) => cursor.ins().ishl(a, b),
        Binary::Shift(Shift::Right) => cursor.ins().ushr(a, b),
        Binary::Shift(Shift::RightSigned) => cursor.ins().sshr(a, b),
        Binary::Shift(Shift::RotateRight) => cursor.ins().rotr(a, b),
        Binary::Concat => cursor.ins().iconcat(a, b),
        Binary::Div => cursor.ins().udiv(a, b),
    }
}

pub(super) fn shift_by(
    cursor: &mut FuncCursor<'_>,
    kind: Shift,
    value: Value,
    amount: u32,
) -> Value {
    let amount = constants::plain(cursor, cursor.func.dfg.value_type(value), amount.into());
    binary(cursor, Binary::Shift(kind), value, amount)
}

/// Cranelift shifts 128 bits by a long generic sequence, even for a constant amount.
fn shift_words(cursor: &mut FuncCursor<'_>, kind: Shift, value: Value, amount: u32) -> Value {
    let (low, high) = cursor.ins().isplit(value);
    // Bits move from the `source` word into the `target` word.
    let (source, target, along, against) = match kind {
        Shift::Left => (low, high, Shift::Left, Shift::Right),
        _ => (high, low, Shift::Right, Shift::Left),
    };
    let shifted = shift_by(cursor, kind, source, amount % 64);
    let (source, target) = if amount < 64 {
        let (kept, entering) = (
            shift_by(cursor, along, target, amount),
            shift_by(cursor, against, source, 64 - amount),
        );
        (shifted, cursor.ins().bor(kept, entering))
    } else if kind == Shift::RightSigned {
        (shift_by(cursor, kind, source, 63), shifted)
    } else {
        (cursor.ins().iconst(types::I64, 0), shifted)
    };
    if kind == Shift::Left {
        cursor.ins().iconcat(source, target)
    } else {
        cursor.ins().iconcat(target, source)
    }
}
