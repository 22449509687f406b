//! Which values are constant, though a front end has not folded them.
//!
//! ```text
//! v1 = iconst.i32 1000
//! v2 = icmp eq v0, MIN          ; 0 or 1
//! v3 = icmp eq v1, -1           ; 0
//! v4 = band v2, v3              ; 0
//! v5 = select v4, 1, v1         ; 1000
//! ```
//!
//! A block parameter is constant if all the edges that can be taken pass the same constant.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value, ValueDef};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::range::Range;

use super::knowledge::Facts;
use super::rules::{Rule, comparison, rule};
use crate::ir::Edge;
use crate::ir::insts::{cond, defining, is_divide, width};

/// How many values and edges one query visits. A divisor that is made safe against both zero and
/// `MIN / -1` takes about 25. This and the limits below only bound work.
const BUDGET: u32 = 64;
/// How deep a query recurses. In an unoptimised build each level takes about 5 KB of stack.
const MAX_DEPTH: u32 = 12;
/// How many values one on the way to a constant may have. The checker of folds lists them.
const MAX_VALUES: u128 = 16;
/// How far a dead edge may be from the branch that makes it so: `d == -1 && n == MIN`, and a jump.
const MAX_BRANCHES: u32 = 3;

struct Folder<'a> {
    facts: &'a Facts<'a>,
    /// Most parameters are variables, so only those near a divide are worth the work.
    follows_branches: bool,
    budget: u32,
    depth: u32,
}

impl Facts<'_> {
    /// The bits of an integer that is the same in every execution. The answer never changes.
    pub fn constant(&self, value: Value) -> Option<u128> {
        self.constant_by(value, false)
    }

    /// The same for a value that branches may choose. This must precede other queries, which would
    /// take it for a variable.
    pub fn constant_through_branches(&self, value: Value) -> Option<u128> {
        self.constant_by(value, true)
    }

    fn constant_by(&self, value: Value, follows_branches: bool) -> Option<u128> {
        let value = self.source(value);
        let is_variable = &self.is_variable[value.index()];
        if is_variable.get() {
            return None;
        }
        if let Some(InstructionData::UnaryImm { opcode: Opcode::Iconst, imm }) =
            defining(self.func, value)
        {
            return Some(imm.bits() as u128 & mask(width(self.func, value)));
        }
        let mut folder = Folder { facts: self, follows_branches, budget: BUDGET, depth: 0 };
        let bits = folder.fold(value).and_then(Range::as_constant);
        is_variable.set(bits.is_none());
        bits
    }
}

impl Folder<'_> {
    /// The range of a value that is computed from constants and comparisons alone.
    fn fold(&mut self, value: Value) -> Option<Range> {
        self.budget = self.budget.checked_sub(1)?;
        let (facts, value) = (self.facts, self.facts.source(value));
        let data = defining(facts.func, value);
        if facts.is_variable[value.index()].get() {
            let is_comparison = data.is_some_and(|data| data.opcode() == Opcode::Icmp);
            let is_scalar = facts.func.dfg.value_type(value).is_int();
            return (is_comparison && is_scalar).then(|| Range::from_unsigned(8, 0, 1));
        }
        if data.is_some_and(|data| data.opcode().can_load()) {
            return None;
        }
        // Folding stops at values that were taken for variables, so a second try could fail.
        if let Some(&bits) = facts.cache.borrow().folded.get(&value) {
            return Some(Range::constant(width(facts.func, value), bits));
        }
        if self.depth == MAX_DEPTH {
            self.budget = 0;
            return None;
        }
        self.depth += 1;
        let range = match facts.func.dfg.value_def(value) {
            ValueDef::Param(..) if self.follows_branches => self.parameter(value),
            _ => self.result(value),
        };
        self.depth -= 1;
        let range = range.filter(|&range| has_few_values(range));
        // A failure that the budget did not cause is final, so no chain is walked twice.
        facts.is_variable[value.index()].set(range.is_none() && self.budget > 0);
        let range = range?;
        let is_literal = matches!(data, Some(InstructionData::UnaryImm { .. }));
        if let Some(bits) = range.as_constant().filter(|_| !is_literal) {
            facts.cache.borrow_mut().folded.insert(value, bits);
        }
        Some(range)
    }

    fn result(&mut self, value: Value) -> Option<Range> {
        let func = self.facts.func;
        let (inst, rule) = rule(func, value)?;
        let mut operand = |index: usize| self.fold(func.dfg.inst_args(inst)[index]);
        if let InstructionData::IntCompare { cond: code, .. } = func.dfg.insts[inst] {
            let known = operand(0).and_then(|a| Some(comparison(cond(code), a, operand(1)?)));
            return known.or(Some(Range::from_unsigned(8, 0, 1)));
        }
        match rule {
            Rule::Fixed(range) => range.as_constant().map(|_| range),
            Rule::Unary(rule) => Some(rule(operand(0)?, width(func, value))),
            Rule::Binary(rule) => {
                // A quotient that may trap is no constant.
                let is_quotient = is_divide(func.dfg.insts[inst].opcode());
                Some(rule(operand(0)?, operand(1).filter(|it| !is_quotient || !it.contains(0))?))
            }
            Rule::Select => {
                let condition = operand(0)?.as_constant()?;
                operand(if condition != 0 { 1 } else { 2 })
            }
            Rule::Remainder { .. } => None,
        }
    }

    fn parameter(&mut self, value: Value) -> Option<Range> {
        let facts = self.facts;
        let is_int = facts.func.dfg.value_type(value).is_int();
        let block = facts.func.dfg.value_def(value).unwrap_block();
        if !is_int || !facts.is_entered_forward(block) {
            return None;
        }
        let mut all: Option<Range> = None;
        for (edge, passed) in facts.incoming(value)? {
            if !self.is_dead(&edge, MAX_BRANCHES) {
                let opcode = facts.func.dfg.insts[edge.branch].opcode();
                if !matches!(opcode, Opcode::Jump | Opcode::Brif) {
                    return None;
                }
                let range = self.passed(&edge, passed)?;
                all = Some(all.map_or(range, |all| all.union(range)));
            }
        }
        all
    }

    /// For `a && b` a front end may pass `a` itself, on or just behind the edge where that is zero.
    fn passed(&mut self, edge: &Edge, value: Value) -> Option<Range> {
        let facts = self.facts;
        let zero = Range::constant(width(facts.func, value), 0);
        let mut entries = facts.structure.edges_into(edge.from);
        let edge =
            match (facts.func.dfg.insts[edge.branch].opcode(), entries.next(), entries.next()) {
                (Opcode::Jump, Some(only), None) => only,
                _ => edge,
            };
        match facts.func.dfg.insts[edge.branch] {
            InstructionData::Brif { arg, .. } if facts.source(arg) == facts.source(value) => {
                if edge.index == 0 { self.fold(value)?.given(Cond::Ne, zero) } else { Some(zero) }
            }
            _ => self.fold(value),
        }
    }

    /// Whether no execution takes the edge, by the conditions of at most `depth` branches up to it.
    fn is_dead(&mut self, edge: &Edge, depth: u32) -> bool {
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        if self.taken_way(edge.branch).is_some_and(|taken| taken != edge.index) {
            return true;
        }
        let facts = self.facts;
        depth > 1
            && facts.is_entered_forward(edge.from)
            && facts.structure.edges_into(edge.from).all(|entry| self.is_dead(entry, depth - 1))
    }

    /// The destination of a `brif` whose condition is constant.
    fn taken_way(&mut self, branch: Inst) -> Option<u32> {
        let InstructionData::Brif { arg, .. } = self.facts.func.dfg.insts[branch] else {
            return None;
        };
        Some(u32::from(self.fold(arg)?.as_constant()? == 0))
    }
}

fn has_few_values(range: Range) -> bool {
    let spans = [false, true].map(|signed| range.ends(signed));
    spans.iter().any(|&(low, high)| high.wrapping_sub(low) & mask(range.width()) < MAX_VALUES)
}
