//! How the range of an instruction's result follows from those of its operands.

use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value, ValueDef};
use remopt_core::arith::bits::Cond;
use remopt_core::arith::range::Range;

#[derive(Clone, Copy)]
pub(crate) enum Rule {
    Fixed(Range),
    /// Also takes the width of the result.
    Unary(fn(Range, u32) -> Range),
    Binary(fn(Range, Range) -> Range),
    Remainder {
        signed: bool,
    },
    /// The result is the second or the third operand.
    Select,
}

/// The outcomes of comparing a value of one range with one of another.
pub(crate) fn comparison(cond: Cond, a: Range, b: Range) -> Range {
    let [can_hold, can_fail] = [cond, cond.complement()].map(|each| a.given(each, b).is_some());
    Range::from_unsigned(8, (can_hold && !can_fail).into(), can_hold.into())
}

/// The instruction that defines a scalar integer, and its rule.
pub(crate) fn rule(func: &Function, value: Value) -> Option<(Inst, Rule)> {
    let ValueDef::Result(inst, index) = func.dfg.value_def(value) else { return None };
    let ty = Some(func.dfg.value_type(value)).filter(|ty| ty.is_int())?;
    let (data, width) = (&func.dfg.insts[inst], ty.bits());
    let unsigned = |bits: u32| Rule::Fixed(Range::full(bits).zero_extend(width));
    let signed = |bits: u32| Rule::Fixed(Range::full(bits).sign_extend(width));
    let rule = match (data.opcode(), index) {
        (Opcode::Iconst, _) => match *data {
            InstructionData::UnaryImm { imm, .. } => {
                Rule::Fixed(Range::constant(width, imm.bits() as u128))
            }
            _ => return None,
        },
        (Opcode::Uload8, _) => unsigned(8),
        (Opcode::Uload16, _) => unsigned(16),
        (Opcode::Uload32, _) => unsigned(32),
        (Opcode::Sload8, _) => signed(8),
        (Opcode::Sload16, _) => signed(16),
        (Opcode::Sload32, _) => signed(32),
        (Opcode::Icmp | Opcode::Fcmp, _) => unsigned(1),
        (Opcode::Clz | Opcode::Ctz | Opcode::Popcnt, _) => {
            Rule::Fixed(Range::from_unsigned(width, 0, width.into()))
        }
        (Opcode::Uextend, _) => Rule::Unary(Range::zero_extend),
        (Opcode::Sextend, _) => Rule::Unary(Range::sign_extend),
        (Opcode::Ireduce | Opcode::Isplit, 0) => Rule::Unary(Range::truncate),
        (Opcode::Isplit, _) => {
            Rule::Unary(|a, half| a.shift_right(Range::constant(8, half.into())).truncate(half))
        }
        (Opcode::Ineg, _) => Rule::Unary(|a, _| a.negate()),
        (Opcode::Bnot, _) => Rule::Unary(|a, _| a.complement()),
        (Opcode::Iabs, _) => Rule::Unary(|a, _| a.abs()),
        (Opcode::Bmask, _) => Rule::Unary(|a, width| {
            comparison(Cond::Ne, a, Range::constant(a.width(), 0)).zero_extend(width).negate()
        }),
        (Opcode::Iconcat, _) => Rule::Binary(Range::concat),
        (
            Opcode::Iadd | Opcode::UaddOverflowTrap | Opcode::UaddOverflow | Opcode::SaddOverflow,
            0,
        ) => Rule::Binary(Range::plus),
        (Opcode::Isub | Opcode::UsubOverflow | Opcode::SsubOverflow, 0) => {
            Rule::Binary(Range::minus)
        }
        (Opcode::Imul | Opcode::UmulOverflow | Opcode::SmulOverflow, 0) => {
            Rule::Binary(Range::times)
        }
        (Opcode::Band, _) => Rule::Binary(Range::and),
        (Opcode::Bor, _) => Rule::Binary(Range::or),
        (Opcode::Bxor, _) => Rule::Binary(Range::xor),
        (Opcode::Ishl, _) => Rule::Binary(Range::shift_left),
        (Opcode::Ushr, _) => Rule::Binary(Range::shift_right),
        (Opcode::Sshr, _) => Rule::Binary(Range::shift_right_signed),
        (Opcode::Umin, _) => Rule::Binary(|a, b| a.minimum(b, false)),
        (Opcode::Umax, _) => Rule::Binary(|a, b| a.maximum(b, false)),
        (Opcode::Smin, _) => Rule::Binary(|a, b| a.minimum(b, true)),
        (Opcode::Smax, _) => Rule::Binary(|a, b| a.maximum(b, true)),
        (Opcode::Udiv, _) => Rule::Binary(|a, b| a.quotient(b, false)),
        (Opcode::Sdiv, _) => Rule::Binary(|a, b| a.quotient(b, true)),
        (Opcode::Urem, _) => Rule::Remainder { signed: false },
        (Opcode::Srem, _) => Rule::Remainder { signed: true },
        (Opcode::Select | Opcode::SelectSpectreGuard, _) => Rule::Select,
        _ => return None,
    };
    Some((inst, rule))
}
