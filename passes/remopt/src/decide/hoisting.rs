//! Proposals with a reciprocal ahead of a loop, and how often it would be used.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question};
use remopt_core::recipe::Input;

use super::edits::{Premise, SetUp};
use super::groups::Group;
use super::proposal::Proposal;
use crate::facts::{Facts, Invariant};
use crate::ir::insts::definition;
use crate::ir::{Loop, Map};

/// A modulus of this many bits has a faster 128-bit recipe than one of a whole word.
const FAST_MODULUS_BITS: u32 = 62;

/// The loop that each group's reciprocal would leave.
#[derive(Default)]
pub(super) struct Hoisting {
    targets: Map<Inst, (Loop, Invariant)>,
    /// The likely runs of all the groups that would share one.
    runs: Map<(Loop, Invariant), f32>,
}

impl Hoisting {
    pub fn add(&mut self, facts: &Facts<'_>, group: &Group, always: bool) {
        let divisor = group.leader().divisor;
        if group.innermost.and_then(|around| facts.invariant(divisor, around)).is_none() {
            return;
        }
        let levels = facts.runs(group.block, &group.dependents);
        let invariant = levels
            .map_while(|(around, runs)| Some(((around, facts.invariant(divisor, around)?), runs)));
        // Leaving one more loop loses where most of its trips skip the site.
        let best = invariant
            .reduce(|inner, outer| if always || outer.1 >= inner.1 { outer } else { inner });
        if let Some((target, runs)) = best {
            *self.runs.entry(target.clone()).or_default() += runs;
            self.targets.insert(group.leader().divide, target);
        }
    }

    pub fn has_target(&self, group: &Group) -> bool {
        self.targets.contains_key(&group.leader().divide)
    }

    /// The plain hoisted proposal. At 128 bits another guesses a modulus below 2^62, and at 64 one
    /// guesses that modular arithmetic in a signed type has no negative values.
    pub fn proposals(
        &self,
        facts: &Facts<'_>,
        group: &Group,
        plain: &Proposal,
        always: bool,
    ) -> Vec<Proposal> {
        let (Some(target), Divisor::Varying(range)) =
            (self.targets.get(&group.leader().divide), plain.question.divisor)
        else {
            return Vec::new();
        };
        let (ahead_of, value) = target.clone();
        let propose = |range: Range, guesses: Vec<Premise>| Proposal {
            question: Question { divisor: Divisor::Invariant(range), ..plain.question },
            set_up: Some(SetUp { ahead_of, input: Input::Divisor, value: value.clone() }),
            runs: (!always).then(|| self.runs[target]),
            guesses,
            ..plain.clone()
        };
        let mut all = vec![propose(range, Vec::new())];
        if range.width() == 128 && !plain.question.want.has_quotient() {
            let bound = Range::from_unsigned(128, 0, mask(FAST_MODULUS_BITS));
            let guess = Premise::Within(plain.operands.divisor, bound);
            all.extend(
                range
                    .intersect(bound)
                    .filter(|&small| small != range)
                    .map(|small| propose(small, vec![guess])),
            );
        }
        let Question { ty, range: numerators, .. } = plain.question;
        if ty.width == 64 && ty.signed && !numerators.is_non_negative() && is_modular(facts, group)
        {
            let bound = Range::from_unsigned(64, 0, mask(63));
            let mut guessed =
                propose(range, vec![Premise::Within(plain.operands.numerator, bound)]);
            guessed.question.range = numerators.intersect(bound).unwrap_or(bound);
            all.push(guessed);
        }
        all
    }
}

/// Whether the numerator is a sum or product with a residue in it, whose sign the code trusts.
fn is_modular(facts: &Facts<'_>, group: &Group) -> bool {
    let leader = group.leader();
    let operands = |value: Value| match definition(facts.func, facts.source(value)) {
        Some((Opcode::Iadd | Opcode::Imul, operands)) => operands,
        _ => [value; 2],
    };
    let is_residue =
        |value: Value| facts.is_likely_remainder(value, leader.divisor, leader.result(facts.func));
    !group.want().has_quotient()
        && operands(leader.numerator).into_iter().flat_map(operands).any(is_residue)
        && facts.keeps_signs(leader.divide)
}
