//! The tests that make a divide total. On an invariant divisor they seldom send a trip elsewhere.
//!
//! ```text
//!     v4 = icmp eq v1, -1
//!     brif v4, block3, block2
//! block2:
//!     v5 = sdiv v3, v1          ; likely runs on every trip, though it is behind a branch
//! ```

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::{mask, sign_bit};

use super::store::Estimates;
use crate::facts::MAX_LEADING;
use crate::ir::Loop;
use crate::ir::insts::{block_of, defining, is_divide, width};

/// Tests for 0, for -1 and for `MIN`, and a branch on their outcome.
const MAX_CHECKS: usize = 4;
/// How many operations may combine them. This only bounds work.
const MAX_DEPTH: u32 = 4;

impl Estimates<'_> {
    /// The branches, nearest first, by which a front end seems to keep bad operands from a divide.
    pub fn checks(&self, divide: Inst) -> impl Iterator<Item = Inst> {
        let (facts, dfg) = (self.facts, &self.func.dfg);
        let above = move |&block: &Block| facts.structure.dominator(block);
        let blocks = std::iter::successors(above(&facts.block(divide)), above).take(MAX_CHECKS);
        let ends = blocks.filter_map(|block| self.func.layout.last_inst(block));
        ends.take_while(move |&end| match dfg.insts[end] {
            InstructionData::Brif { arg, .. } => {
                self.is_check(arg, dfg.inst_args(divide)[1], MAX_DEPTH)
            }
            _ => false,
        })
    }

    /// Whether the condition only compares the divisor `d` with 0 or -1, and other values with
    /// `MIN`.
    fn is_check(&self, condition: Value, d: Value, depth: u32) -> bool {
        let (facts, condition) = (self.facts, self.facts.source(condition));
        let is_part = |part: Value| {
            facts.constant(part).is_some() || (depth > 0 && self.is_check(part, d, depth - 1))
        };
        match defining(self.func, condition) {
            _ if condition == facts.source(d) => true,
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                let Some((tested, bits)) = facts.with_constant(args) else { return false };
                let width = width(self.func, tested);
                // `d + 1 < 2` tests for both divisors at once.
                let is_extreme = bits <= 2 || bits == mask(width);
                (matches!(cond, IntCC::Equal | IntCC::NotEqual) && bits == sign_bit(width))
                    || (is_extreme
                        && (facts.offset(tested).0 == facts.offset(d).0 || is_part(tested)))
            }
            Some(InstructionData::Unary { arg, .. }) => is_part(arg),
            Some(InstructionData::Binary {
                opcode: Opcode::Band | Opcode::Bor | Opcode::Bxor,
                args,
            }) => args.into_iter().all(is_part),
            // A front end makes `a && b` a parameter.
            _ => facts
                .incoming(condition)
                .is_some_and(|all| all.len() == 2 && all.iter().all(|it| is_part(it.1))),
        }
    }

    /// The value that a front end makes safe, as in `d == 0 ? 1 : d`, or else the divisor itself.
    pub(super) fn unchecked(&self, divisor: Value) -> Value {
        let facts = self.facts;
        let inner = |&value: &Value| {
            let (condition, arms): (_, Vec<Value>) = match defining(self.func, value) {
                Some(InstructionData::Ternary { opcode: Opcode::Select, args }) => {
                    (Some(args[0]), args[1..].to_vec())
                }
                _ if !facts.is_entered_forward(block_of(self.func, value)?) => return None,
                _ => (None, facts.incoming(value)?.into_iter().map(|(_, passed)| passed).collect()),
            };
            let (ones, others): (Vec<_>, Vec<_>) =
                arms.into_iter().partition(|&arm| facts.constant(arm) == Some(1));
            let d = facts.source(*others.first()?);
            // A guard would turn any other select into a branch that is hard to predict.
            (!ones.is_empty()
                && others.iter().all(|&other| facts.source(other) == d)
                && condition.is_none_or(|it| self.is_check(it, d, MAX_DEPTH)))
            .then_some(d)
        };
        std::iter::successors(Some(facts.source(divisor)), inner)
            .take(MAX_CHECKS)
            .last()
            .unwrap_or(divisor)
    }

    /// The block ahead of the checks of a divide in `block` whose divisor is invariant, or else
    /// `block`.
    pub(super) fn ahead_of_checks(&self, block: Block, of: Loop) -> Block {
        let (facts, dfg) = (self.facts, &self.func.dfg);
        let mut insts = self.func.layout.block_insts(block).take(MAX_LEADING);
        let Some(divide) = insts.find(|&inst| is_divide(dfg.insts[inst].opcode())) else {
            return block;
        };
        let blocks = self.checks(divide).map(|check| facts.block(check));
        let first = blocks.take_while(|&it| facts.structure.dominates(of.0, it)).last();
        first.filter(|_| facts.invariant(dfg.inst_args(divide)[1], of).is_some()).unwrap_or(block)
    }
}
