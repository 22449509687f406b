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
        self.divide(ty, "rem", n, d.value(self, n.width))
    }

    pub fn div(&self, ty: Int, n: Value, d: impl Operand) -> Value {
        self.divide(ty, "div", n, d.value(self, n.width))
    }

    fn divide(&self, ty: Int, stem: &str, n: Value, d: Value) -> Value {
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
        let divide = format!("{srcloc} {result} = {} {n}, {d}", ty.opcode(stem));
        let (q, r) = if stem == "div" { (result, spare) } else { (spare, result) };
        let call = format!("{q}, {r} = call fn{}({n}, {d})", u8::from(ty.signed));
        self.lines(&divide, if n.width == 128 { &call } else { &divide });
        self.defined(result, Place::Site)
    }
}
