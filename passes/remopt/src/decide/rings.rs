//! Proposals for a numerator that stays near its divisor: an index that wraps, or a sum of
//! residues. They need no reciprocal.
//!
//! ```text
//! v3 = iadd v2, 1
//! v4 = urem v3, v1      =>      v4 = select (v2 == v1 - 1), 0, v3      ; if v2 < v1
//! ```
//!
//! Below twice the divisor, the divisor comes off at most once. That bound is proved, or else a
//! guard tests it.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{mask, sign_bit};
use remopt_core::arith::range::Range;
use remopt_core::question::{Pace, Question, Shape};

use super::edits::{Operands, Premise};
use super::groups::Group;
use super::proposal::{Context, Proposal};
use crate::facts::Term;
use crate::find::Divide;
use crate::ir::insts::{definition, only_result};
use crate::trace::decline;

/// The longest step that is guessed to stay in a ring. It is a judgement, as are the next two
/// figures.
const MAX_STEPS: u128 = 8;
/// The greatest constant that a rising divisor is guessed to outgrow early in its loop.
const MAX_OUTGROWN: u128 = 1000;
/// A value of no more bits is probably a character or a digit.
const CHARACTER_BITS: u32 = 16;
/// How many operations deep a numerator is read as a sum. This only bounds work.
const MAX_DEPTH: u32 = 3;

pub(super) struct Rings<'a> {
    pub cx: Context<'a>,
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
        self.cx.facts.range(value, self.group.point())
    }

    /// The least and greatest size of the divisor.
    fn sizes(&self) -> (u128, u128) {
        let Question { ty, divisor, .. } = self.plain.question;
        divisor.range(ty.width).magnitudes(ty.signed)
    }

    fn is_below(&self, value: Value) -> bool {
        let (signed, point) = (self.plain.question.ty.signed, self.group.point());
        match self.plain.operands.divisor {
            Some(divisor) => self.cx.facts.is_below(value, divisor, signed, point),
            None => self.range(value).unsigned().1 < self.sizes().0,
        }
    }

    pub fn proved(&self) -> Option<Proposal> {
        let (question, numerator) = (self.plain.question, self.plain.operands.numerator);
        let (base, offset) = self.cx.facts.offset(numerator);
        if offset == 1 && !question.want.has_quotient() && self.is_below(base) {
            return Some(self.shaped(Shape::Successor, Some(base)));
        }
        // By a constant, the numerator's range says all the rest.
        if question.divisor.as_constant().is_some() {
            return None;
        }
        if self.is_below(numerator) {
            return Some(self.shaped(Shape::Reduced, None));
        }
        let (least, most) = self.sizes();
        let is_positive = !question.ty.signed || question.range.is_non_negative();
        let is_sum = || match definition(self.cx.facts.func, numerator) {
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

    /// An index or a counter plus a small step, a residue plus another, or any sum that adds the
    /// divisor itself, which keeps a difference of residues from being negative.
    pub fn guessed(&self) -> Option<Proposal> {
        let (facts, question) = (self.cx.facts, self.plain.question);
        let Divide { numerator, divisor, .. } = self.group.leader().first;
        let is_candidate =
            self.group.innermost.is_some() || question.divisor.as_constant().is_none();
        if !is_candidate
            || question.want.has_quotient()
            || question.floored
            || question.ty.width > 64
        {
            return None;
        }
        let is_residue = |value: Value| self.group.is_likely_residue(self.cx, value);
        let Terms { added, subtracted, divisors, offset } = self.terms()?;
        let constant = question.divisor.as_constant().map(|bits| question.ty.magnitude(bits));
        // Clang moves constants into the start of a counter.
        let starts = added.iter().filter_map(|&each| facts.constant(facts.counter(each)?.start));
        let first = starts.fold(offset, u128::wrapping_add) & mask(question.ty.width);
        let is_near = [offset, first]
            .into_iter()
            .any(|offset| offset.min(question.ty.negate(offset)) <= MAX_STEPS);
        // The divisor soon outgrows what is added, as in the Josephus problem.
        let is_invariant = |&value: &Value| {
            self.group.innermost.is_some_and(|around| facts.invariant(value, around).is_some())
        };
        let mut varying = added.iter().filter(|value| !is_invariant(value));
        if self.cx.estimates.rising_counter(divisor).is_some()
            && (divisors, subtracted.len()) == (0, 0)
            && offset.min(question.ty.negate(offset)) <= MAX_OUTGROWN
            && varying.next().is_some_and(|&value| is_residue(value))
            && varying.next().is_none()
        {
            let guesses = vec![Premise::Below { value: numerator, divisor }];
            return Some(Proposal { guesses, ..self.shaped(Shape::Reduced, None) });
        }
        let is_likely = match (divisors, &added[..], &subtracted[..]) {
            // `(i + 1) % n`, where `i` counts to `n`.
            (0, &[index], [])
                if constant.is_none() && self.cx.estimates.likely_spans(index, divisor) =>
            {
                first <= MAX_STEPS
            }
            // `(r + 1) % d`, `(r + s) % d` and `(r + s + t) % d`, for residues `r`, `s` and `t`.
            (0, &[index], []) => (1..=MAX_STEPS).contains(&offset) && is_residue(index),
            (0, &[a, b], []) => offset == 0 && is_residue(a) && is_residue(b) && self.keeps_signs(),
            (0, [_, _, _], []) if constant.is_some() => {
                offset == 0 && added.iter().all(|&each| is_residue(each)) && self.keeps_signs()
            }
            // `(r - s + d) % d`, by a constant and then by any divisor.
            (1, &[a], _) if constant.is_some() => {
                is_near
                    && subtracted.len() <= 1
                    && subtracted.iter().chain([&a]).any(|&each| is_residue(each))
                    && self.may_be_residue(a)
            }
            (1, [_] | [_, _], [] | [_]) | (1, [], [_]) => is_near && constant.is_none(),
            _ => false,
        };
        if !is_likely {
            decline!("{}: no ring: {numerator} does not look near the divisor", self.group);
        }

        let (base, step) = facts.offset(numerator);
        let (proposal, guess) = match constant {
            Some(d) => {
                let periods = if added.len() == 3 { 3 } else { 2 };
                let largest =
                    mask(question.ty.width - u32::from(question.ty.signed || periods == 2));
                let most = d.checked_mul(periods).map(|end| end - 1).filter(|&it| it <= largest)?;
                let bound = Range::from_unsigned(question.ty.width, 0, most);
                let range =
                    question.range.intersect(bound).filter(|&range| range != question.range)?;
                (
                    Proposal::new(Question { range, ..question }, self.plain.operands),
                    Premise::Within(numerator, bound),
                )
            }
            None if step == 1 && divisors == 0 => {
                (self.shaped(Shape::Successor, Some(base)), Premise::Below { value: base, divisor })
            }
            None => (
                self.shaped(Shape::BelowTwice, None),
                Premise::BelowTwice { value: numerator, divisor },
            ),
        };
        Some(Proposal { guesses: vec![guess], ..proposal })
    }

    /// A residue plus a character or an invariant, as in `(h * b % m + c) % m`. That is less sure than
    /// the guesses above, so `plain` is the hoisted proposal, whose recipe serves where it fails.
    pub fn guessed_beside_reciprocal(&self) -> Option<Proposal> {
        let (facts, question) = (self.cx.facts, self.plain.question);
        let Divide { numerator, divisor, .. } = self.group.leader().first;
        let (Opcode::Iadd, [a, b]) = definition(facts.func, facts.source(numerator))? else {
            return None;
        };
        // Where nothing waits for the result, the guess has little to gain.
        if question.want.has_quotient()
            || question.ty.width > 64
            || (self.group.pace == Pace::Throughput && !self.floors_a_remainder())
        {
            return None;
        }
        let is_residue = |value: Value| self.group.is_likely_residue(self.cx, value);
        let is_small = |value: Value| {
            self.range(value).magnitudes(true).1 >> CHARACTER_BITS == 0
                || self.group.innermost.is_some_and(|of| facts.invariant(value, of).is_some())
        };
        let is_likely = [(a, b), (b, a)].into_iter().any(|(x, y)| is_residue(x) && is_small(y));
        ((is_likely && self.keeps_signs()) || self.floors_a_remainder()).then(|| Proposal {
            question: Question { shape: Shape::BelowTwice, ..question },
            guesses: vec![Premise::BelowTwice { value: numerator, divisor }],
            ..self.plain.clone()
        })
    }

    /// Whether the site is the outer one of `(n % d + d) % d`.
    pub fn floors_a_remainder(&self) -> bool {
        let (facts, Divide { numerator, divisor, .. }) = (self.cx.facts, self.group.leader().first);
        let Some((Opcode::Iadd, [a, b])) = definition(facts.func, numerator) else { return false };
        [(a, b), (b, a)].into_iter().any(|(r, d)| match definition(facts.func, r) {
            Some((Opcode::Srem, [_, by])) => facts.same(by, divisor) && facts.same(d, divisor),
            _ => false,
        })
    }

    /// The numerator as a sum and difference of values, of which some may be the divisor.
    fn terms(&self) -> Option<Terms> {
        let (facts, Question { ty, divisor: kind, .. }) = (self.cx.facts, self.plain.question);
        let Divide { numerator, divisor, .. } = self.group.leader().first;
        let (base, beyond) = facts.offset(divisor);
        let opens = |value: Value| {
            matches!(definition(facts.func, value), Some((Opcode::Iadd | Opcode::Isub, _)))
                && !facts.same(value, base)
                && !facts.is_written_out(value)
        };
        let sum = facts.sum(numerator, MAX_DEPTH, &opens);
        let mut terms = Terms { offset: sum.offset, ..Terms::default() };
        for (term, multiple) in sum.terms {
            match (term, multiple) {
                (Term::Value(value), 1) if self.cx.estimates.likely_same(value, base) => {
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
        let (estimates, first) = (self.cx.estimates, self.group.leader().first);
        let neighbours = estimates.neighbours(first.inst);
        let mut results = neighbours.filter_map(|inst| only_result(self.cx.facts.func, inst));
        results.any(|site| estimates.is_likely_remainder(value, first.divisor, site))
    }

    fn keeps_signs(&self) -> bool {
        !self.plain.question.ty.signed || self.group.likely_keeps_signs(self.cx)
    }
}
