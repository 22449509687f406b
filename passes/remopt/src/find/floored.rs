//! The floored remainder by a constant, in whatever way it is spelled.
//!
//! ```text
//! v2 = srem v0, 7
//! v3 = icmp slt v2, 0
//! v4 = iadd v2, 7
//! v5 = select v3, v4, v2      =>      v5 = the remainder of v0 in 0..7
//! ```
//!
//! It is the value that `signs` finds to be `r + |d|`, `r` and `r` in its three cases. Where a branch
//! makes the choice, it is the argument of the block where the two ways meet. Only that value or
//! argument is replaced: `v2` stays the truncated remainder, and goes once nothing uses it.

use cranelift_codegen::ir::{Inst, Opcode, Value};

use super::diamonds::Diamond;
use super::divide::Divide;
use super::signs::{Evaluation, Form, MAX_STEPS};
use crate::facts::Facts;
use crate::ir::insts::only_result;

pub(super) struct Floored {
    /// The absolute value of the divisor.
    pub size: u128,
    pub end: End,
}

/// Where the floored remainder appears.
pub(super) enum End {
    /// A value, and the divides after the first that lead to it, as in `(r + 7) % 7`.
    Value(Value, Vec<Divide>),
    Arguments(Diamond),
}

struct Matcher<'a> {
    facts: &'a Facts<'a>,
    evaluation: Evaluation<'a>,
}

/// Matches a remainder whose only use is to be floored.
pub(super) fn find(facts: &Facts<'_>, remainder: Divide) -> Option<Floored> {
    let matcher = Matcher { facts, evaluation: Evaluation::new(facts, remainder)? };
    let end = matcher.straight().or_else(|| matcher.branched())?;
    Some(Floored { size: matcher.evaluation.size as u128, end })
}

impl Matcher<'_> {
    fn is_floored(&self, forms: [Form; 3]) -> bool {
        forms.map(|form| form.offset) == [Some(self.evaluation.size), Some(0), Some(0)]
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        self.evaluation.known.iter().map(|&(value, _)| value)
    }

    /// Whether the first `count` values are used only by one another, the next value, and `others`.
    fn is_closed(&self, count: usize, others: &[Inst]) -> bool {
        let is_inside = |user: Inst| {
            let result = only_result(self.facts.func, user);
            others.contains(&user) || self.values().take(count + 1).any(|it| Some(it) == result)
        };
        self.values().take(count).all(|value| self.facts.uses.of(value).all(is_inside))
    }

    /// The divides among the `count` values after the remainder.
    fn divides(&self, count: usize) -> Vec<Divide> {
        let func = self.facts.func;
        let insts =
            self.values().skip(1).take(count).filter_map(|it| func.dfg.value_def(it).inst());
        insts.filter_map(|inst| Divide::of(func, inst)).collect()
    }

    /// The first value that is the floored remainder, and whose steps have no other use.
    fn straight(&self) -> Option<End> {
        let known = &self.evaluation.known;
        let is_end = |&at: &usize| self.is_floored(known[at].1) && self.is_closed(at, &[]);
        let end = (0..known.len()).find(is_end)?;
        Some(End::Value(known[end].0, self.divides(end)))
    }

    /// The branch on the remainder, if all that it does is to pass the floored one on.
    fn branched(&self) -> Option<End> {
        let (facts, evaluation) = (self.facts, &self.evaluation);
        let mut users = self.values().flat_map(|value| facts.users(value, MAX_STEPS));
        let branch = users.find(|&user| facts.func.dfg.insts[user].opcode() == Opcode::Brif)?;
        let conditions = evaluation.forms(facts.func.dfg.inst_args(branch)[0])?;
        let passed = |values: [Value; 2], case: usize| {
            evaluation.form(values[usize::from(!conditions[case].is_set()?)], case)
        };
        let is_floored = |values: [Value; 2]| {
            matches!([0, 1, 2].map(|case| passed(values, case)),
                [Some(a), Some(b), Some(c)] if self.is_floored([a, b, c]))
        };
        let diamond = Diamond::find(facts, branch, is_floored)?;

        // Any other use would keep the divide alive, also as another argument of the same branch.
        let exits = diamond.ways.map(|way| way.exit.0);
        let is_exit = |user: &Inst| *user == branch || exits.contains(user);
        let count = evaluation.known.len();
        let passes_only_floored = || {
            let chosen = diamond.chosen.iter().flat_map(|choice| choice.values);
            let expected = 1 + chosen.filter(|&value| evaluation.forms(value).is_some()).count();
            self.values().flat_map(|value| facts.uses.of(value)).filter(is_exit).count() == expected
        };
        let is_alone = self.divides(count).is_empty()
            && self.is_closed(count, &[branch, exits[0], exits[1]])
            && passes_only_floored();
        is_alone.then_some(End::Arguments(diamond))
    }
}
