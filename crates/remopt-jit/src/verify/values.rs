//! Values that are likely to matter to one function, as its arguments and in its memory.

use cranelift_codegen::ir::types::{F32, F64};
use cranelift_codegen::ir::{Function, InstructionData, Opcode, Type, Value};
use fastrand::Rng;
use remopt_core::arith::bits::{mask, signed};

use super::samples;
use crate::exec::from_slot;

pub struct Values {
    /// The function's own constants, sign-extended, each once. Zero is always among them.
    pub constants: Vec<u128>,
}

impl Values {
    pub fn new(func: &Function) -> Self {
        let dfg = &func.dfg;
        let constant = |value: Value| match dfg.insts[dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits() as u64),
            _ => None,
        };
        let mut constants = vec![0];
        for inst in func.layout.blocks().flat_map(|block| func.layout.block_insts(block)) {
            match dfg.insts[inst] {
                InstructionData::UnaryImm { imm, .. } => {
                    let width = dfg.ctrl_typevar(inst).bits();
                    constants.push(signed(imm.bits() as u128 & mask(width), width) as u128);
                }
                InstructionData::Binary { opcode: Opcode::Iconcat, args: [low, high] } => {
                    let halves = constant(low).zip(constant(high));
                    constants
                        .extend(halves.map(|(low, high)| u128::from(high) << 64 | low as u128));
                }
                _ => {}
            }
        }
        constants.sort_unstable();
        constants.dedup();
        Self { constants }
    }

    /// A value of type `ty`. Small ones are common, so that loops end and divisors are valid. Some
    /// lie beside a multiple of a constant, or of one of the `others`.
    pub fn pick(&self, rng: &mut Rng, ty: Type, others: &[u128]) -> u128 {
        let width = ty.bits();
        let beside_multiple = |rng: &mut Rng, of: &[u128]| {
            let base = of[rng.usize(..of.len())];
            let multiple = match rng.u8(..6) {
                0..3 => base,
                3 => base.wrapping_neg(),
                4 => base.wrapping_mul(rng.u128(2..8)),
                _ => {
                    let near = samples::random(rng, width);
                    near - near.checked_rem(base & mask(width)).unwrap_or(0)
                }
            };
            multiple.wrapping_add_signed([0, 0, -1, 1][rng.usize(..4)])
        };
        let bits = match rng.u8(..16) {
            0 => 0,
            1..4 => rng.u128(1..=12),
            4 => rng.u128(..300),
            5 => rng.u128(1..=20).wrapping_neg(),
            6..8 if !others.is_empty() => beside_multiple(rng, others),
            6..10 => beside_multiple(rng, &self.constants),
            10..12 => {
                let power = 1u128 << if rng.bool() { width - 1 } else { rng.u32(..width) };
                beside_multiple(rng, &[power])
            }
            _ => samples::random(rng, width),
        } & mask(width);
        match ty {
            F32 if rng.bool() => (signed(bits, width) as f32).to_bits().into(),
            F64 if rng.bool() => (signed(bits, width) as f64).to_bits().into(),
            _ => bits,
        }
    }
}

/// The value as a run line would give it.
pub fn show(ty: Type, bits: u128) -> String {
    if ty.is_int() { signed(bits, ty.bits()).to_string() } else { from_slot(bits, ty).to_string() }
}
