//! Adds a test to a counter as the borrow of a subtraction.
//!
//! On x86_64 Cranelift lowers `x + (a < b)` to a comparison, a `setcc`, an extension and an addition.
//! The high word of `(t, a) - (0, b)` in 128 bits is `t - (a < b)`, and takes `sub` and `sbb`. A run
//! of such additions keeps one tally `t`, which starts at zero and meets the counter once.
//!
//! ```text
//! v4 = icmp ult v2, v3                      v7 = isub (iconcat v2, 0), (iconcat v3, 0)
//! v5 = iadd v1, (uextend v4)      =>        v8, v9 = isplit v7        ; v9 is -1 or 0
//!                                           v5 = isub v1, v9
//! ```

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, InstructionData, Opcode, Value, types};
use remopt_core::arith::bits::mask;

use crate::emit::writer::Writer;
use crate::ir::Map;
use crate::ir::insts::{defining, definition, unary, width};
use crate::options::Options;

/// A counter's value as `start - tally` if it counts `a < b`, and as `start + tally` if `a >= b`.
#[derive(Clone, Copy)]
struct Run {
    start: Value,
    tally: Value,
    cond: IntCC,
}

#[derive(Default)]
pub(super) struct Counting {
    runs: Map<Value, Run>,
}

impl Counting {
    /// Rewrites `inst`, which defines `sum`, if it adds an unsigned comparison to something.
    pub fn rewrite(&mut self, func: &mut Function, options: &Options, inst: Inst, sum: Value) {
        let Some((Opcode::Iadd, [x, y])) = definition(func, sum) else { return };
        let counted = |(counter, test)| Some((counter, comparison(func, test)?));
        let Some((counter, (cond, [a, b]))) = [(x, y), (y, x)].into_iter().find_map(counted) else {
            return;
        };
        let ty = func.dfg.value_type(sum);
        if ty.bits() > 64 {
            return;
        }
        let mut writer = Writer::before(func, options, inst);
        let run = self.runs.get(&counter).copied().filter(|run| run.cond == cond);
        let run = run.unwrap_or_else(|| Run {
            start: counter,
            tally: writer.ins().iconst(types::I64, 0),
            cond,
        });

        let is_below = cond == IntCC::UnsignedLessThan;
        let [a, b] = [a, b].map(|side| as_word(&mut writer, side));
        let step = writer.ins().iconst(types::I64, if is_below { 0 } else { -1 });
        let (minuend, subtrahend) =
            (writer.ins().iconcat(a, run.tally), writer.ins().iconcat(b, step));
        let difference = writer.ins().isub(minuend, subtrahend);
        let (_, tally) = writer.ins().isplit(difference);
        let narrow = writer.resize(tally, ty, false);
        if is_below {
            func.replace(inst).isub(run.start, narrow);
        } else {
            func.replace(inst).iadd(run.start, narrow);
        }
        self.runs.insert(sum, Run { tally, ..run });
    }

    /// Whether `value` is part of a run, whose subtractions keep their places by themselves.
    pub fn has(&self, value: Value) -> bool {
        self.runs.contains_key(&value)
    }
}

/// Without its optimiser, Cranelift would extend a constant at run time.
fn as_word(writer: &mut Writer<'_>, value: Value) -> Value {
    let bits = mask(width(writer.func, value)) as i64;
    match defining(writer.func, value) {
        Some(InstructionData::UnaryImm { imm, .. }) => {
            writer.ins().iconst(types::I64, imm.bits() & bits)
        }
        _ => writer.resize(value, types::I64, false),
    }
}

/// The `a < b` or `a >= b` of at most 64 bits that `value` extends.
fn comparison(func: &Function, mut value: Value) -> Option<(IntCC, [Value; 2])> {
    while let Some((Opcode::Uextend, narrow)) = unary(func, value) {
        value = narrow;
    }
    match defining(func, value)? {
        InstructionData::IntCompare {
            cond: cond @ (IntCC::UnsignedLessThan | IntCC::UnsignedGreaterThanOrEqual),
            args,
            ..
        } if width(func, args[0]) <= 64 => Some((cond, args)),
        _ => None,
    }
}
