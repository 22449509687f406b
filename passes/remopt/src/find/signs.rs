//! Evaluates the code after a signed remainder `r` three times: for `r < 0`, `r = 0` and `r > 0`.
//!
//! ```text
//!                             r < 0       r = 0     r > 0
//! v2 = srem v0, 7             r           r         r
//! v3 = sshr v2, 31            -1          0         0
//! v4 = band v3, 7             7           0         0
//! v5 = iadd v2, v4            r + 7       r         r
//! ```
//!
//! In each case a value has a range, and may be `r` plus a constant. A sum that can wrap loses that
//! form.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::IntType;
use remopt_core::arith::range::Range;

use super::divide::Divide;
use crate::facts::Facts;
use crate::facts::rules::{Rule, rule};
use crate::ir::insts::{cond, is_pure, only_result, width};

/// How many values are evaluated, and how many uses of each are tried.
pub(super) const MAX_STEPS: usize = 14;

/// A value in one of the three cases.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    range: Range,
    /// Read as signed, the value is `r` plus this.
    pub offset: Option<i128>,
}

pub(super) struct Evaluation<'a> {
    facts: &'a Facts<'a>,
    /// The absolute value of the divisor.
    pub size: i128,
    /// The least and greatest `r` of each case.
    cases: [(i128, i128); 3],
    /// `r`, and then the values that depend on it and on constants alone, each after its operands.
    pub known: Vec<(Value, [Form; 3])>,
}

impl Form {
    /// Whether the value is other than zero, if its range says.
    pub fn is_set(self) -> Option<bool> {
        let range = self.range;
        if range.contains(0) { range.as_constant().map(|_| false) } else { Some(true) }
    }
}

impl<'a> Evaluation<'a> {
    /// For a signed remainder by a constant whose size fits the type and is above 1.
    pub fn new(facts: &'a Facts<'a>, remainder: Divide) -> Option<Self> {
        let IntType { width, signed } = remainder.ty;
        let size = i128::try_from(remainder.constant_size(facts)?).ok()?;
        if !signed || size == 1 || size >> (width - 1) != 0 {
            return None;
        }
        let cases = [(1 - size, -1), (0, 0), (1, size - 1)];
        let forms = cases.map(|(low, high)| Form {
            range: Range::from_signed(width, low, high),
            offset: Some(0),
        });
        let mut evaluation = Self { facts, size, cases, known: vec![(remainder.result, forms)] };
        for index in 0..MAX_STEPS {
            let Some(&(value, _)) = evaluation.known.get(index) else { break };
            facts.users(value, MAX_STEPS).for_each(|user| evaluation.visit(user));
        }
        Some(evaluation)
    }

    fn visit(&mut self, user: Inst) {
        let Some(value) = only_result(self.facts.func, user) else { return };
        if self.known.len() < MAX_STEPS
            && self.forms(value).is_none()
            && let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|case| self.evaluate(value, case))
        {
            self.known.push((value, [a, b, c]));
        }
    }

    pub fn forms(&self, value: Value) -> Option<[Form; 3]> {
        let value = self.facts.func.dfg.resolve_aliases(value);
        self.known.iter().find(|&&(each, _)| each == value).map(|&(_, forms)| forms)
    }

    pub fn form(&self, value: Value, case: usize) -> Option<Form> {
        self.forms(value).map(|forms| forms[case]).or_else(|| {
            let range = Range::constant(width(self.facts.func, value), self.facts.constant(value)?);
            Some(self.with_range(range, None, case))
        })
    }

    /// A value that is congruent to `r + offset` equals it if the two have the same bounds.
    fn with_range(&self, range: Range, offset: Option<i128>, case: usize) -> Form {
        let (low, high) = self.cases[case];
        let offset = offset.or(range.signed().0.checked_sub(low).filter(|_| low == high));
        let fits = |&offset: &i128| {
            low.checked_add(offset).zip(high.checked_add(offset)) == Some(range.signed())
        };
        Form { range, offset: offset.filter(fits) }
    }

    fn evaluate(&self, value: Value, case: usize) -> Option<Form> {
        let func = self.facts.func;
        let (inst, rule) = rule(func, value)?;
        let (data, width) = (func.dfg.insts[inst], width(func, value));
        let operand = |index: usize| self.form(*func.dfg.inst_args(inst).get(index)?, case);
        let a = operand(0)?;
        if let InstructionData::IntCompare { cond: code, .. } = data {
            let b = operand(1)?.range;
            let [can_hold, can_fail] =
                [cond(code), cond(code).complement()].map(|each| a.range.given(each, b).is_some());
            return (can_hold != can_fail)
                .then(|| self.with_range(Range::constant(8, can_hold.into()), None, case));
        }
        let range = match rule {
            Rule::Select => {
                let arms = [operand(1)?, operand(2)?];
                return Some(arms[usize::from(!a.is_set()?)]);
            }
            Rule::Unary(rule) => rule(a.range, width),
            Rule::Remainder { signed } => {
                let divisor = operand(1)?.range;
                divisor.as_constant().filter(|&bits| bits == self.size as u128)?;
                a.range.remainder(divisor, signed)
            }
            Rule::Binary(rule) if is_pure(func, inst) => rule(a.range, operand(1)?.range),
            Rule::Binary(_) | Rule::Fixed(_) => return None,
        };
        let constant = |form: Form| form.range.as_constant().map(|_| form.range.signed().0);
        let offset = || match (data.opcode(), operand(1)) {
            (Opcode::Uextend | Opcode::Sextend | Opcode::Ireduce, _) => a.offset,
            (Opcode::Iadd, Some(b)) => {
                let sum = |x: Form, k: Form| x.offset?.checked_add(constant(k)?);
                sum(a, b).or(sum(b, a))
            }
            (Opcode::Isub, Some(b)) => a.offset?.checked_sub(constant(b)?),
            // Within one period a remainder is its numerator less a constant.
            (Opcode::Urem | Opcode::Srem, _) => {
                let (low, high) = a.range.signed();
                (low >= 0 && low / self.size == high / self.size)
                    .then_some(a.offset? - low / self.size * self.size)
            }
            (Opcode::Umin, Some(b)) if a.range.unsigned().1 <= b.range.unsigned().0 => a.offset,
            (Opcode::Umin, Some(b)) if b.range.unsigned().1 <= a.range.unsigned().0 => b.offset,
            _ => None,
        };
        Some(self.with_range(range, offset(), case))
    }
}
