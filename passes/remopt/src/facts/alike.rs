//! Which values are equal because they are computed alike.
//!
//! ```text
//! v3 = iadd v0, 1                   v4 = iadd v0, 1                   ; the same as v3
//!
//!     brif v1, block1(v1), block1(1)    brif v1, block2(v1), block2(1)
//! block1(v5: i32):                  block2(v6: i32):                  ; the same as v5
//! ```
//!
//! A parameter is *chosen* if only forward branches lie between its block and that block's
//! immediate dominator. It is then a function of their conditions and arguments, as a `select` is
//! of its operands. A value that two such choices share is defined ahead of both, so it cannot
//! change between them.

use std::hash::BuildHasher;

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, Value, ValueDef};
use rustc_hash::FxBuildHasher;

use super::knowledge::Facts;
use crate::ir::insts::{is_pure, without_operands};
use crate::ir::{arguments, destinations};

/// How many pairs of values and branches one query compares. A divisor that is made safe against
/// both zero and `MIN / -1` by short-circuit branches takes about 50. This and the limits below
/// only bound work.
const BUDGET: u32 = 96;
/// How deep it recurses.
const MAX_DEPTH: u32 = 16;
/// How many edges may lead to a block on the way to a chosen parameter.
const MAX_ENTRIES: usize = 4;
/// How many of a block's parameters can be chosen. Cranelift walks past the earlier arguments to
/// find one.
const MAX_PARAMETERS: usize = 32;
/// How many operations deep a fingerprint looks.
const FINGERPRINT_DEPTH: u32 = 3;

struct Comparison<'a> {
    facts: &'a Facts<'a>,
    /// Whether two instructions of one shape, which are not pure, agree if their operands do.
    agree: &'a dyn Fn(Inst, Inst) -> bool,
    follows_choices: bool,
    budget: u32,
}

impl Facts<'_> {
    /// Whether two values are equal wherever both are in scope.
    pub fn same(&self, a: Value, b: Value) -> bool {
        let agree = &|_, _| false;
        Comparison { facts: self, agree, follows_choices: true, budget: BUDGET }
            .values(a, b, MAX_DEPTH)
    }

    /// Whether two values come from like instructions, which are pure or which `agree` accepts.
    pub fn computed_alike(&self, a: Value, b: Value, agree: &dyn Fn(Inst, Inst) -> bool) -> bool {
        Comparison { facts: self, agree, follows_choices: false, budget: BUDGET }
            .values(a, b, MAX_DEPTH)
    }

    /// A number that is equal for values that are the [same](Self::same), and seldom for others.
    pub fn fingerprint(&self, value: Value) -> u64 {
        self.fingerprint_within(value, FINGERPRINT_DEPTH)
    }

    fn fingerprint_within(&self, value: Value, depth: u32) -> u64 {
        let (dfg, value) = (&self.func.dfg, self.source(value));
        let inst = match dfg.value_def(value) {
            ValueDef::Result(inst, _) if self.is_repeatable(inst) => inst,
            ValueDef::Param(block, ..MAX_PARAMETERS) if self.is_entered_forward(block) => return 0,
            _ => return value.as_u32().into(),
        };
        let own = FxBuildHasher.hash_one(without_operands(dfg.insts[inst]));
        dfg.inst_args(inst).iter().filter(|_| depth > 0).fold(own, |so_far, &operand| {
            FxBuildHasher.hash_one((so_far, self.fingerprint_within(operand, depth - 1)))
        })
    }

    fn is_repeatable(&self, inst: Inst) -> bool {
        is_pure(self.func, inst) || self.func.dfg.insts[inst].opcode() == Opcode::StackAddr
    }

    /// Whether a few edges lead to the block, and none of them can close a cycle.
    pub fn is_entered_forward(&self, block: Block) -> bool {
        let position = self.structure.position(block);
        let mut edges = self.structure.edges_into(block).enumerate();
        position > 0
            && edges.all(|(count, it)| {
                count < MAX_ENTRIES && self.structure.position(it.from) < position
            })
    }
}

impl Comparison<'_> {
    fn spend(&mut self, depth: u32) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0 && depth > 0
    }

    fn values(&mut self, a: Value, b: Value, depth: u32) -> bool {
        let facts = self.facts;
        let (dfg, a, b) = (&facts.func.dfg, facts.source(a), facts.source(b));
        if a == b || dfg.value_type(a) != dfg.value_type(b) || !self.spend(depth) {
            return a == b;
        }
        match (dfg.value_def(a), dfg.value_def(b)) {
            (ValueDef::Result(left, _), ValueDef::Result(right, _)) => {
                let mut operands = dfg.inst_args(left).iter().zip(dfg.inst_args(right));
                without_operands(dfg.insts[left]) == without_operands(dfg.insts[right])
                    && (facts.is_repeatable(left) || (self.agree)(left, right))
                    && operands.all(|(&a, &b)| self.values(a, b, depth - 1))
            }
            (ValueDef::Param(left, i), ValueDef::Param(right, j))
                if self.follows_choices && i.max(j) < MAX_PARAMETERS =>
            {
                let start = |join: Block| {
                    facts.is_entered_forward(join).then(|| facts.structure.dominator(join))?
                };
                let Some(starts) = start(left).and_then(|first| Some([first, start(right)?]))
                else {
                    return false;
                };
                self.choices(starts, [(left, i), (right, j)], depth - 1)
            }
            _ => false,
        }
    }

    /// Whether the two blocks branch alike until each passes the same value for its parameter.
    fn choices(&mut self, blocks: [Block; 2], parameters: [(Block, usize); 2], depth: u32) -> bool {
        let (facts, func) = (self.facts, self.facts.func);
        let [Some(left), Some(right)] = blocks.map(|it| func.layout.last_inst(it)) else {
            return false;
        };
        let branch_alike = self.spend(depth)
            && match (func.dfg.insts[left], func.dfg.insts[right]) {
                (InstructionData::Jump { .. }, InstructionData::Jump { .. }) => true,
                (InstructionData::Brif { arg: a, .. }, InstructionData::Brif { arg: b, .. }) => {
                    self.values(a, b, depth - 1)
                }
                _ => false,
            };
        let mut ways = destinations(func, left).iter().zip(destinations(func, right));
        branch_alike
            && ways.all(|(&left, &right)| {
                let targets = [left, right].map(|call| call.block(&func.dfg.value_lists));
                let [(first, i), (second, j)] = parameters;
                match [targets[0] == first, targets[1] == second] {
                    [true, true] => {
                        match (arguments(func, left).nth(i), arguments(func, right).nth(j)) {
                            (Some(Some(a)), Some(Some(b))) => self.values(a, b, depth - 1),
                            _ => false,
                        }
                    }
                    [false, false] => {
                        targets.iter().all(|&it| facts.is_entered_forward(it))
                            && self.choices(targets, parameters, depth - 1)
                    }
                    _ => false,
                }
            })
    }
}
