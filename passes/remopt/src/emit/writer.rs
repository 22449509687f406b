//! Writes single operations of any width, in a form that the target can compile.
//!
//! The back ends differ in what they lack, and Cranelift's optimiser makes instructions without
//! asking them. It turns `isub 0, x` into `ineg` and `imul x, 8` into `ishl`, and at 128 bits Pulley
//! has neither. So all arithmetic that the pass adds comes through here.
//!
//! ```text
//! v2 = band.i128 v0, v1      =>      v2 = iconcat (band of the low words), (band of the high words)
//! ```

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Inst, InstBuilder, Opcode, SourceLoc, Type, Value, types};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::plan::table::Family;
use remopt_core::recipe::{Binary, Shift};

use super::steer::opaque::pinned;
use crate::ir::insts::{condition_code, unary};
use crate::options::Options;

/// A cursor that knows the target.
pub(super) struct Writer<'a> {
    pub cursor: FuncCursor<'a>,
    options: &'a Options,
}

impl<'a> std::ops::Deref for Writer<'a> {
    type Target = FuncCursor<'a>;

    fn deref(&self) -> &Self::Target {
        &self.cursor
    }
}

impl std::ops::DerefMut for Writer<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl<'a> Writer<'a> {
    pub fn new(
        func: &'a mut Function,
        options: &'a Options,
        before: Inst,
        srcloc: SourceLoc,
    ) -> Self {
        Self { cursor: FuncCursor::new(func).with_srcloc(srcloc).at_inst(before), options }
    }

    /// Writes ahead of an instruction, with its source location.
    pub fn before(func: &'a mut Function, options: &'a Options, inst: Inst) -> Self {
        let srcloc = func.srcloc(inst);
        Self::new(func, options, inst, srcloc)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.func.dfg.value_type(value)
    }

    fn is_wide(&self, value: Value) -> bool {
        self.type_of(value) == types::I128
    }

    /// x86_64 and aarch64 select and compare without a branch. The others may not.
    fn must_avoid_branches(&self) -> bool {
        self.options.constant_time && !self.options.family.is_x86_64_or_aarch64()
    }

    /// The value, hidden from the optimiser if that runs and `is_needed`.
    pub fn hidden_if(&mut self, is_needed: bool, value: Value) -> Value {
        if is_needed && self.options.optimising { pinned(self, value) } else { value }
    }

    /// The low bits of `bits`.
    pub fn constant(&mut self, ty: Type, bits: u128) -> Value {
        if ty == types::I128 {
            let [low, high] = [bits, bits >> 64].map(|word| self.constant(types::I64, word));
            return self.ins().iconcat(low, high);
        }
        self.ins().iconst(ty, (bits & mask(ty.bits())) as i64)
    }

    pub fn resize(&mut self, value: Value, to: Type, signed: bool) -> Value {
        let from = self.type_of(value);
        if from == to {
            value
        } else if from == types::I128 {
            // The optimiser would push an `ireduce` through a wide multiply, and so repeat it.
            let (low, _) = self.ins().isplit(value);
            self.resize(low, to, signed)
        } else if from.bits() > to.bits() {
            self.ins().ireduce(to, value)
        } else if signed {
            self.ins().sextend(to, value)
        } else {
            self.ins().uextend(to, value)
        }
    }

    pub fn compare(&mut self, cond: Cond, a: Value, b: Value) -> Value {
        if !self.is_wide(a) || !self.must_avoid_branches() {
            return self.ins().icmp(condition_code(cond), a, b);
        }
        // The high words decide unless they are equal, and then the low ones do, unsigned.
        let ((a_low, a_high), (b_low, b_high)) = (self.ins().isplit(a), self.ins().isplit(b));
        let by_high = self.compare(cond, a_high, b_high);
        let by_low = self.ins().icmp(condition_code(cond).unsigned(), a_low, b_low);
        let is_tied = self.compare(Cond::Eq, a_high, b_high);
        self.select(is_tied, by_low, by_high)
    }

    pub fn compare_with(&mut self, cond: Cond, value: Value, bits: u128) -> Value {
        let constant = self.constant(self.type_of(value), bits);
        self.compare(cond, value, constant)
    }

    /// `a` where `test` is other than zero, and else `b`.
    pub fn select(&mut self, test: Value, a: Value, b: Value) -> Value {
        if self.is_wide(a) && !self.options.family.is_x86_64_or_aarch64() {
            return self.by_words(a, b, |writer, a, b| writer.select(test, a, b));
        }
        if self.must_avoid_branches() {
            let (ty, is_set) = (self.type_of(a), self.compare_with(Cond::Ne, test, 0));
            let bit = self.resize(is_set, ty, false);
            let bit = self.hidden_if(true, bit);
            let (all, difference) = (self.ins().ineg(bit), self.ins().bxor(a, b));
            let change = self.ins().band(difference, all);
            return self.ins().bxor(b, change);
        }
        self.ins().select(test, a, b)
    }

    /// The absolute value, to be read as unsigned.
    pub fn magnitude(&mut self, value: Value) -> Value {
        if !self.is_wide(value) && !self.must_avoid_branches() {
            return self.ins().iabs(value);
        }
        let is_negative = self.compare_with(Cond::Slt, value, 0);
        self.negate_if(is_negative, value)
    }

    pub fn negate_if(&mut self, test: Value, value: Value) -> Value {
        let zero = self.constant(self.type_of(value), 0);
        let negated = self.binary(Binary::Sub, zero, value);
        self.select(test, negated, value)
    }

    /// A 128-bit operation as two of 64 bits, which every back end has.
    fn by_words(
        &mut self,
        a: Value,
        b: Value,
        operation: impl Fn(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let (a, b) = (self.ins().isplit(a), self.ins().isplit(b));
        let (low, high) = (operation(self, a.0, b.0), operation(self, a.1, b.1));
        self.ins().iconcat(low, high)
    }

    pub fn binary(&mut self, kind: Binary, a: Value, b: Value) -> Value {
        if self.is_wide(a) && matches!(kind, Binary::And | Binary::AndNot | Binary::Xor) {
            return self.by_words(a, b, |writer, a, b| writer.binary(kind, a, b));
        }
        let is_fragile = self.options.is_pulley && (self.is_wide(a) || kind == Binary::MulWide);
        let [a, b] = [a, b].map(|operand| self.hidden_if(is_fragile, operand));
        match kind {
            Binary::Add => self.ins().iadd(a, b),
            Binary::Sub => self.ins().isub(a, b),
            Binary::Mul => self.ins().imul(a, b),
            Binary::MulHigh => self.ins().umulhi(a, b),
            Binary::MulHighSigned => self.ins().smulhi(a, b),
            // riscv64 has an instruction for each word, and Cranelift would repeat the high one.
            Binary::MulWide if self.options.family == Family::Riscv64 => {
                let (low, high) = (self.ins().imul(a, b), self.ins().umulhi(a, b));
                self.ins().iconcat(low, high)
            }
            Binary::MulWide => {
                // Merged with an earlier extension, this one would no longer select the wide multiply.
                let [a, b] = [a, b].map(|word| {
                    let is_extended = matches!(unary(self.func, word), Some((Opcode::Uextend, _)));
                    let word = if is_extended { pinned(self, word) } else { word };
                    self.ins().uextend(types::I128, word)
                });
                self.ins().imul(a, b)
            }
            Binary::And => self.ins().band(a, b),
            Binary::AndNot => {
                let inverted = self.ins().bnot(b);
                self.ins().band(inverted, a)
            }
            Binary::Xor => self.ins().bxor(a, b),
            Binary::Shift(Shift::Left) => self.ins().ishl(a, b),
            Binary::Shift(Shift::Right) => self.ins().ushr(a, b),
            Binary::Shift(Shift::RightSigned) => self.ins().sshr(a, b),
            Binary::Shift(Shift::RotateRight) => self.ins().rotr(a, b),
            Binary::Concat => self.ins().iconcat(a, b),
            Binary::Div => self.ins().udiv(a, b),
            Binary::DivSigned => self.ins().sdiv(a, b),
            Binary::Rem => self.ins().urem(a, b),
            Binary::RemSigned => self.ins().srem(a, b),
        }
    }

    pub fn shift(&mut self, kind: Shift, value: Value, amount: u32) -> Value {
        if self.is_wide(value) {
            return self.shift_words(kind, value, amount);
        }
        // Without Zbb Cranelift rotates in ten instructions with a branch. Its optimiser would make
        // a rotation of these shifts again if a `bor` joined them.
        let Options { family, features, .. } = *self.options;
        if kind == Shift::RotateRight && family == Family::Riscv64 && !features.zbb {
            let kept = self.shift(Shift::Right, value, amount);
            let wrapped = self.shift(Shift::Left, value, self.type_of(value).bits() - amount);
            return self.binary(Binary::Add, kept, wrapped);
        }
        let amount = self.constant(self.type_of(value), amount.into());
        self.binary(Binary::Shift(kind), value, amount)
    }

    /// Cranelift shifts 128 bits by a long generic sequence, even for a constant amount.
    fn shift_words(&mut self, kind: Shift, value: Value, amount: u32) -> Value {
        let (low, high) = self.ins().isplit(value);
        // Bits move from the `source` word into the `target` word.
        let (source, target, along, against) = match kind {
            Shift::Left => (low, high, Shift::Left, Shift::Right),
            _ => (high, low, Shift::Right, Shift::Left),
        };
        let shifted = self.shift(kind, source, amount % 64);
        let (source, target) = if amount < 64 {
            let (kept, entering) =
                (self.shift(along, target, amount), self.shift(against, source, 64 - amount));
            (shifted, self.ins().bor(kept, entering))
        } else if kind == Shift::RightSigned {
            (self.shift(kind, source, 63), shifted)
        } else {
            (self.ins().iconst(types::I64, 0), shifted)
        };
        match kind {
            Shift::Left => self.ins().iconcat(source, target),
            _ => self.ins().iconcat(target, source),
        }
    }
}
