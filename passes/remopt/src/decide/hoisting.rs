//! Proposals with a reciprocal ahead of a loop, and how often it would be used.
//!
//! ```text
//!                                       v9 = udiv.i64 -1, (v1, or 1 if that is 0)
//!     jump block1                       jump block1
//! block1:                       =>  block1:
//!                                       trapnz (v1 == 0), int_divz
//!     v3 = urem v2, v1                  v3 = (multiplies by v9 and v1)
//! ```
//!
//! The set-up cannot trap, and the site keeps its own traps. So the result is right however seldom
//! the site runs. A divisor that is only guessed to be invariant is compared with the guess on each
//! trip.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Type, Value};
use remopt_core::arith::bits::{IntType, mask};
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question};
use remopt_core::recipe::Input;

use super::edits::Premise;
use super::groups::Group;
use super::proposal::{Basis, Context, Hoist, Proposal};
use super::rings::Rings;
use super::{products, words};
use crate::find::Divide;
use crate::ir::insts::without_operands;
use crate::ir::{Formula, FormulaTerm, Loop, Map};
use crate::trace::decline;

/// From this many runs on, a reciprocal that takes a long division is worth its better recipe. The
/// figure is a judgement.
const LONG_RUN: f32 = 64.0;

/// The loop that a reciprocal would leave, and how the divisor is known ahead of it.
#[derive(Clone)]
pub(super) struct Target {
    ahead_of: Loop,
    basis: Basis,
}

#[derive(Default)]
pub(super) struct Hoisting {
    /// By the group's first divide, each with its position in `runs`.
    targets: Map<Inst, (Target, usize)>,
    /// Groups share a reciprocal if they compute their divisors alike ahead of one loop.
    positions: Map<(Loop, Formula), usize>,
    /// The likely runs of all the groups that would share one.
    runs: Vec<f32>,
}

impl Target {
    pub fn new(cx: Context<'_>, group: &Group, ahead_of: Loop, may_guess: bool) -> Option<Self> {
        let Divide { divisor, ty: IntType { signed, .. }, .. } = group.leader().first;
        let ty = cx.facts.func.dfg.value_type(divisor);
        let basis = match cx.facts.invariant(divisor, ahead_of) {
            Some(invariant) => Basis::Proved(invariant),
            None if may_guess && ty.bits() <= 64 && !cx.options.constant_time => {
                let guess = cx.estimates.steady_preview(divisor, ahead_of)?;
                Basis::Guessed(without_traps(guess, ty, signed))
            }
            None => return None,
        };
        Some(Self { ahead_of, basis })
    }

    pub fn innermost(cx: Context<'_>, group: &Group) -> Option<Self> {
        let around = group.innermost.filter(|_| group.constant.is_none())?;
        Self::new(cx, group, around, group.allows_fallback_divide())
            .or_else(|| decline!("{group}: no reciprocal: the divisor may change in {around}"))
    }

    fn is_guessed(&self) -> bool {
        matches!(self.basis, Basis::Guessed(_))
    }

    /// The plain proposal with its divisor, which is in `range`, known ahead of the loop.
    pub fn propose(&self, plain: &Proposal, range: Range) -> Option<Proposal> {
        let IntType { width, signed } = plain.question.ty;
        let guesses = Range::from_unsigned(width, 1, mask(width) - u128::from(signed));
        let range = if self.is_guessed() { range.intersect(guesses)? } else { range };
        let Self { ahead_of, basis } = self.clone();
        Some(Proposal {
            question: Question { divisor: Divisor::Invariant(range), ..plain.question },
            hoist: Some(Hoist { ahead_of, input: Input::Divisor, basis }),
            ..plain.clone()
        })
    }
}

/// The guess, with 1 in place of 0 and -2 in place of a signed -1. Comparing the divisor with it
/// then also tests for the divisors that can trap.
fn without_traps(mut guess: Formula, ty: Type, signed: bool) -> Formula {
    let below_all_ones = (mask(ty.bits()) - 1) as i64;
    let limits =
        [(Opcode::Umax, 1)].into_iter().chain(signed.then_some((Opcode::Umin, below_all_ones)));
    for (opcode, bits) in limits {
        let last = guess.terms().len() - 1;
        let constant = InstructionData::UnaryImm { opcode: Opcode::Iconst, imm: bits.into() };
        let constant = guess.add(FormulaTerm::Computed(constant, ty, Vec::new()));
        let data = InstructionData::Binary { opcode, args: [Value::from_u32(0); 2] };
        guess.add(FormulaTerm::Computed(without_operands(data), ty, vec![last, constant]));
    }
    guess
}

impl Hoisting {
    pub fn add(&mut self, cx: Context<'_>, group: &Group) {
        let (first, always) = (group.leader().first, cx.options.hoisting() == Some(true));
        let Some(innermost) = Target::innermost(cx, group) else { return };
        let levels = cx.estimates.runs(group.block, &group.dependents);
        let targets = levels.map_while(|(around, runs)| {
            Some((Target::new(cx, group, around, innermost.is_guessed())?, runs))
        });
        // Hoisting out of one more loop is a loss if most of that loop's trips skip the site.
        let best =
            targets.reduce(|inner, outer| if always || outer.1 >= inner.1 { outer } else { inner });
        let Some((target, runs)) = best else { return };
        log::trace!(
            "{group}: the divisor is {} invariant in {}; likely runs: {runs}",
            if target.is_guessed() { "guessed to be" } else { "proved" },
            target.ahead_of
        );
        let formula = match &target.basis {
            Basis::Guessed(formula) => Some(formula.clone()),
            Basis::Proved(_) => cx.facts.preview(first.divisor, target.ahead_of, &|_| None),
        };
        let key = (target.ahead_of, formula.unwrap_or_default());
        let position = *self.positions.entry(key).or_insert(self.runs.len());
        self.runs.resize(self.positions.len(), 0.0);
        self.runs[position] += runs;
        self.targets.insert(first.inst, (target, position));
    }

    pub fn has_target(&self, group: &Group) -> bool {
        self.targets.contains_key(&group.leader().first.inst)
    }

    /// The plain hoisted proposal, and any that also guesses smaller operands.
    pub fn proposals(&self, cx: Context<'_>, group: &Group, plain: &Proposal) -> Vec<Proposal> {
        let (Some((target, position)), Divisor::Varying(range)) =
            (self.targets.get(&group.leader().first.inst), plain.question.divisor)
        else {
            return Vec::new();
        };
        let is_idle = cx.options.hoisting().is_none()
            && plain.question.ty.width <= 64
            && group.innermost.is_some_and(|around| cx.estimates.hides_divider(around));
        if is_idle {
            log::trace!("{group}: no reciprocal: the loop's other work hides the divider");
            return Vec::new();
        }
        let Some(mut hoisted) = target.propose(plain, range) else {
            return Vec::new();
        };
        let runs = self.runs[*position];
        hoisted.runs = (cx.options.hoisting() != Some(true)).then_some(runs);
        hoisted.question.setting.runs_long = runs >= LONG_RUN;
        let narrowed = match plain.question.ty.width {
            128 => words::small_modulus(&hoisted),
            _ => non_negative(cx, group, &hoisted),
        };
        let from_parts = products::by_invariant(cx, group, &hoisted);
        let ring = Rings { cx, group, plain: &hoisted }.guessed_beside_reciprocal();
        [hoisted].into_iter().chain([narrowed, from_parts, ring].into_iter().flatten()).collect()
    }
}

/// The guess that the operands of a signed quotient are not negative, if that is likely and
/// unproved.
fn non_negative(cx: Context<'_>, group: &Group, hoisted: &Proposal) -> Option<Proposal> {
    let (ty, numerator) = (hoisted.question.ty, group.leader().first.numerator);
    if !ty.signed
        || !hoisted.question.want.has_quotient()
        || !cx.estimates.is_likely_non_negative(numerator, group.point())
    {
        return None;
    }
    // The test for a positive divisor takes the place of that for zero.
    let [numerators, divisors] =
        [0, 1].map(|low| Range::from_unsigned(ty.width, low, mask(ty.width - 1)));
    let (Proposal { question, operands, .. }, mut guesses) = (hoisted, hoisted.guesses.clone());
    let mut guess = |value: Value, known: Range, bound: Range| {
        guesses.extend((!known.is_within(bound)).then_some(Premise::Within(value, bound)));
        known.intersect(bound)
    };
    let range = guess(operands.numerator, question.range, numerators)?;
    let divisors = guess(operands.divisor?, question.divisor.range(question.ty.width), divisors)?;
    let question = Question { range, divisor: Divisor::Invariant(divisors), ..*question };
    (guesses.len() > hoisted.guesses.len()).then(|| Proposal {
        question,
        guesses,
        ..hoisted.clone()
    })
}
