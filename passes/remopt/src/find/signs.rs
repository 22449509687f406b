//! Evaluates the code around a signed divide by a constant, once for each case of the signs.
//!
//! ```text
//!                             r < 0       r = 0     r > 0
//! v2 = srem v0, 7             r           0         r
//! v3 = sshr v2, 31            -1          0         0
//! v4 = band v3, 7             7           0         0
//! v5 = iadd v2, v4            r + 7       0         r         ; the floored remainder
//! ```
//!
//! Only values that depend on nothing but the numerator and constants are evaluated. So a value that
//! is a floored result in every case is one, however it is spelled.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits::sign_bit;
use remopt_core::arith::range::Range;

use super::divide::Divide;
use super::division::Rounded;
use super::forms::{Case, Form};
use crate::facts::{Facts, Point};
use crate::ir::insts::{defining, is_pure, only_result, unary, width};

/// How many values are evaluated. Python's `divmod` with a remainder of its own takes about 20. The
/// limit only bounds work.
const MAX_VALUES: usize = 32;
/// How many uses of each value are tried. This only bounds work.
pub(super) const MAX_USERS: usize = 12;
/// How many operations back an operand is read, as in `uextend((n ^ d) < 0 != 0)`. This only bounds
/// work.
const MAX_DEPTH: u32 = 4;

pub(super) struct Known {
    pub value: Value,
    pub inst: Inst,
    forms: [Form; 5],
    /// A divide has a part in it, so the root dominates it.
    follows_divide: bool,
    /// The floored result that it is.
    pub rounded: Option<Rounded>,
}

pub(super) struct Evaluation<'a> {
    facts: &'a Facts<'a>,
    root: Divide,
    is_taken: &'a dyn Fn(Inst) -> bool,
    /// The absolute value of the divisor.
    pub size: u128,
    pub cases: [Case; 5],
    /// Each after its operands.
    pub known: Vec<Known>,
}

impl<'a> Evaluation<'a> {
    /// Starts from `divides`. `root` has the numerator, and dominates all divides that are evaluated.
    /// `size` is that of its divisor, and above 1.
    pub fn new(
        facts: &'a Facts<'a>,
        (root, size): (Divide, u128),
        divides: &[Divide],
        is_taken: &'a dyn Fn(Inst) -> bool,
    ) -> Self {
        // Only an offset, as in `(n - 6) / 7`, needs a range to show that it cannot wrap.
        let numerators = match divides.iter().all(|it| it.numerator == root.numerator) {
            true => Range::full(root.ty.width),
            false => facts.range(root.numerator, Point::Before(root.inst)),
        };
        let cases = Case::all(numerators, size);
        let mut this = Self { facts, root, is_taken, size, cases, known: Vec::new() };
        for divide in divides {
            this.add(divide.result, MAX_DEPTH);
        }
        for index in 0..MAX_VALUES {
            let Some(value) = this.known.get(index).map(|known| known.value) else { break };
            let users = facts.users(value, MAX_USERS);
            for result in users.filter_map(|user| only_result(facts.func, user)) {
                this.add(result, MAX_DEPTH);
            }
        }
        this
    }

    pub fn position(&self, value: Value) -> Option<usize> {
        let value = self.facts.func.dfg.resolve_aliases(value);
        self.known.iter().position(|known| known.value == value)
    }

    pub fn follows_divide(&self, value: Value) -> bool {
        self.position(value).is_some_and(|index| self.known[index].follows_divide)
    }

    pub fn form(&self, value: Value, case: usize) -> Option<Form> {
        if let Some(index) = self.position(value) {
            return Some(self.known[index].forms[case]);
        }
        match self.facts.constant(value) {
            Some(bits) => Some(Form::constant(width(self.facts.func, value), bits)),
            None => self.is_numerator(value).then_some(self.cases[case].numerator),
        }
    }

    fn is_numerator(&self, value: Value) -> bool {
        self.facts.source(value) == self.facts.source(self.root.numerator)
    }

    /// Evaluates the value if need be, and tells whether an instruction may be computed from it. What
    /// reads a floored remainder is left to the matchers that follow that remainder's uses.
    pub fn admits(&mut self, operand: Value) -> bool {
        self.admits_within(operand, MAX_DEPTH)
    }

    fn admits_within(&mut self, operand: Value, depth: u32) -> bool {
        let is_given =
            |this: &Self| this.is_numerator(operand) || this.facts.constant(operand).is_some();
        let index = match self.position(operand) {
            None if is_given(self) => return true,
            None => depth.checked_sub(1).and_then(|depth| self.add(operand, depth)),
            known => known,
        };
        index.is_some_and(|index| self.known[index].rounded.is_none_or(|it| it.is_quotient()))
    }

    /// Evaluates a result and returns its position, if its operands can be had.
    fn add(&mut self, value: Value, depth: u32) -> Option<usize> {
        let (func, value) = (self.facts.func, self.facts.func.dfg.resolve_aliases(value));
        if let Some(index) = self.position(value) {
            return Some(index);
        }
        let inst = func.dfg.value_def(value).inst().filter(|&inst| self.may_read(inst))?;
        // A select needs no arm that it never chooses.
        let needed = if func.dfg.insts[inst].opcode() == Opcode::Select { 1 } else { usize::MAX };
        for (index, &operand) in func.dfg.inst_args(inst).iter().enumerate() {
            let is_admitted = self.admits_within(operand, depth);
            if !is_admitted && (index < needed || self.position(operand).is_some()) {
                return None;
            }
        }
        if self.known.len() == MAX_VALUES {
            return None;
        }
        let evaluate =
            |case: usize| self.cases[case].evaluate(func, value, |it| self.form(it, case));
        let forms = [evaluate(0)?, evaluate(1)?, evaluate(2)?, evaluate(3)?, evaluate(4)?];
        let follows_divide = !is_pure(func, inst)
            || func.dfg.inst_args(inst).iter().any(|&operand| self.follows_divide(operand));
        // By 2, `r != 0` happens to be the floored remainder. It is left for the spelling that
        // tests it.
        let tested = unary(func, value).map_or(value, |(_, narrow)| narrow);
        let is_test = defining(func, tested).is_some_and(|data| data.opcode() == Opcode::Icmp);
        let rounded =
            (follows_divide && !is_test).then(|| self.rounded(forms, width(func, value))).flatten();
        self.known.push(Known { value, inst, forms, follows_divide, rounded });
        Some(self.known.len() - 1)
    }

    /// A divide must be by the root's size, so that it cannot trap, and come after the root.
    fn may_read(&self, inst: Inst) -> bool {
        let facts = self.facts;
        let is_readable = match Divide::of(facts.func, inst) {
            Some(divide) => {
                divide.constant_size(facts) == Some(self.size)
                    && (divide.ty == self.root.ty || !divide.is_quotient)
                    && facts.dominates(self.root.inst, inst)
            }
            None => is_pure(facts.func, inst),
        };
        is_readable && !(self.is_taken)(inst)
    }

    /// The floored result that has these forms.
    pub fn rounded(&self, forms: [Form; 5], width: u32) -> Option<Rounded> {
        let (ty, minus_one) = (self.root.ty, u128::MAX);
        [false, true].into_iter().find_map(|non_positive| {
            // Only in one case does rounding move `k`, and `r` the other way.
            let (moved, step) = if non_positive { (4, 1) } else { (0, minus_one) };
            let all = |holds: &dyn Fn(Form, &Case, u128) -> bool| {
                let step = |case: usize| if case == moved { step } else { 0 };
                (0..5).all(|case| holds(forms[case], &self.cases[case], step(case)))
            };
            // A new value is widened with zeros, which suits only a remainder that is not negative.
            if width != ty.width && non_positive {
                return None;
            }
            let lost = self.size.wrapping_neg();
            if all(&|form, case, step| form.equals(case.r, step.wrapping_mul(lost), 1)) {
                return Some(Rounded { non_positive, quotient_by: None });
            }
            let divisors = [(1, self.size), (minus_one, ty.negate(self.size))].into_iter();
            let mut divisors = divisors.skip(usize::from(self.size == sign_bit(ty.width)));
            let (_, divisor) = divisors.find(|&(sign, _)| {
                width == ty.width && all(&|form, case, step| form.equals(case.k, step, sign))
            })?;
            Some(Rounded { non_positive, quotient_by: Some(divisor) })
        })
    }
}
