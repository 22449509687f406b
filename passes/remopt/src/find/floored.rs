//! Floored and Euclidean quotients and remainders by a constant, in whatever way they are spelled.
//!
//! ```text
//! v2 = sdiv v0, 7
//! v3 = srem v0, 7
//! v4 = icmp slt v3, 0
//! v5 = select v4, v2 - 1, v2      =>      v5 = v0 / 7, rounded down
//! v6 = select v4, v3 + 7, v3              v6 = the remainder of v0 in 0..7
//! ```
//!
//! `signs` finds the values that are such results, and `choices` the arguments of blocks. These are
//! the *ends*. Only they are replaced: `v2` and `v3` stay the truncated results, and go once nothing
//! uses them. An end is dropped if a divide that it rests on would stay, since it then gains nothing.

use cranelift_codegen::ir::{Inst, Value};

use super::choices::{self, Choice};
use super::diamonds::{Diamond, destination};
use super::divide::Divide;
use super::division::Rounded;
use super::roots::{self, Root};
use super::signs::Evaluation;
use crate::facts::Facts;
use crate::ir::arguments;
use crate::ir::insts::only_result;
use crate::trace::decline;

pub(super) struct Floored {
    /// It has the numerator, and dominates the ends.
    pub root: Divide,
    /// The absolute value of the divisor.
    pub size: u128,
    /// All that the ends rest on.
    pub divides: Vec<Divide>,
    /// There is at least one.
    pub ends: Vec<(Rounded, End)>,
    /// Whether anything but the ends uses the numerator.
    pub numerator_is_live: bool,
}

/// Where a floored result appears.
pub(super) enum End {
    Value(Value),
    /// For this parameter of the join.
    Argument(Diamond, usize),
}

impl End {
    /// The value that is the result. A parameter is only that if no other edge leads to its block.
    pub fn value(&self, facts: &Facts<'_>) -> Option<Value> {
        let dfg = &facts.func.dfg;
        match self {
            Self::Value(value) => Some(*value),
            Self::Argument(diamond, parameter) => {
                let join = destination(facts.func, diamond.exits[0]).block(&dfg.value_lists);
                let has_others =
                    facts.structure.edges_into(join).nth(diamond.exits.len()).is_some();
                (!has_others).then(|| dfg.block_params(join)[*parameter])
            }
        }
    }
}

struct Matcher<'a> {
    facts: &'a Facts<'a>,
    evaluation: Evaluation<'a>,
    /// For each known value, whether it is still taken for an end.
    is_end: Vec<bool>,
    choices: Vec<Choice>,
}

/// Matches a signed divide that only serves to compute floored results, with the `later` ones that
/// do.
pub(super) fn find(
    facts: &Facts<'_>,
    first: Divide,
    later: &[Divide],
    is_taken: &dyn Fn(Inst) -> bool,
) -> Option<Floored> {
    let size = first.ty.signed.then(|| first.constant_size(facts))?.filter(|&size| size > 1)?;
    roots::find(facts, first, later).into_iter().find_map(|Root { divide: root, partners }| {
        let divides = [vec![first], partners].concat();
        let mut evaluation = Evaluation::new(facts, (root, size), &divides, is_taken);
        let choices = choices::find(facts, root, &mut evaluation, is_taken);
        let is_end: Vec<bool> = evaluation.known.iter().map(|it| it.rounded.is_some()).collect();
        if !is_end.contains(&true) && choices.is_empty() {
            decline!("{}: not floored: no value near it is a floored result", first.result);
        }
        // Code goes ahead of a branch only in place of it.
        let is_placed =
            root.inst == first.inst || choices.iter().any(|it| it.diamond.branch == root.inst);
        let floored =
            Matcher { facts, evaluation, is_end, choices }.finish(root).filter(|_| is_placed)?;
        if floored.divides.iter().all(|divide| divide.inst != first.inst) {
            decline!("{}: not floored: a truncated result is needed too", first.result);
        }
        Some(floored)
    })
}

impl Matcher<'_> {
    fn finish(mut self, root: Divide) -> Option<Floored> {
        let goes = loop {
            let goes = self.going();
            if !self.drop_ends(&goes) {
                break goes;
            }
        };
        let (func, known) = (self.facts.func, &self.evaluation.known);
        // An end that only other ends use needs no new value.
        let is_wanted =
            |index: usize| self.is_end[index] && !self.is_spent(known[index].value, &goes);
        let mut is_source: Vec<bool> = (0..known.len()).map(is_wanted).collect();
        let mut ends = Vec::new();
        for (known, _) in known.iter().zip(&is_source).filter(|&(_, &is_wanted)| is_wanted) {
            ends.push((known.rounded?, End::Value(known.value)));
        }
        for Choice { diamond, results } in &self.choices {
            let arguments = diamond.chosen.iter().map(|&it| End::Argument(diamond.clone(), it));
            ends.extend(results.iter().copied().zip(arguments));
            self.read_by(diamond).for_each(|index| is_source[index] = true);
        }
        for index in (0..known.len()).rev() {
            if is_source[index] {
                self.operands(known[index].inst).for_each(|operand| is_source[operand] = true);
            }
        }
        let sources = known.iter().zip(&is_source).filter(|&(_, &is_source)| is_source);
        let divides = sources.filter_map(|(known, _)| Divide::of(func, known.inst)).collect();
        let numerator_is_live = !self.is_spent(root.numerator, &goes);
        Some(Floored { root, size: self.evaluation.size, divides, ends, numerator_is_live })
    }

    /// The positions of the known operands.
    fn operands(&self, inst: Inst) -> impl Iterator<Item = usize> {
        let operands = self.facts.func.dfg.inst_args(inst).iter();
        operands.filter_map(|&operand| self.evaluation.position(operand))
    }

    /// The positions of the known values that have a part in the diamond's choice.
    fn read_by(&self, diamond: &Diamond) -> impl Iterator<Item = usize> {
        let func = self.facts.func;
        let results = diamond.insts(func).filter_map(|inst| only_result(func, inst));
        let passed = diamond.exits.iter().flat_map(move |&exit| {
            let all = arguments(func, destination(func, exit)).enumerate();
            all.filter_map(|(index, value)| value.filter(|_| diamond.chosen.contains(&index)))
        });
        let values = results.chain(passed).filter_map(|value| self.evaluation.position(value));
        diamond.insts(func).flat_map(|inst| self.operands(inst)).chain(values)
    }

    /// For each known value, whether its instruction goes once the ends are replaced.
    fn going(&self) -> Vec<bool> {
        let mut goes = self.is_end.clone();
        for (index, known) in self.evaluation.known.iter().enumerate().rev() {
            goes[index] = goes[index] || self.is_spent(known.value, &goes);
        }
        goes
    }

    /// Whether the value has uses, and all of them go.
    fn is_spent(&self, value: Value, goes: &[bool]) -> bool {
        let func = self.facts.func;
        let mut users = self.facts.uses.of(value).peekable();
        let user_goes = |user: Inst| {
            let known = only_result(func, user).and_then(|it| self.evaluation.position(it));
            known.is_some_and(|index| goes[index])
                || self.choices.iter().any(|Choice { diamond, .. }| {
                    diamond.holds(func, user) && !diamond.hands_on(func, value)
                })
        };
        let is_inside = self.choices.iter().any(|choice| choice.diamond.defines(func, value));
        is_inside || (users.peek().is_some() && users.all(user_goes))
    }

    /// Drops the ends that rest on a divide which stays, and tells whether there were any.
    fn drop_ends(&mut self, goes: &[bool]) -> bool {
        let mut is_held = vec![false; goes.len()];
        for (index, known) in self.evaluation.known.iter().enumerate() {
            let stays = !goes[index] && Divide::of(self.facts.func, known.inst).is_some();
            is_held[index] = stays || self.operands(known.inst).any(|operand| is_held[operand]);
        }
        let (mut choices, mut has_dropped) = (std::mem::take(&mut self.choices), false);
        choices.retain(|choice| {
            let is_kept = !self.read_by(&choice.diamond).any(|index| is_held[index]);
            has_dropped |= !is_kept;
            is_kept
        });
        self.choices = choices;
        for (is_end, is_held) in self.is_end.iter_mut().zip(is_held) {
            has_dropped |= *is_end && is_held;
            *is_end &= !is_held;
        }
        has_dropped
    }
}
