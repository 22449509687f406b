//! The equations that ranges solve: one node for each value, whose operands are narrowed by the
//! relations that hold where they are used.
//!
//! ```text
//!     brif (v2 < 10), block2, block3
//! block2:
//!     v3 = iadd v2, 1           ; range(v3) = (range(v2) within 0..=9) + 1
//! ```

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{mask, sign_bit};
use remopt_core::arith::range::Range;

use super::knowledge::{Facts, Part, Point, Relation};
use super::rules::{Rule, rule};
use crate::ir::insts::{unary, width};

/// The ranges so far. `None` while no execution is known to define the value.
pub(super) type Lookup<'a> = &'a dyn Fn(Value) -> Option<Range>;

/// A value at a point.
pub(super) struct Operand {
    pub value: Value,
    /// Relations, each with the offset for which `value == truncate(relation.left) + offset`.
    constraints: Vec<(Relation, u128)>,
}

pub(super) struct Node {
    pub value: Value,
    pub width: u32,
    /// `None` for a block parameter, which is any of its operands.
    rule: Option<Rule>,
    operands: Vec<Operand>,
    /// What its loop's exit says of a counter.
    bound: Option<Range>,
}

impl Facts<'_> {
    pub(super) fn operand(&self, value: Value, point: Point) -> Operand {
        let value = self.source(value);
        if self.constant(value).is_some() {
            return Operand { value, constraints: Vec::new() };
        }
        let (base, offset) = self.offset(value);
        let constraint = |relation: Relation| {
            let side = match unary(self.func, relation.left) {
                Some((Opcode::Uextend | Opcode::Sextend, narrow)) if relation.left != base => {
                    narrow
                }
                _ => relation.left,
            };
            let (other_base, other_offset) = self.offset(side);
            (other_base == base).then_some((relation, offset.wrapping_sub(other_offset)))
        };
        let concerns =
            |relation: &Relation| relation.left == base || relation.bases[0] == Some(base);
        let relations = self.relations(point);
        let all = relations.iter().flat_map(|relation| relation.both_ways());
        Operand { value, constraints: all.filter(concerns).filter_map(constraint).collect() }
    }

    pub(super) fn node(&self, value: Value) -> Node {
        let width = width(self.func, value);
        if let Some(&bits) = self.cache.borrow().folded.get(&value) {
            let rule = Some(Rule::Fixed(Range::constant(width, bits)));
            return Node { rule, ..Node::unknown(value, width) };
        }
        if let Some(incoming) = self.incoming(value) {
            let operands =
                incoming.iter().map(|(edge, passed)| self.operand(*passed, edge.point()));
            let bound = self.counter_bound(value);
            return Node { value, width, rule: None, operands: operands.collect(), bound };
        }
        let written_out =
            self.written_out(value).filter(|&(_, part)| part == Part::Whole).map(|(divide, _)| {
                let signed = self.func.dfg.insts[divide].opcode() == Opcode::Sdiv;
                (divide, Rule::Remainder { signed })
            });
        let Some((inst, rule)) = written_out.or_else(|| rule(self.func, value)) else {
            return Node::unknown(value, width);
        };
        let args = self.func.dfg.inst_args(inst);
        let operands = match rule {
            Rule::Fixed(_) => Vec::new(),
            Rule::Select => (0..2)
                .map(|arm| self.operand(args[1 + arm as usize], Point::Arm(inst, arm)))
                .collect(),
            _ => args.iter().map(|&arg| self.operand(arg, Point::Before(inst))).collect(),
        };
        Node { value, width, rule: Some(rule), operands, bound: None }
    }
}

impl Operand {
    pub fn inputs(&self) -> impl Iterator<Item = Value> {
        let sides =
            self.constraints.iter().flat_map(|(relation, _)| [Some(relation.left), relation.right]);
        [self.value].into_iter().chain(sides.flatten())
    }

    pub fn range(&self, lookup: Lookup<'_>) -> Option<Range> {
        self.narrow(lookup(self.value)?, lookup, false)
    }

    /// `loosely` trusts nothing of a relation's left side but the relation.
    fn narrow(&self, mut range: Range, lookup: Lookup<'_>, loosely: bool) -> Option<Range> {
        for &(Relation { left, cond, right, .. }, offset) in &self.constraints {
            let mut known = if left == self.value { range } else { lookup(left)? };
            if loosely && left != self.value {
                known = Range::full(known.width());
            }
            let other = right.map_or(Some(Range::constant(known.width(), 0)), lookup)?;
            let narrowed = known.given(cond, other)?.truncate(range.width());
            range = range.intersect(narrowed.plus(Range::constant(range.width(), offset)))?;
        }
        Some(range)
    }
}

impl Node {
    pub fn unknown(value: Value, width: u32) -> Self {
        let rule = Some(Rule::Fixed(Range::full(width)));
        Self { value, width, rule, operands: Vec::new(), bound: None }
    }

    pub fn inputs(&self) -> Vec<Value> {
        self.operands.iter().flat_map(Operand::inputs).collect()
    }

    pub fn is_choice(&self) -> bool {
        matches!(self.rule, None | Some(Rule::Select))
    }

    /// `coarse` keeps only the sign of a remainder's numerator, so that a counter such as
    /// `i = (i + 1) % 1000` reaches its bound in one sweep.
    pub fn apply(&self, lookup: Lookup<'_>, coarse: bool) -> Option<Range> {
        let input = |index: usize| self.operands[index].range(lookup);
        Some(match self.rule {
            Some(Rule::Fixed(range)) => range,
            Some(Rule::Unary(rule)) => rule(input(0)?, self.width),
            Some(Rule::Binary(rule)) => rule(input(0)?, input(1)?),
            Some(Rule::Remainder { signed }) => {
                let numerator = match input(0)? {
                    range if !coarse => range,
                    range if signed && range.is_non_negative() => {
                        Range::from_unsigned(self.width, 0, sign_bit(self.width) - 1)
                    }
                    _ => Range::full(self.width),
                };
                numerator.remainder(input(1)?, signed)
            }
            Some(Rule::Select) | None => {
                let any = (0..self.operands.len()).filter_map(input).reduce(Range::union)?;
                return self.bounded(any);
            }
        })
    }

    fn bounded(&self, range: Range) -> Option<Range> {
        self.bound.map_or(Some(range), |bound| range.intersect(bound))
    }

    /// A guess at where a choice that keeps growing will stop: as far as each operand's relations
    /// let it go. Later sweeps check the guess.
    pub fn widen(&self, old: Range, new: Range, lookup: Lookup<'_>) -> Range {
        let wide = stretch(old, new);
        let growing =
            |operand: &&Operand| operand.range(lookup).is_some_and(|now| !now.is_within(old));
        let reach = self
            .operands
            .iter()
            .filter(growing)
            .filter_map(|operand| operand.narrow(wide, lookup, true));
        let guess = reach.fold(new, Range::union);
        self.bounded(guess).map_or(guess, |bounded| bounded.union(new))
    }
}

/// Moves each end that has moved as far as it can go without changing its sign.
fn stretch(old: Range, new: Range) -> Range {
    let (width, full) = (new.width(), Range::full(new.width()));
    let ((was_low, was_high), (low, high)) = (old.signed(), new.signed());
    let floor = if low >= 0 { 0 } else { full.signed().0 };
    let signed = Range::from_signed(
        width,
        if low < was_low { floor } else { low },
        if high > was_high { full.signed().1 } else { high },
    );
    let ((was_low, was_high), (low, high)) = (old.unsigned(), new.unsigned());
    let unsigned = Range::from_unsigned(
        width,
        if low < was_low { 0 } else { low },
        if high > was_high { mask(width) } else { high },
    );
    signed.intersect(unsigned).unwrap_or(full)
}
