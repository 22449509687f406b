//! Proposals for a numerator that stays near its divisor: an index that wraps, a sum of residues, or
//! a loop counter. They need no reciprocal.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{mask, sign_bit};
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question, Shape};

use super::edits::{Operands, Premise, Stepped};
use super::groups::Group;
use super::hoisting::Target;
use super::proposal::Proposal;
use crate::facts::{Facts, Term};
use crate::ir::insts::definition;

/// The most steps of a second counter on one trip, and the most that are guessed to stay in a ring.
const MOST_STEPS: u128 = 8;
/// How many operations deep a numerator is read as a sum.
const MOST_DEPTH: u32 = 3;

pub(super) struct Rings<'a> {
    pub facts: &'a Facts<'a>,
    pub group: &'a Group,
    pub plain: &'a Proposal,
}

#[derive(Default)]
struct Terms {
    added: Vec<Value>,
    subtracted: Vec<Value>,
    divisors: u32,
    offset: u128,
}

impl Terms {
    /// Counts a divisor, whose constant part was in the offset.
    fn take_divisor(&mut self, constant: u128, width: u32) {
        self.divisors += 1;
        self.offset = self.offset.wrapping_sub(constant) & mask(width);
    }
}

impl Rings<'_> {
    fn shaped(&self, shape: Shape, factor: Option<Value>) -> Proposal {
        Proposal::new(
            Question { shape, ..self.plain.question },
            Operands { factor, ..self.plain.operands },
        )
    }

    fn range(&self, value: Value) -> Range {
        self.facts.range(value, self.group.point())
    }

    /// The least and greatest size of the divisor.
    fn sizes(&self) -> (u128, u128) {
        let Question { ty, divisor, .. } = self.plain.question;
        divisor.range(ty.width).magnitudes(ty.signed)
    }

    fn is_below(&self, value: Value) -> bool {
        let Question { ty, divisor, .. } = self.plain.question;
        match divisor {
            Divisor::Constant(_) => self.range(value).unsigned().1 < self.sizes().0,
            _ => self.facts.is_below(
                value,
                self.plain.operands.divisor,
                ty.signed,
                self.group.point(),
            ),
        }
    }

    pub fn proved(&self) -> Option<Proposal> {
        let (question, numerator) = (self.plain.question, self.plain.operands.numerator);
        let (base, offset) = self.facts.offset(numerator);
        if offset == 1 && !question.want.has_quotient() && self.is_below(base) {
            return Some(self.shaped(Shape::Successor, Some(base)));
        }
        // By a constant, the numerator's range says all the rest.
        question.divisor.as_constant().is_none().then_some(())?;
        if self.is_below(numerator) {
            return Some(self.shaped(Shape::Reduced, None));
        }
        let (least, most) = self.sizes();
        let is_positive = !question.ty.signed || question.range.is_non_negative();
        let is_sum = || match definition(self.facts.func, numerator) {
            // A sum that wraps unsigned only gets smaller.
            Some((Opcode::Iadd, terms)) => {
                (is_positive || most <= sign_bit(question.ty.width) / 2)
                    && terms.iter().all(|&term| self.is_below(term))
            }
            _ => false,
        };
        ((is_positive && question.range.unsigned().1 / 2 < least) || is_sum())
            .then(|| self.shaped(Shape::BelowTwice, None))
    }

    /// An index or a counter plus a small step, a residue plus another, or any sum that adds the divisor itself,
    /// which a program does to keep a difference of residues from being negative.
    pub fn guessed(&self) -> Option<Proposal> {
        let (facts, question) = (self.facts, self.plain.question);
        let Operands { numerator, divisor, .. } = self.plain.operands;
        let is_candidate =
            self.group.innermost.is_some() || question.divisor.as_constant().is_none();
        (is_candidate
            && !question.want.has_quotient()
            && !question.floored
            && question.ty.width <= 64)
            .then_some(())?;
        let result = self.group.leader().result(facts.func);
        let is_residue = |value: Value| facts.is_likely_remainder(value, divisor, result);
        let Terms { added, subtracted, divisors, offset } = self.terms()?;
        let constant = question.divisor.as_constant().map(|bits| question.ty.magnitude(bits));
        // Clang moves constants into the start of a counter.
        let starts = added.iter().filter_map(|&each| facts.constant(facts.counter(each)?.start));
        let first = starts.fold(offset, u128::wrapping_add) & mask(question.ty.width);
        let is_near = [offset, first]
            .into_iter()
            .any(|offset| offset.min(question.ty.negate(offset)) <= MOST_STEPS);
        let is_likely = match (divisors, &added[..], &subtracted[..]) {
            (0, &[index], []) if constant.is_none() && facts.likely_spans(index, divisor) => {
                first <= MOST_STEPS
            }
            (0, &[index], []) => (1..=MOST_STEPS).contains(&offset) && is_residue(index),
            (0, &[a, b], []) => offset == 0 && is_residue(a) && is_residue(b) && self.keeps_signs(),
            (1, &[a], _) if constant.is_some() => {
                is_near
                    && subtracted.len() <= 1
                    && subtracted.iter().chain([&a]).any(|&each| is_residue(each))
                    && self.may_be_residue(a)
            }
            (1, [_] | [_, _], [] | [_]) | (1, [], [_]) => is_near && constant.is_none(),
            _ => false,
        };
        is_likely.then_some(())?;

        let (base, step) = facts.offset(numerator);
        let (proposal, guess) = match constant {
            Some(d) => {
                let most =
                    d.checked_mul(2).filter(|&twice| twice <= sign_bit(question.ty.width))? - 1;
                let bound = Range::from_unsigned(question.ty.width, 0, most);
                let range =
                    question.range.intersect(bound).filter(|&range| range != question.range)?;
                (
                    Proposal::new(Question { range, ..question }, self.plain.operands),
                    Premise::Within(numerator, bound),
                )
            }
            None if step == 1 && divisors == 0 => {
                (self.shaped(Shape::Successor, Some(base)), Premise::Below(base))
            }
            None => (self.shaped(Shape::BelowTwice, None), Premise::BelowTwice(numerator)),
        };
        Some(Proposal { guesses: vec![guess], ..proposal })
    }

    /// The numerator as a sum and difference of values, of which some may be the divisor.
    fn terms(&self) -> Option<Terms> {
        let (facts, Question { ty, divisor: kind, .. }) = (self.facts, self.plain.question);
        let Operands { numerator, divisor, .. } = self.plain.operands;
        let (base, beyond) = facts.offset(divisor);
        let opens = |value: Value| {
            matches!(definition(facts.func, value), Some((Opcode::Iadd | Opcode::Isub, _)))
                && !facts.same(value, base)
                && !facts.is_written_out(value)
        };
        let sum = facts.sum(numerator, MOST_DEPTH, &opens);
        let mut terms = Terms { offset: sum.offset, ..Terms::default() };
        for (term, multiple) in sum.terms {
            match (term, multiple) {
                (Term::Value(value), 1) if facts.likely_same(value, base) => {
                    terms.take_divisor(beyond, ty.width)
                }
                (Term::Value(value), 1) => terms.added.push(value),
                (Term::Value(value), all) if all == mask(ty.width) => terms.subtracted.push(value),
                _ => return None,
            }
        }
        let constant = kind.as_constant().map(|bits| ty.magnitude(bits));
        if let Some(d) = constant.filter(|&d| terms.offset == d || terms.offset == d - 1) {
            terms.take_divisor(d, ty.width);
        }
        Some(terms)
    }

    /// A residue by this divisor, or a value that is read from memory where others are stored.
    fn may_be_residue(&self, value: Value) -> bool {
        let divisor = self.plain.operands.divisor;
        let mut results = self
            .facts
            .neighbours(self.group.leader().divide)
            .map(|inst| self.facts.func.dfg.first_result(inst));
        results.any(|site| self.facts.is_likely_remainder(value, divisor, site))
    }

    fn keeps_signs(&self) -> bool {
        !self.plain.question.ty.signed || self.facts.keeps_signs(self.group.leader().divide)
    }

    /// `i % d` for a counter `i` and an invariant `d`. Unless `may_divide`, only from a small start.
    pub fn stepped(&self, may_divide: bool) -> Option<Proposal> {
        let (facts, question) = (self.facts, self.plain.question);
        let Divisor::Varying(sizes) = question.divisor else { return None };
        let (base, offset) = facts.disjoint_offset(self.plain.operands.numerator);
        let counter =
            facts.counter(base).filter(|counter| Some(counter.of) == self.group.innermost)?;
        let step = u128::try_from(counter.step)
            .ok()
            .filter(|&step| step <= MOST_STEPS && offset <= step)?;
        let is_plain_branch =
            |inst| matches!(facts.func.dfg.insts[inst].opcode(), Opcode::Jump | Opcode::Brif);
        let limit = mask(question.ty.width - u32::from(question.ty.signed));
        let stays_in_type =
            |point, rise: u128| facts.range(base, point).unsigned().1 <= limit - rise;
        let is_sound = stays_in_type(self.group.point(), offset)
            && facts.structure.back_edges(counter.of).all(|edge| {
                is_plain_branch(edge.branch)
                    && (stays_in_type(edge.point(), step) || facts.never_wraps(base, limit))
            });
        let small_start = facts.constant(counter.start).filter(|&start| start <= MOST_STEPS);
        let runs = facts.runs(self.group.block, &self.group.dependents).next()?.1;
        let pays = facts.runs_every_trip(self.group.block, counter.of)
            && (small_start.is_some() || (may_divide && runs > 2.0));
        // A new parameter needs an argument on every edge, also from a block that is unreachable.
        let is_tidy = facts.uses.entered_from_unreachable.binary_search(&counter.of.0).is_err();
        (is_sound && pays && is_tidy && !question.want.has_quotient()).then_some(())?;

        let may_guess = may_divide && self.group.may_be_guarded();
        let target = Target::new(facts, self.plain.operands.divisor, counter.of, may_guess)?;
        let mut proposal = target.propose(self.plain, sizes)?;
        proposal.stepped = Some(Stepped {
            counter: base,
            start: facts.invariant(counter.start, counter.of)?,
            small_start: small_start.map(|start| start as usize),
            step: step as usize,
            offset: offset as usize,
        });
        proposal.question.shape = Shape::Successor;
        proposal.question.range = Range::full(question.ty.width);
        Some(proposal)
    }
}
