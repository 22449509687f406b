//! The floored remainder by a constant, in whatever way it is spelled.
//!
//! The code after a signed remainder `r` is evaluated three times: for `r < 0`, `r = 0` and `r > 0`.
//! In each case a value has a range, and may be `r` plus a constant. One that is `r + |d|`, `r` and
//! `r` is the floored remainder. A sum that can wrap loses its form, and so does not match.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::IntType;
use remopt_core::arith::range::Range;

use super::division::{Division, Kind};
use crate::facts::Facts;
use crate::facts::rules::{Rule, rule};
use crate::ir::insts::{cond, is_divide, is_pure, width};
use crate::ir::{Edge, MOST_EDGES, destinations};

/// How many instructions a spelling may have.
const MOST_STEPS: usize = 14;

/// A value in one of the three cases.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    range: Range,
    /// Read as signed, the value is `r` plus this.
    offset: Option<i128>,
}

struct Evaluation<'a> {
    facts: &'a Facts<'a>,
    size: i128,
    /// The least and greatest `r` of each case.
    cases: [(i128, i128); 3],
    /// `r`, and then the values that depend on it and on constants alone, each after its operands.
    known: Vec<(Value, [Form; 3])>,
}

/// Makes the division a floored one, if that is all that its remainder is used for.
pub(super) fn recognise(facts: &Facts<'_>, division: &mut Division) {
    let Some(evaluation) = Evaluation::new(facts, division) else { return };
    let r = division.result(facts.func);
    let Some(value) = evaluation.straight().or_else(|| evaluation.branched().then_some(r)) else {
        return;
    };
    let count = evaluation.known.iter().position(|&(each, _)| each == value).unwrap_or_default();
    for &(step, _) in &evaluation.known[1..=count] {
        let inst = facts.func.dfg.value_def(step).unwrap_inst();
        if is_divide(facts.func.dfg.insts[inst].opcode()) {
            division.absorbed.push(std::mem::replace(&mut division.inst, inst));
        }
    }
    (division.kind, division.value) = (Kind::Floored, Some(value));
    division.joined_divisor = Some(evaluation.size as u128);
    if value != r {
        facts.learn(value, Range::from_signed(width(facts.func, value), 0, evaluation.size - 1));
    }
}

impl<'a> Evaluation<'a> {
    fn new(facts: &'a Facts<'a>, division: &Division) -> Option<Self> {
        let IntType { width, signed } = division.ty;
        let size = i128::try_from(division.constant_size(facts)?).ok()?;
        (signed && size > 1 && size >> (width - 1) == 0).then_some(())?;
        let cases = [(1 - size, -1), (0, 0), (1, size - 1)];
        let forms = cases.map(|(low, high)| Form {
            range: Range::from_signed(width, low, high),
            offset: Some(0),
        });
        let mut evaluation =
            Self { facts, size, cases, known: vec![(division.result(facts.func), forms)] };
        for index in 0..MOST_STEPS {
            let Some(&(value, _)) = evaluation.known.get(index) else { break };
            facts.uses.of(value).take(MOST_STEPS).for_each(|user| evaluation.visit(user));
        }
        Some(evaluation)
    }

    fn visit(&mut self, user: Inst) {
        let &[value] = self.facts.func.dfg.inst_results(user) else { return };
        if self.known.len() < MOST_STEPS
            && self.facts.is_reachable(user)
            && self.forms(value).is_none()
            && let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|case| self.evaluate(value, case))
        {
            self.known.push((value, [a, b, c]));
        }
    }

    fn forms(&self, value: Value) -> Option<[Form; 3]> {
        let value = self.facts.func.dfg.resolve_aliases(value);
        self.known.iter().find(|&&(each, _)| each == value).map(|&(_, forms)| forms)
    }

    fn form(&self, value: Value, case: usize) -> Option<Form> {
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
                return Some(arms[usize::from(!is_set(a.range)?)]);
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

    fn is_floored(&self, forms: [Form; 3]) -> bool {
        forms.map(|form| form.offset) == [Some(self.size), Some(0), Some(0)]
    }

    /// Whether nothing but the listed values, or `others`, uses any of the first `count`.
    fn is_closed(&self, count: usize, others: &[Inst]) -> bool {
        let dfg = &self.facts.func.dfg;
        let is_inside = |user: Inst| {
            others.contains(&user)
                || self
                    .known
                    .iter()
                    .take(count + 1)
                    .any(|&(value, _)| dfg.inst_results(user) == [value])
        };
        self.known[..count].iter().all(|&(value, _)| self.facts.uses.of(value).all(is_inside))
    }

    /// The first value that is the floored remainder, and whose steps have no other use.
    fn straight(&self) -> Option<Value> {
        let is_end =
            |&count: &usize| self.is_floored(self.known[count].1) && self.is_closed(count, &[]);
        (0..self.known.len()).find(is_end).map(|count| self.known[count].0)
    }

    /// Whether a branch on `r` only chooses between `r + |d|` and `r` for one parameter. With the
    /// floored remainder in place of `r`, it then always takes the way that passes that on.
    fn branched(&self) -> bool {
        let dfg = &self.facts.func.dfg;
        let users =
            self.known.iter().flat_map(|&(value, _)| self.facts.uses.of(value).take(MOST_STEPS));
        let mut branches = users.filter(|&user| {
            dfg.insts[user].opcode() == Opcode::Brif && self.facts.is_reachable(user)
        });
        let Some(branch) = branches.next() else { return false };
        let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|case| self.way(branch, case)) else {
            return false;
        };
        let passed =
            |index: usize| match [a, b, c].map(|edge| edge.argument(self.facts.func, index)) {
                [Some(x), Some(y), Some(z)] => Some([x, y, z]),
                _ => None,
            };
        let is_unaffected = |index: usize| {
            passed(index).is_some_and(|[x, y, z]| x == y && y == z && self.forms(x).is_none())
        };
        let is_floored = |index: usize| {
            let forms = [0, 1, 2].map(|case| self.form(passed(index)?[case], case));
            matches!(forms, [Some(x), Some(y), Some(z)] if self.is_floored([x, y, z]))
        };
        let mut parameters = 0..dfg.num_block_params(a.to);
        let has_divide = |&(value, _): &(Value, _)| {
            !is_pure(self.facts.func, dfg.value_def(value).unwrap_inst())
        };
        a.to == b.to
            && b.to == c.to
            && a != c
            && parameters.clone().any(is_floored)
            && parameters.all(|index| is_floored(index) || is_unaffected(index))
            && !self.known[1..].iter().any(has_divide)
            && self.is_closed(self.known.len(), &[branch, a.branch, b.branch, c.branch])
    }

    /// The edge by which a case leaves the branch, or the block of pure steps that it leads to.
    fn way(&self, branch: Inst, case: usize) -> Option<Edge> {
        let (func, structure) = (self.facts.func, self.facts.structure);
        let edge = |inst: Inst, index: u32| {
            let to = destinations(func, inst)[index as usize].block(&func.dfg.value_lists);
            structure
                .edges_into(to)
                .take(MOST_EDGES)
                .find(|edge| edge.branch == inst && edge.index == index)
                .copied()
        };
        let condition = self.form(func.dfg.inst_args(branch)[0], case)?;
        let taken = edge(branch, u32::from(!is_set(condition.range)?))?;
        let effect =
            func.layout.block_insts(taken.to).take(MOST_STEPS).find(|&inst| !is_pure(func, inst));
        let is_detour = structure.edges_into(taken.to).nth(1).is_none()
            && func.dfg.num_block_params(taken.to) == 0;
        match effect {
            Some(jump) if is_detour && func.dfg.insts[jump].opcode() == Opcode::Jump => {
                edge(jump, 0)
            }
            _ => Some(taken),
        }
    }
}

/// Whether a condition is other than zero, if its range says.
fn is_set(range: Range) -> Option<bool> {
    if range.contains(0) { range.as_constant().map(|_| false) } else { Some(true) }
}
