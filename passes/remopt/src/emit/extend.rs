//! Changes a value's width, without an instruction where the register is extended already.
//! Cranelift forgets that of a truncated remainder, and of a load that is not next to its extension.
//!
//! ```text
//! v2 = load.i32 v0                  v3 = sload32 v0
//! v3 = sextend.i64 v2       =>      v2 = ireduce.i32 v3
//! ```
//!
//! The new load stands where the old one did, and reads the same bytes.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    Function, InstBuilder, InstBuilderBase, InstructionData, Opcode, Type, Value, types,
};
use remopt_core::question::{Question, Want};

use super::writer::Writer;
use crate::ir::Map;
use crate::ir::insts::{definition, only_result};

/// A wider form of a value, and the extensions that it equals.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    value: Value,
    zero_extended: bool,
    sign_extended: bool,
}

impl Wide {
    /// A recipe's result before its last truncation, which is extended as the question's type is.
    pub fn of_result(value: Value, question: &Question) -> Self {
        let (ty, divisor) = (question.ty, question.divisor.range(question.ty.width));
        let is_non_negative = question.want != Want::Quotient
            && !question.non_positive
            && (question.floored || question.range.remainder(divisor, ty.signed).is_non_negative());
        Self {
            value,
            zero_extended: !ty.signed || is_non_negative,
            sign_extended: ty.signed || is_non_negative,
        }
    }
}

#[derive(Default)]
pub(super) struct Extender {
    known: Map<Value, Wide>,
    /// How many loads and stores there are of each type and offset, once a load has been met.
    accesses: Option<Map<(Type, i32), u32>>,
}

impl Extender {
    /// `wide` must dominate `value`.
    pub fn remember(&mut self, value: Value, wide: Wide) {
        self.known.insert(value, wide);
    }

    fn recall(&self, value: Value, signed: bool) -> Option<Value> {
        let wide = self.known.get(&value)?;
        if signed { wide.sign_extended } else { wide.zero_extended }.then_some(wide.value)
    }

    pub fn extend(
        &mut self,
        writer: &mut Writer<'_>,
        value: Value,
        ty: Type,
        signed: bool,
    ) -> Value {
        // Extending commutes with bitwise operations, so it can move off a chain of remainders
        // and onto the other operand. A 32-bit operation zero-extends for free.
        let free = !signed && writer.func.dfg.value_type(value) == types::I32;
        if let Some((opcode @ (Opcode::Band | Opcode::Bor | Opcode::Bxor), operands)) =
            definition(writer.func, value)
            && !free
            && operands.iter().any(|&operand| self.recall(operand, signed).is_some())
        {
            let [a, b] = operands.map(|operand| self.extend_one(writer, operand, ty, signed));
            let (inst, dfg) = writer.ins().Binary(opcode, ty, a, b);
            return dfg.first_result(inst);
        }
        self.extend_one(writer, value, ty, signed)
    }

    fn extend_one(
        &mut self,
        writer: &mut Writer<'_>,
        value: Value,
        ty: Type,
        signed: bool,
    ) -> Value {
        let wide =
            self.recall(value, signed).or_else(|| self.widen_load(writer.func, value, signed));
        writer.resize(wide.unwrap_or(value), ty, signed)
    }

    /// Turns the load of `value` into an extending one, which reads the same bytes.
    fn widen_load(&mut self, func: &mut Function, value: Value, signed: bool) -> Option<Value> {
        let load = func.dfg.value_def(value).inst()?;
        let InstructionData::Load { opcode: Opcode::Load, arg, flags, offset } =
            func.dfg.insts[load]
        else {
            return None;
        };
        let ty = func.dfg.value_type(value);
        let opcode = match (ty, signed) {
            (types::I8, false) => Opcode::Uload8,
            (types::I8, true) => Opcode::Sload8,
            (types::I16, false) => Opcode::Uload16,
            (types::I16, true) => Opcode::Sload16,
            (types::I32, false) => Opcode::Uload32,
            (types::I32, true) => Opcode::Sload32,
            _ => return None,
        };
        // Cranelift drops a load that repeats an access of the same type and offset, which saves
        // more than an extension. It would no longer match an extending load.
        if self.accesses.get_or_insert_with(|| count_accesses(func)).get(&(ty, offset.into()))
            != Some(&1)
        {
            return None;
        }
        let srcloc = func.srcloc(load);
        let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(load);
        let (inst, dfg) =
            cursor.ins().build(InstructionData::Load { opcode, arg, flags, offset }, types::I64);
        let wide = dfg.first_result(inst);
        func.replace(load).ireduce(ty, wide);
        self.remember(value, Wide { value: wide, zero_extended: !signed, sign_extended: signed });
        Some(wide)
    }
}

fn count_accesses(func: &Function) -> Map<(Type, i32), u32> {
    let mut counts = Map::default();
    for inst in func.layout.blocks().flat_map(|block| func.layout.block_insts(block)) {
        let (value, offset) = match (func.dfg.insts[inst], only_result(func, inst)) {
            (InstructionData::Load { opcode: Opcode::Load, offset, .. }, Some(value))
            | (InstructionData::Store { args: [value, _], offset, .. }, _) => (value, offset),
            _ => continue,
        };
        let ty = func.dfg.value_type(value);
        if ty.bits() <= 32 {
            *counts.entry((ty, offset.into())).or_default() += 1;
        }
    }
    counts
}
