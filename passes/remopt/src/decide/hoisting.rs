//! Proposals with a reciprocal ahead of a loop, and how often it would be used.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};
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

/// From this many runs on, a reciprocal that takes a long division is worth its better recipe.
const LONG_RUN: f32 = 64.0;

/// The loop that a reciprocal would leave, and the divisor ahead of it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Target {
    ahead_of: Loop,
    divisor: Invariant,
    /// The loop could change the divisor, so the site must compare.
    is_guessed: bool,
}

#[derive(Default)]
pub(super) struct Hoisting {
    targets: Map<Inst, Target>,
    /// The likely runs of all the groups that would share one.
    runs: Map<Target, f32>,
}

impl Target {
    pub fn new(facts: &Facts<'_>, divisor: Value, ahead_of: Loop, may_guess: bool) -> Option<Self> {
        let proved = facts.invariant(divisor, ahead_of);
        let is_guessed = proved.is_none();
        let guess = || may_guess.then(|| facts.likely_invariant_divisor(divisor, ahead_of))?;
        Some(Self { ahead_of, divisor: proved.or_else(guess)?, is_guessed })
    }

    pub fn innermost(facts: &Facts<'_>, group: &Group) -> Option<Self> {
        let around = group.innermost.filter(|_| group.constant.is_none())?;
        Self::new(facts, group.leader().divisor, around, group.may_be_guarded())
    }

    /// The plain proposal with its divisor, which is in `range`, known ahead of the loop.
    pub fn propose(&self, plain: &Proposal, range: Range) -> Option<Proposal> {
        let zero = Range::constant(range.width(), 0);
        let range = if self.is_guessed { range.given(Cond::Ne, zero)? } else { range };
        let guess = self.is_guessed.then_some(Premise::Unchanged(plain.operands.divisor));
        let (ahead_of, value) = (self.ahead_of, self.divisor.clone());
        Some(Proposal {
            question: Question { divisor: Divisor::Invariant(range), ..plain.question },
            set_up: Some(SetUp { ahead_of, input: Input::Divisor, value }),
            guesses: guess.into_iter().collect(),
            ..plain.clone()
        })
    }
}

impl Hoisting {
    pub fn add(&mut self, facts: &Facts<'_>, group: &Group, always: bool) {
        let divisor = group.leader().divisor;
        let Some(Target { is_guessed, .. }) = Target::innermost(facts, group) else { return };
        let levels = facts.runs(group.block, &group.dependents);
        let targets = levels.map_while(|(around, runs)| {
            Some((Target::new(facts, divisor, around, is_guessed)?, runs))
        });
        // Leaving one more loop loses where most of its trips skip the site.
        let best =
            targets.reduce(|inner, outer| if always || outer.1 >= inner.1 { outer } else { inner });
        if let Some((target, runs)) = best {
            *self.runs.entry(target.clone()).or_default() += runs;
            self.targets.insert(group.leader().divide, target);
        }
    }

    pub fn has_target(&self, group: &Group) -> bool {
        self.targets.contains_key(&group.leader().divide)
    }

    /// The plain hoisted proposal, and any that also guesses smaller operands.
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
        let Some(mut hoisted) = target.propose(plain, range) else { return Vec::new() };
        hoisted.runs = (!always).then(|| self.runs[target]);
        hoisted.question.setting.runs_long = self.runs[target] >= LONG_RUN;
        let narrowed = likely_bounds(facts, group, &hoisted.question)
            .and_then(|(numerators, divisors)| narrow(&hoisted, numerators, divisors));
        [hoisted].into_iter().chain(narrowed).collect()
    }
}

/// Bounds on the numerator and the divisor that would allow a faster recipe.
fn likely_bounds(facts: &Facts<'_>, group: &Group, question: &Question) -> Option<(Range, Range)> {
    let (ty, leader) = (question.ty, group.leader());
    let from = |low: u128, bits: u32| Range::from_unsigned(ty.width, low, mask(bits));
    let (any, not_negative) = (Range::full(ty.width), from(0, ty.width - 1));
    group.may_be_guarded().then_some(())?;
    match (ty.width, question.want.has_quotient()) {
        (128, false) => Some((any, from(0, FAST_MODULUS_BITS))),
        (64, false) if ty.signed && is_modular(facts, group) => Some((not_negative, any)),
        // The test for a positive divisor takes the place of that for zero.
        (..=64, true)
            if ty.signed && facts.is_likely_non_negative(leader.numerator, group.point()) =>
        {
            Some((not_negative, from(1, ty.width - 1)))
        }
        _ => None,
    }
}

/// The proposal with guards for the bounds, if it needs any.
fn narrow(hoisted: &Proposal, numerators: Range, divisors: Range) -> Option<Proposal> {
    let (Proposal { question, operands, .. }, mut guesses) = (hoisted, hoisted.guesses.clone());
    let mut guess = |value: Value, known: Range, bound: Range| {
        guesses.extend((!known.is_within(bound)).then_some(Premise::Within(value, bound)));
        known.intersect(bound)
    };
    let range = guess(operands.numerator, question.range, numerators)?;
    let divisors = guess(operands.divisor, question.divisor.range(question.ty.width), divisors)?;
    let question = Question { range, divisor: Divisor::Invariant(divisors), ..*question };
    (guesses.len() > hoisted.guesses.len()).then(|| Proposal {
        question,
        guesses,
        ..hoisted.clone()
    })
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
    operands(leader.numerator).into_iter().flat_map(operands).any(is_residue)
        && facts.keeps_signs(leader.divide)
}
