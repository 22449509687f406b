//! Induction variables, here called *counters*, the tests that end their loops, and known low
//! zeros.
//!
//! ```text
//!     jump block1(v0)
//! block1(v2: i32):              ; a counter that starts at v0, with the step 4
//!     v3 = iadd v2, 4
//!     brif (v3 != v1), block1(v3), block2
//! ```
//!
//! The exit is *exact* if the counter cannot step over its limit: here, if `v0` and `v1` are both
//! multiples of 4.

use cranelift_codegen::ir::{Opcode, Value, ValueDef};
use remopt_core::arith::bits::{self, Cond};
use remopt_core::arith::range::Range;

use super::knowledge::{Counter, Facts, Point, Relation};
use crate::ir::insts::{definition, unary, width};
use crate::ir::{Edge, Loop, MAX_EDGES};

/// How many operations deep low zeros are looked for. This only bounds work.
const MAX_DEPTH: u32 = 4;

/// A test that every trip must pass for another to follow: `counter + offset cond limit`.
#[derive(Clone, Copy)]
pub(crate) struct Exit {
    pub counter: Counter,
    pub offset: u128,
    pub cond: Cond,
    /// Known ahead of the loop, or a constant. `None` is zero.
    pub limit: Option<Value>,
}

impl Facts<'_> {
    pub fn counter(&self, value: Value) -> Option<Counter> {
        let ValueDef::Param(header, _) = self.func.dfg.value_def(value) else { return None };
        if let Some(&known) = self.cache.borrow().counters.get(&value) {
            return known;
        }
        let counter = self.match_counter(value, Loop(header));
        self.cache.borrow_mut().counters.insert(value, counter);
        counter
    }

    fn match_counter(&self, value: Value, of: Loop) -> Option<Counter> {
        let ty =
            Some(self.func.dfg.value_type(value)).filter(|ty| ty.is_int() && ty.bits() <= 64)?;
        let (mut start, mut step) = (None, None);
        for (edge, passed) in self.incoming(value)? {
            let agrees = if self.structure.is_back_edge(&edge) {
                let (base, offset) = self.offset(passed);
                base == value && *step.get_or_insert(offset) == offset
            } else {
                self.same(*start.get_or_insert(passed), passed)
            };
            if !agrees {
                return None;
            }
        }
        let start = self.source(start?);
        let step = bits::signed(step.filter(|&step| step != 0)?, ty.bits());
        self.is_known_ahead(start, of).then_some(Counter { of, start, step })
    }

    /// Whether the value is a constant, or is defined ahead of the loop.
    fn is_known_ahead(&self, value: Value, of: Loop) -> bool {
        self.is_defined_ahead(value, of) || self.constant(value).is_some()
    }

    /// As [`Self::offset`], and also through an `or` that only fills low bits which are zero.
    pub fn disjoint_offset(&self, value: Value) -> (Value, u128) {
        let (base, offset) = self.offset(value);
        if let Some((Opcode::Bor, operands)) = definition(self.func, base)
            && let Some((inner, filled)) = self.with_constant(operands)
            && bits::length(filled) <= self.low_zeros(inner)
        {
            let (base, more) = self.offset(inner);
            let sum = offset.wrapping_add(filled).wrapping_add(more);
            return (base, sum & bits::mask(width(self.func, value)));
        }
        (base, offset)
    }

    /// How many of the lowest bits are zero, at least.
    pub fn low_zeros(&self, value: Value) -> u32 {
        self.zeros_within(value, MAX_DEPTH)
    }

    fn zeros_within(&self, value: Value, depth: u32) -> u32 {
        let (value, width) = (self.source(value), width(self.func, value));
        if let Some(bits) = self.constant(value) {
            return bits.trailing_zeros().min(width);
        }
        let Some(depth) = depth.checked_sub(1) else { return 0 };
        let zeros = |inner: Value| self.zeros_within(inner, depth);
        let found = match (definition(self.func, value), unary(self.func, value)) {
            (Some((Opcode::Band, [a, b])), _) => zeros(a).max(zeros(b)),
            (Some((Opcode::Iadd | Opcode::Isub | Opcode::Bor, [a, b])), _) => {
                zeros(a).min(zeros(b))
            }
            (Some((Opcode::Imul, [a, b])), _) => zeros(a) + zeros(b),
            (Some((Opcode::Ishl, [a, b])), _) => {
                zeros(a) + self.constant(b).map_or(0, |amount| amount as u32 % width)
            }
            (_, Some((Opcode::Uextend | Opcode::Sextend | Opcode::Ireduce | Opcode::Ineg, a))) => {
                zeros(a)
            }
            _ => self
                .counter(value)
                .map_or(0, |counter| zeros(counter.start).min(counter.step.trailing_zeros())),
        };
        found.min(width)
    }

    /// The test of a counter on the loop's back edge, if it has just one.
    pub fn exit(&self, of: Loop) -> Option<Exit> {
        let mut back_edges = self.structure.back_edges(of);
        let edge = back_edges.next().filter(|_| back_edges.next().is_none())?;
        let as_exit = |Relation { left, cond, right, .. }: Relation| {
            let (base, offset) = self.offset(left);
            let counter = self.counter(base).filter(|counter| counter.of == of)?;
            (cond != Cond::Eq && right.is_none_or(|limit| self.is_known_ahead(limit, of)))
                .then_some(Exit { counter, offset, cond, limit: right })
        };
        let relations = self.relations(edge.point());
        relations.iter().flat_map(|relation| relation.both_ways()).find_map(as_exit)
    }

    /// Whether each of a few back edges can pass the header one more argument. A table may serve other
    /// branches too, and an unreachable branch has no edge.
    pub fn may_add_parameter(&self, of: Loop) -> bool {
        let takes_argument = |edge: &Edge| {
            matches!(self.func.dfg.insts[edge.branch].opcode(), Opcode::Jump | Opcode::Brif)
        };
        self.structure.edges_into(of.0).nth(MAX_EDGES).is_none()
            && !self.uses.is_entered_from_unreachable(of.0)
            && self.structure.back_edges(of).all(takes_argument)
    }

    /// The exit of a loop that a counter ends by meeting its limit, which it cannot step over.
    pub(super) fn exact_exit(&self, of: Loop) -> Option<Exit> {
        let exit = self.exit(of).filter(|exit| exit.cond == Cond::Ne)?;
        let stride = exit.counter.step.unsigned_abs();
        let aligned = |zeros: u32| zeros >= stride.trailing_zeros();
        let is_aligned = aligned(exit.offset.trailing_zeros())
            && aligned(self.low_zeros(exit.counter.start))
            && exit.limit.is_none_or(|limit| aligned(self.low_zeros(limit)));
        let constant_distance = || {
            let [start, limit] = [Some(exit.counter.start), exit.limit]
                .map(|value| value.map_or(Some(0), |value| self.constant(value)));
            let range = |bits: u128| Range::constant(width(self.func, exit.counter.start), bits);
            exit.distance(range(start?), range(limit?)).as_constant()
        };
        let meets = (stride.is_power_of_two() && is_aligned)
            || constant_distance().is_some_and(|distance| distance.is_multiple_of(stride));
        meets.then_some(exit)
    }
}

impl Exit {
    /// How far the counter moves, modulo its width, until the test first fails.
    pub fn distance(&self, start: Range, limit: Range) -> Range {
        let first = start.plus(Range::constant(start.width(), self.offset));
        if self.counter.step > 0 { limit.minus(first) } else { first.minus(limit) }
    }

    /// How often the back edge is taken at most, for an exact exit.
    pub fn most_repeats(&self, start: Range, limit: Range) -> u128 {
        self.distance(start, limit).unsigned().1 / self.counter.step.unsigned_abs()
    }
}

impl Counter {
    /// The values from `start` on in at most so many steps, or every value if they may wrap.
    pub(super) fn span(&self, start: Range, repeats: u128) -> Range {
        let travel = repeats.saturating_mul(self.step.unsigned_abs());
        let travel = Range::from_unsigned(start.width(), 0, travel);
        if self.step > 0 { start.plus(travel) } else { start.minus(travel) }
    }
}

impl Edge {
    pub(crate) fn point(&self) -> Point {
        Point::Arm(self.branch, self.index)
    }
}
