//! One step of a recipe as instructions.
//!
//! ```text
//! Shift(Right, a, 32)      =>      v4 = ushr v3, 32
//! ```
//!
//! The instructions must compute just what `Recipe::evaluate` does, since that is what the proofs
//! are about.

use cranelift_codegen::ir::{Function, InstBuilder, Opcode, Type, Value, types};
use remopt_core::plan::back_ends::riscv64;
use remopt_core::plan::table::Family;
use remopt_core::recipe::{Op, Reg, Step, Unary};

use super::exponent::trailing_zeros;
use super::extend::Extender;
use super::steer::opaque;
use super::writer::Writer;
use crate::ir::insts::definition;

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
        writer: &mut Writer<'_>,
        Step { width, op }: Step,
        value: impl Fn(Reg) -> Value,
        in_loop: bool,
    ) -> Value {
        let ty = Type::int(width as u16).expect("recipes use Cranelift's widths");
        match op {
            Op::Input(_) => unreachable!("inputs exist already"),
            Op::Const(bits) if in_loop && self.family == Family::Riscv64 => {
                let is_dear = width == 64 && riscv64::is_pooled(bits, width);
                if is_dear { opaque::in_register(writer, bits) } else { writer.constant(ty, bits) }
            }
            Op::Const(bits) if in_loop => opaque::loop_constant(writer, ty, bits),
            Op::Const(bits) => writer.constant(ty, bits),
            Op::Unary(Unary::ZeroExtend, a) => self.extender.extend(writer, value(a), ty, false),
            Op::Unary(Unary::SignExtend, a) => self.extender.extend(writer, value(a), ty, true),
            Op::Unary(Unary::Truncate, a)
                if matches!(self.family, Family::X86_64 | Family::Riscv64)
                    && width < 32
                    && adds_product(writer.func, value(a)) =>
            {
                let word = writer.resize(value(a), types::I64, false);
                opaque::movable(writer, ty, word)
            }
            Op::Unary(Unary::Truncate, a) => writer.resize(value(a), ty, false),
            Op::Unary(Unary::High, a) => writer.ins().isplit(value(a)).1,
            Op::Unary(Unary::Abs, a) => writer.magnitude(value(a)),
            Op::Unary(Unary::LeadingZeros, a) => writer.ins().clz(value(a)),
            Op::Unary(Unary::TrailingZeros, a) => trailing_zeros(writer, value(a)),
            Op::Binary(kind, a, b) => writer.binary(kind, value(a), value(b)),
            Op::Shift(kind, a, amount) => writer.shift(kind, value(a), amount),
            Op::Compare(cond, a, b) => writer.compare(cond, value(a), value(b)),
            Op::Select(test, a, b) => writer.select(value(test), value(a), value(b)),
        }
    }
}

/// Whether Cranelift would move a truncation of the value onto a multiply. On x86_64 a narrow one
/// waits for the old contents of its destination, and on riscv64 the next site repeats the multiply.
fn adds_product(func: &Function, value: Value) -> bool {
    let is_product = |value: Value| matches!(definition(func, value), Some((Opcode::Imul, _)));
    match definition(func, value) {
        Some((Opcode::Iadd | Opcode::Isub, terms)) => terms.into_iter().any(is_product),
        _ => is_product(value),
    }
}
