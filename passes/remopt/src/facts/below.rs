//! Whether a value is a valid index below a run-time divisor: `0 <= x < |d|`, unless `d` is zero.
//!
//! ```text
//!     jump block1(0)
//! block1(v2: i32):              ; below v1, since 0 and v4 are
//!     v3 = iadd v2, 1
//!     v4 = urem v3, v1
//!     brif v5, block1(v4), block2
//! ```
//!
//! A block parameter is below `d` if all that it receives is. Assuming so while checking is an
//! induction over the execution, which is sound if `d` is the same throughout.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits::{Cond, length};

use super::knowledge::{Facts, Point, Relation};
use super::rules::{Rule, rule};
use crate::ir::insts::{block_of, definition, width};

/// How many values one proof may visit. This only bounds work.
const BUDGET: u32 = 64;

struct Proof<'a> {
    facts: &'a Facts<'a>,
    divisor: Value,
    /// Whether the divisor's unsigned reading is its size.
    is_size: bool,
    least: u128,
    /// Whether the proof may ask for ranges. A matcher must not: a range is cached for good, and
    /// that of a carry would be poor until its remainder has been matched.
    uses_ranges: bool,
    assumed: Vec<Value>,
    budget: u32,
}

impl Facts<'_> {
    pub fn is_below(&self, value: Value, divisor: Value, signed: bool, point: Point) -> bool {
        let range = self.range(divisor, point);
        let mut proof = Proof {
            is_size: !signed || range.is_non_negative(),
            least: range.magnitudes(signed).0.max(1),
            uses_ranges: true,
            ..Proof::unsigned(self, divisor)
        };
        proof.holds(value, point)
    }

    /// Whether the quotient of a `udiv` has at most so many bits.
    pub fn quotient_fits(&self, divide: Inst, bits: u32) -> bool {
        Proof::unsigned(self, self.func.dfg.inst_args(divide)[1]).quotient_fits(divide, bits)
    }
}

impl<'a> Proof<'a> {
    fn unsigned(facts: &'a Facts<'a>, divisor: Value) -> Self {
        Self {
            facts,
            divisor: facts.source(divisor),
            is_size: true,
            least: facts.constant(divisor).unwrap_or(1).max(1),
            uses_ranges: false,
            assumed: Vec::new(),
            budget: BUDGET,
        }
    }

    /// In a long division the numerator is at most `carry·base + limb`. Let `D` be the greater of
    /// `base - 1` and `limb`. If the carry is below `d`, the numerator is at most `(d - 1)·(D + 1) + D`,
    /// which is below `d·(D + 1)`. So the quotient is at most `D`.
    fn quotient_fits(&mut self, divide: Inst, bits: u32) -> bool {
        let (numerator, point) = (self.facts.func.dfg.inst_args(divide)[0], Point::Before(divide));
        self.facts
            .carry_and_digit(numerator, point)
            .is_some_and(|(carry, digit)| length(digit) <= bits && self.holds(carry, point))
    }

    /// Whether the value is `n - q·d`, where `q` is the quotient or as many of its bits as it has.
    fn is_written_out(&mut self, numerator: Value, product: Value) -> bool {
        let facts = self.facts;
        let Some((Opcode::Imul, [a, b])) = definition(facts.func, facts.source(product)) else {
            return false;
        };
        let (factor, other) = if self.is_divisor(b) { (a, b) } else { (b, a) };
        let (quotient, bits) = facts.low_bits_of(factor);
        let Some((Opcode::Udiv, [n, d])) = definition(facts.func, quotient) else { return false };
        let divide = facts.func.dfg.value_def(quotient).unwrap_inst();
        self.is_divisor(other)
            && self.is_divisor(d)
            && facts.same(n, numerator)
            && (bits == width(facts.func, quotient) || self.quotient_fits(divide, bits))
    }

    fn holds(&mut self, value: Value, point: Point) -> bool {
        let value = self.facts.source(value);
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        self.assumed.contains(&value)
            || self.is_small(value, point)
            || self.is_compared(value, point)
            || self.is_remainder(value, point)
            || self.is_choice(value)
    }

    fn is_small(&self, value: Value, point: Point) -> bool {
        match self.facts.constant(value) {
            Some(bits) => bits < self.least,
            None => {
                self.uses_ranges
                    && self.least > 1
                    && self.facts.range(value, point).unsigned().1 < self.least
            }
        }
    }

    fn is_divisor(&self, value: Value) -> bool {
        self.facts.same(value, self.divisor)
    }

    fn is_successor(&mut self, value: Value, point: Point) -> bool {
        matches!(self.facts.offset(value), (base, 1) if self.holds(base, point))
    }

    fn is_compared(&mut self, value: Value, point: Point) -> bool {
        let relations = self.facts.relations(point);
        relations.iter().flat_map(|relation| relation.both_ways()).any(
            |Relation { left, cond, right, .. }| {
                left == value
                    && right.is_some_and(|right| self.is_divisor(right))
                    && match cond {
                        Cond::Ult => self.is_size,
                        Cond::Slt => self.facts.range(value, point).is_non_negative(),
                        Cond::Ne => self.is_size && self.is_successor(value, point),
                        _ => false,
                    }
            },
        )
    }

    fn is_remainder(&mut self, value: Value, point: Point) -> bool {
        match definition(self.facts.func, value) {
            Some((Opcode::Urem, [_, divisor])) => self.is_size && self.is_divisor(divisor),
            Some((Opcode::Isub, [numerator, product])) => {
                self.is_size && self.is_written_out(numerator, product)
            }
            // The successor of an index is at most `|d|`, so its remainder is not negative. That
            // takes the signed size, which an unsigned reading of a negative divisor exceeds.
            Some((Opcode::Srem, [numerator, divisor])) if self.is_divisor(divisor) => {
                let is_signed_size =
                    !self.is_size || self.facts.range(divisor, point).is_non_negative();
                self.facts.range(value, point).is_non_negative()
                    || (is_signed_size && self.is_successor(numerator, point))
            }
            _ => false,
        }
    }

    fn is_choice(&mut self, value: Value) -> bool {
        let facts = self.facts;
        if let Some((inst, Rule::Select)) = rule(facts.func, value) {
            let arms = &facts.func.dfg.inst_args(inst)[1..];
            return arms
                .iter()
                .zip(0..)
                .all(|(&arm, index)| self.holds(arm, Point::Arm(inst, index)));
        }
        let [Some(block), Some(home)] =
            [value, self.divisor].map(|each| block_of(facts.func, each))
        else {
            return false;
        };
        let is_steady = facts.constant(self.divisor).is_some()
            || (home != block && facts.structure.dominates(home, block));
        let Some(incoming) = facts.incoming(value).filter(|_| is_steady) else { return false };
        let before = self.assumed.len();
        self.assumed.push(value);
        let holds = incoming.iter().all(|(edge, passed)| self.holds(*passed, edge.point()));
        if !holds {
            // What was proved since rested on this assumption.
            self.assumed.truncate(before);
        }
        holds
    }
}
