//! Constants and pure operations, in varied spellings, and changed at random in a mutated shape.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};

use super::int::mask;
use super::writer::{Operand, Value, Writer};

impl Writer {
    pub fn constant(&self, width: u32, bits: u128) -> Value {
        let bits = if self.mutates() { self.dice.near(bits) } else { bits } & mask(width);
        self.note_constant(bits);
        let plain = |width: u32, bits: u128| {
            self.emit(width, format!("iconst.i{width} {:#x}", bits & mask(width)))
        };
        let instruction = match (width, self.dice.below(10)) {
            (128, 0..5) if bits >> 64 == 0 => format!("uextend.i128 {}", plain(64, bits)),
            (128, _) => format!("iconcat {}, {}", plain(64, bits), plain(64, bits >> 64)),
            (_, 0) => format!("ineg {}", plain(width, bits.wrapping_neg())),
            (16.., 1) if bits < 128 => format!("sextend.i{width} {}", plain(8, bits)),
            _ => return plain(width, bits),
        };
        self.emit(width, instruction)
    }

    pub fn op(&self, opcode: &str, a: Value, b: impl Operand) -> Value {
        let is_shift = ["ishl", "ushr", "sshr", "rotl"].contains(&opcode);
        let b = b.value(self, if is_shift { a.width.min(64) } else { a.width });
        let opcode = match self.mutates() {
            false => opcode,
            true if is_shift => self.dice.pick(&["ishl", "ushr", "sshr"]),
            true => self.dice.pick(&["iadd", "isub", "band", "bor", "bxor"]),
        };
        let commutes = !is_shift && opcode != "isub";
        let swaps = if commutes { self.dice.one_in(4) } else { !is_shift && self.mutates() };
        let (a, b) = if swaps { (b, a) } else { (a, b) };
        self.emit(a.width, format!("{opcode} {a}, {b}"))
    }

    pub fn add(&self, a: Value, b: impl Operand) -> Value {
        self.op("iadd", a, b)
    }

    pub fn sub(&self, a: Value, b: impl Operand) -> Value {
        self.op("isub", a, b)
    }

    pub fn mul(&self, a: Value, b: impl Operand) -> Value {
        self.op("imul", a, b)
    }

    pub fn and(&self, a: Value, b: impl Operand) -> Value {
        self.op("band", a, b)
    }

    pub fn compare(&self, cond: IntCC, a: Value, b: impl Operand) -> Value {
        let b = b.value(self, a.width);
        let cond = if self.mutates() { self.dice.pick(IntCC::all()) } else { cond };
        let (cond, a, b) =
            if self.dice.one_in(3) { (cond.swap_args(), b, a) } else { (cond, a, b) };
        self.emit(8, format!("icmp {cond} {a}, {b}"))
    }

    /// A comparison to branch on, at times widened as one from Wasm is.
    pub fn test(&self, cond: IntCC, a: Value, b: impl Operand) -> Value {
        let result = self.compare(cond, a, b);
        if self.dice.one_in(3) { self.resize(false, result, 32) } else { result }
    }

    pub fn select(&self, condition: Value, a: Value, b: impl Operand) -> Value {
        let b = b.value(self, a.width);
        let (a, b) = if self.mutates() { (b, a) } else { (a, b) };
        self.emit(a.width, format!("select {condition}, {a}, {b}"))
    }

    pub fn resize(&self, signed: bool, value: Value, width: u32) -> Value {
        let extend = if signed != self.mutates() { "sextend" } else { "uextend" };
        match width.cmp(&value.width) {
            std::cmp::Ordering::Less => self.emit(width, format!("ireduce.i{width} {value}")),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.emit(width, format!("{extend}.i{width} {value}")),
        }
    }
}
