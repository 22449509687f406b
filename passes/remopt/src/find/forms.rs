//! What a value is, in one case of the signs of a numerator `n` and of its remainder `r`.
//!
//! ```text
//!                             r < 0         r > 0
//! v2 = sdiv v0, 7             k             k
//! v3 = imul v2, 7             7·k           7·k
//! v4 = isub v0, v3            r             r
//! v5 = sshr v4, 31            -1            0
//! v6 = iadd v2, v5            k - 1         k
//! ```
//!
//! Here `n = size·k + r`, truncated. A value has a range, and may be linear in `k` and `r` modulo its
//! width.

use cranelift_codegen::ir::{Function, InstructionData, Opcode, Value};
use remopt_core::arith::bits::{self, Cond, IntType, mask, sign_bit};
use remopt_core::arith::range::Range;

use crate::facts::rules::{Rule, comparison, rule};
use crate::ir::insts::{cond, width};

/// The multiples of `k`, of `r` and of 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Linear([u128; 3]);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    range: Range,
    linear: Option<Linear>,
}

pub(super) struct Case {
    size: u128,
    pub numerator: Form,
    /// The linear parts of these two hold at every width.
    pub k: Form,
    pub r: Form,
}

impl Linear {
    fn constant(bits: u128) -> Self {
        Self([0, 0, bits])
    }

    fn plus(self, other: Self) -> Self {
        Self([0, 1, 2].map(|index| self.0[index].wrapping_add(other.0[index])))
    }

    fn times(self, factor: u128) -> Self {
        Self(self.0.map(|multiple| multiple.wrapping_mul(factor)))
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other.times(u128::MAX))
    }

    fn cut(self, width: u32) -> Self {
        Self(self.0.map(|multiple| multiple & mask(width)))
    }
}

impl Form {
    pub fn constant(width: u32, bits: u128) -> Self {
        Self { range: Range::constant(width, bits), linear: Some(Linear::constant(bits)) }
    }

    /// Whether the value is other than zero, if its range says.
    pub fn is_set(self) -> Option<bool> {
        if self.range.contains(0) { self.range.as_constant().map(|_| false) } else { Some(true) }
    }

    /// Whether the value is `factor·(base + offset)`, modulo its width.
    pub fn equals(self, base: Self, offset: u128, factor: u128) -> bool {
        let wanted = base.linear.map(|base| base.plus(Linear::constant(offset)).times(factor));
        let cut = |linear: Linear| linear.cut(self.range.width());
        self.linear.is_some() && self.linear.map(cut) == wanted.map(cut)
    }
}

impl Case {
    /// The cases `r < 0`; `r = 0` with `n < 0`, `n = 0` and `n > 0`; and `r > 0`. `size` is above 1.
    /// A case that `numerators` rules out is listed all the same.
    pub fn all(numerators: Range, size: u128) -> [Self; 5] {
        let (width, (least, most)) = (numerators.width(), numerators.signed());
        let (least, most) = (least.min(-1), most.max(1));
        let (last, reach) = ((size - 1) as i128, (sign_bit(width) / size) as i128);
        let (negative, positive) = ([(least, -1), (-reach, 0)], [(1, most), (0, reach)]);
        let zero = (0, 0);
        let case = |([n, k], r): ([(i128, i128); 2], (i128, i128))| {
            let unknown = |(low, high): (i128, i128), own: [u128; 3]| {
                let linear = if low == high { Linear::constant(low as u128) } else { Linear(own) };
                (Range::from_signed(width, low, high), linear)
            };
            let (k, r) = (unknown(k, [1, 0, 0]), unknown(r, [0, 1, 0]));
            let n = (Range::from_signed(width, n.0, n.1), k.1.times(size).plus(r.1));
            let [numerator, k, r] = [n, k, r].map(|(range, it)| Form { range, linear: Some(it) });
            Self { size, numerator, k, r }
        };
        [
            (negative, (-last, -1)),
            (negative, zero),
            ([zero; 2], zero),
            // No positive number is a multiple of MIN.
            (if size == sign_bit(width) { [zero; 2] } else { positive }, zero),
            (positive, (1, last)),
        ]
        .map(case)
    }

    /// The form of a result, from those of its operands. A divide among them is by `±size`, and a
    /// quotient has the width of `n`.
    pub fn evaluate(
        &self,
        func: &Function,
        value: Value,
        form: impl Fn(Value) -> Option<Form>,
    ) -> Option<Form> {
        let inst = func.dfg.value_def(value).inst()?;
        let (data, width) = (func.dfg.insts[inst], width(func, value));
        let operand = |index: usize| form(*func.dfg.inst_args(inst).get(index)?);
        let unknown = Form { range: Range::full(width), linear: None };
        let a = operand(0)?;
        if data.opcode() == Opcode::Bitselect {
            let is_mask = |&bits: &u128| bits == 0 || bits == mask(width);
            let chosen =
                a.range.as_constant().filter(is_mask).map(|bits| 2 - usize::from(bits != 0));
            return Some(chosen.and_then(operand).unwrap_or(unknown));
        }
        if let InstructionData::IntCompare { cond: code, .. } = data {
            return Some(self.form(self.compare(cond(code), a, operand(1)?), None));
        }
        let (range, linear) = match rule(func, value)?.1 {
            Rule::Select => {
                let chosen = a.is_set().and_then(|is_set| operand(2 - usize::from(is_set)));
                return Some(chosen.unwrap_or(unknown));
            }
            Rule::Unary(rule) => (rule(a.range, width), self.unary(data.opcode(), a)),
            Rule::Binary(rule) => {
                let b = operand(1)?;
                (rule(a.range, b.range), self.binary(data.opcode(), a, b))
            }
            Rule::Remainder { signed } => {
                let divisor = operand(1)?.range;
                if signed && self.is_numerator(a) {
                    return Some(self.r);
                }
                let by_quotient = || Some(a.linear?.minus(self.quotient(a)?.times(self.size)));
                let linear = within_one_period(a, divisor, signed);
                (a.range.remainder(divisor, signed), linear.or_else(|| signed.then(by_quotient)?))
            }
            Rule::Fixed(_) => return None,
        };
        Some(self.form(range, linear))
    }

    fn is_numerator(&self, a: Form) -> bool {
        a.range.width() == self.r.range.width() && a.equals(self.numerator, 0, 1)
    }

    /// Lets the range and the linear part improve each other.
    fn form(&self, range: Range, linear: Option<Linear>) -> Form {
        let width = range.width();
        let linear = linear.or(range.as_constant().map(Linear::constant)).map(|it| it.cut(width));
        let implied = match linear {
            Some(Linear([0, 0, bits])) => Some(Range::constant(width, bits)),
            Some(Linear([0, r, offset])) if width == self.r.range.width() => {
                let scaled = self.r.range.times(Range::constant(width, r));
                range.intersect(scaled.plus(Range::constant(width, offset)))
            }
            _ => None,
        };
        Form { range: implied.unwrap_or(range), linear }
    }

    fn unary(&self, opcode: Opcode, a: Form) -> Option<Linear> {
        let (linear, width) = (a.linear?, a.range.width());
        match (opcode, linear.cut(width)) {
            (Opcode::Ireduce, _) => Some(linear),
            (Opcode::Ineg, _) => Some(linear.times(u128::MAX)),
            (Opcode::Bnot, _) => Some(Linear::constant(u128::MAX).minus(linear)),
            // An extension keeps `r + offset` if that sum does not wrap.
            (Opcode::Sextend | Opcode::Uextend, Linear([0, 1, offset])) => {
                let (offset, (low, high)) = (bits::signed(offset, width), self.r.range.signed());
                let (least, most) = Range::full(width).signed();
                let least = if opcode == Opcode::Uextend { 0 } else { least };
                (low.checked_add(offset)? >= least && high.checked_add(offset)? <= most)
                    .then_some(Linear([0, 1, offset as u128]))
            }
            _ => None,
        }
    }

    fn binary(&self, opcode: Opcode, a: Form, b: Form) -> Option<Linear> {
        let (width, constant) = (a.range.width(), b.range.as_constant());
        match opcode {
            Opcode::Iadd => Some(a.linear?.plus(b.linear?)),
            Opcode::Isub => Some(a.linear?.minus(b.linear?)),
            Opcode::Imul => match constant {
                Some(factor) => Some(a.linear?.times(factor)),
                None => Some(b.linear?.times(a.range.as_constant()?)),
            },
            Opcode::Bxor => {
                let (other, bits) =
                    constant.map(|it| (a, it)).or(a.range.as_constant().map(|it| (b, it)))?;
                match bits {
                    0 => other.linear,
                    _ => self.unary(Opcode::Bnot, other).filter(|_| bits == mask(width)),
                }
            }
            Opcode::Ishl => Some(a.linear?.times(1 << (constant? % u128::from(width)))),
            Opcode::Umin if a.range.unsigned().1 <= b.range.unsigned().0 => a.linear,
            Opcode::Umin if b.range.unsigned().1 <= a.range.unsigned().0 => b.linear,
            Opcode::Sdiv => {
                Some(self.quotient(a)?.times(bits::signed(constant?, width).signum() as u128))
            }
            _ => None,
        }
    }

    /// The truncated quotient by `size` of `n` or `±(n + c)`, at the width of `n`.
    fn quotient(&self, a: Form) -> Option<Linear> {
        if self.is_numerator(a) {
            return self.k.linear;
        }
        let width = Some(a.range.width()).filter(|&width| width == self.r.range.width())?;
        [1, u128::MAX].into_iter().find_map(|sign| {
            let Linear([0, 0, c]) = a.linear?.times(sign).minus(self.numerator.linear?).cut(width)
            else {
                return None;
            };
            let periods = self.periods(bits::signed(c, width), sign != 1)?;
            Some(self.k.linear?.plus(Linear::constant(periods as u128)).times(sign))
        })
    }

    /// The quotient of `n + c` less `k`, if that is constant and `±(n + c)` never wraps.
    ///
    /// `n + c = size·k + (r + c)`, so it is `(r + c) / size`, rounded as `n + c` is towards zero.
    fn periods(&self, c: i128, is_negated: bool) -> Option<i128> {
        let shifted = |(low, high): (i128, i128)| Some((low.checked_add(c)?, high.checked_add(c)?));
        let (low, high) = shifted(self.numerator.range.signed())?;
        let ends = if is_negated { (high.checked_neg()?, low.checked_neg()?) } else { (low, high) };
        let (least, most) = Range::full(self.r.range.width()).signed();
        if ends.0 < least || ends.1 > most || (low < 0 && high > 0) {
            return None;
        }
        let size = i128::try_from(self.size).ok()?;
        let rounded = |it: i128| it.div_euclid(size) + i128::from(low < 0 && it % size != 0);
        let (first, last) = shifted(self.r.range.signed())?;
        (rounded(first) == rounded(last)).then(|| rounded(first))
    }

    /// `n` and `size·k` never wrap, so they compare as their difference does with zero.
    fn compare(&self, cond: Cond, a: Form, b: Form) -> Range {
        let width = a.range.width();
        let is_exact = |side: Form| {
            self.is_numerator(side)
                || (width == self.r.range.width() && side.equals(self.k, 0, self.size))
        };
        let by_difference =
            matches!(cond, Cond::Eq | Cond::Ne) || (cond.is_signed() && is_exact(a) && is_exact(b));
        let by_ranges = comparison(cond, a.range, b.range);
        match (a.linear, b.linear) {
            (Some(a), Some(b)) if by_difference && by_ranges.as_constant().is_none() => {
                let difference = self.form(Range::full(width), Some(a.minus(b)));
                comparison(cond, difference.range, Range::constant(width, 0))
            }
            _ => by_ranges,
        }
    }
}

/// Within one period a remainder is its numerator less a constant.
fn within_one_period(a: Form, divisor: Range, signed: bool) -> Option<Linear> {
    let (ty, d) = (IntType { width: divisor.width(), signed }, divisor.as_constant()?);
    let (low, high) = a.range.ends(signed);
    let quotient = Some(ty.quotient(low, d)).filter(|&it| it == ty.quotient(high, d))?;
    Some(a.linear?.minus(Linear::constant(quotient.wrapping_mul(d))))
}
