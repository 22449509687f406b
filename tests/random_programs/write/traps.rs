//! Divides and traps. Where the program would trap, its reference returns the trap's number.

use cranelift_codegen::ir::{SourceLoc, TrapCode};

use super::int::{Int, mask};
use super::reference::trap_number;
use super::writer::{Operand, Place, Value, Writer};

impl Writer {
    /// Writes `trapnz` or `trapz`.
    pub fn trap_when(&self, condition: Value, is_true: bool) {
        let (srcloc, code) = (self.fresh(0).srcloc(), TrapCode::unwrap_user(7));
        let opcode = if is_true { "trapnz" } else { "trapz" };
        self.lines(&format!("{srcloc} {opcode} {condition}, {code}"), "");
        let cond = if is_true { "ne" } else { "eq" };
        let fails = self.compare_in_reference(cond, condition, 0);
        self.stop_reference_if(fails, trap_number(code, srcloc));
    }

    /// Ends the block with a `trap`. It has no source location, which Cranelift would lose.
    pub fn trap(&self) {
        let (number, code) = (self.fresh(64), TrapCode::unwrap_user(8));
        let srcloc = SourceLoc::default();
        let stop =
            format!("{number} = iconst.i64 {} jump block1({number})", trap_number(code, srcloc));
        self.lines(&format!("trap {code}"), &stop);
    }

    fn compare_in_reference(&self, cond: &str, value: Value, bits: u128) -> Value {
        let [low, high, constant, result] = [64, 64, value.width, 8].map(|width| self.fresh(width));
        let define = match value.width {
            128 => format!(
                "{low} = iconst.i64 {:#x} {high} = iconst.i64 {:#x} {constant} = iconcat {low}, {high}",
                bits as u64,
                bits >> 64
            ),
            width => format!("{constant} = iconst.i{width} {bits:#x}"),
        };
        self.lines("", &format!("{define} {result} = icmp {cond} {value}, {constant}"));
        result
    }

    pub fn rem(&self, ty: Int, n: Value, d: impl Operand) -> Value {
        self.divide(ty, "rem", [n, d.value(self, n.width)], false)
    }

    pub fn div(&self, ty: Int, n: Value, d: impl Operand) -> Value {
        self.divide(ty, "div", [n, d.value(self, n.width)], false)
    }

    /// The `div` or `rem` of 128 bits by a call of the C runtime.
    pub fn library_call(&self, ty: Int, stem: &str, n: Value, d: Value) -> Value {
        self.divide(ty, stem, [n, d], true)
    }

    /// Declares the division of the C runtime, and returns a call of it with whole values or words.
    fn call_of_library(&self, ty: Int, stem: &str, [n, d]: [Value; 2], result: Value) -> String {
        let which = 2 * usize::from(ty.signed) + usize::from(stem == "rem");
        let (name, srcloc) = (["udiv", "umod", "div", "mod"][which], result.srcloc());
        let declare = |number: usize, signature: &str| {
            self.declarations.borrow_mut().insert(format!("fn{number} = %__{name}ti3 {signature}"));
            format!("call fn{number}")
        };
        if self.dice.one_in(2) {
            let call = declare(20 + which, "(i128, i128) -> i128");
            return format!("{srcloc} {result} = {call}({n}, {d})");
        }
        let call = declare(24 + which, "(i64, i64, i64, i64) -> i64, i64");
        let [n0, n1, d0, d1, low, high] = [(); 6].map(|()| self.fresh(64));
        format!(
            "{n0}, {n1} = isplit {n}  {d0}, {d1} = isplit {d}
            {srcloc} {low}, {high} = {call}({n0}, {n1}, {d0}, {d1})
            {result} = iconcat {low}, {high}"
        )
    }

    fn divide(&self, ty: Int, stem: &str, [n, d]: [Value; 2], is_call: bool) -> Value {
        let ty = if self.mutates() { ty.other_sign() } else { ty };
        let (result, spare) = (self.fresh(n.width), self.fresh(n.width));
        let srcloc = result.srcloc();

        let by_zero = self.compare_in_reference("eq", d, 0);
        self.stop_reference_if(by_zero, trap_number(TrapCode::INTEGER_DIVISION_BY_ZERO, srcloc));
        if ty.signed && stem == "div" {
            let least = self.compare_in_reference("eq", n, 1 << (n.width - 1));
            let minus_one = self.compare_in_reference("eq", d, mask(n.width));
            let both = self.fresh(8);
            self.lines("", &format!("{both} = band {least}, {minus_one}"));
            self.stop_reference_if(both, trap_number(TrapCode::INTEGER_OVERFLOW, srcloc));
        }
        let divide = match is_call {
            true => self.call_of_library(ty, stem, [n, d], result),
            false => format!("{srcloc} {result} = {} {n}, {d}", ty.opcode(stem)),
        };
        let (q, r) = if stem == "div" { (result, spare) } else { (spare, result) };
        let call = format!("{q}, {r} = call fn{}({n}, {d})", u8::from(ty.signed));
        self.lines(&divide, if n.width == 128 { &call } else { &divide });
        self.defined(result, Place::Site)
    }
}
