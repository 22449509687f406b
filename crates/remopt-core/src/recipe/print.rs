//! A recipe as text.

use std::fmt;

use super::steps::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};

impl Recipe {
    fn name(&self, reg: Reg) -> String {
        let computed = |step: &&Step| !matches!(step.op, Op::Input(_) | Op::Const(_));
        match self.steps[reg].op {
            Op::Input(Input::Numerator) => "n".into(),
            Op::Input(Input::Factor) => "x".into(),
            Op::Input(Input::Scale) => "y".into(),
            Op::Input(Input::Addend) => "z".into(),
            Op::Input(Input::Divisor) => "d".into(),
            Op::Const(value) => value.to_string(),
            _ => format!("t{}", self.steps[..reg].iter().filter(computed).count()),
        }
    }

    fn expression(&self, op: Op) -> Option<String> {
        let names: Vec<String> = op.operands().map(|reg| self.name(reg)).collect();
        let call = |function: &str| format!("{function}({})", names.join(", "));
        let shift = |kind: Shift, amount: &str| match kind {
            Shift::Left => format!("{} << {amount}", names[0]),
            Shift::Right => format!("{} >> {amount}", names[0]),
            Shift::RightSigned => format!("sshr({}, {amount})", names[0]),
            Shift::RotateRight => format!("rotr({}, {amount})", names[0]),
        };
        Some(match op {
            Op::Input(_) | Op::Const(_) => return None,
            Op::Unary(Unary::ZeroExtend, _) => call("zero_extend"),
            Op::Unary(Unary::SignExtend, _) => call("sign_extend"),
            Op::Unary(Unary::Truncate, _) => call("truncate"),
            Op::Unary(Unary::High, _) => call("high"),
            Op::Unary(Unary::Abs, _) => call("abs"),
            Op::Unary(Unary::LeadingZeros, _) => call("leading_zeros"),
            Op::Unary(Unary::TrailingZeros, _) => call("trailing_zeros"),
            Op::Binary(Binary::Xor, ..) => names.join(" ^ "),
            Op::Binary(Binary::Shift(kind), ..) => shift(kind, &names[1]),
            Op::Binary(Binary::Add, ..) => names.join(" + "),
            Op::Binary(Binary::Sub, ..) => names.join(" - "),
            Op::Binary(Binary::Mul | Binary::MulWide, ..) => names.join(" * "),
            Op::Binary(Binary::MulHigh, ..) => call("umulhi"),
            Op::Binary(Binary::MulHighSigned, ..) => call("smulhi"),
            Op::Binary(Binary::And, ..) => names.join(" & "),
            Op::Binary(Binary::AndNot, ..) => names.join(" & !"),
            Op::Binary(Binary::Concat, ..) => call("concat"),
            Op::Binary(Binary::Div, ..) => names.join(" / "),
            Op::Binary(Binary::DivSigned, ..) => call("sdiv"),
            Op::Binary(Binary::Rem, ..) => names.join(" % "),
            Op::Binary(Binary::RemSigned, ..) => call("srem"),
            Op::Shift(kind, _, amount) => shift(kind, &amount.to_string()),
            Op::Compare(cond, ..) => call(&cond.name()),
            Op::Select(..) => call("select"),
        })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (reg, step) in self.steps.iter().enumerate() {
            if let Some(expression) = self.expression(step.op) {
                writeln!(f, "{}: i{} = {expression}", self.name(reg), step.width)?;
            }
        }
        write!(f, "result = {}", self.name(self.result))?;
        self.quotient.map_or(Ok(()), |quotient| write!(f, ", quotient = {}", self.name(quotient)))
    }
}
