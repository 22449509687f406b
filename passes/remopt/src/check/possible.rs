//! Whether a divide of the original can plainly trap.
//!
//! ```text
//! block0(v0: i32, v1: i32):
//!     v2 = urem v0, v1        ; plainly: nothing restricts v1
//!     v3 = bor v0, 1
//!     v4 = urem v1, v3        ; no value of v0 makes v3 zero
//!     trapz v0, user1
//!     v5 = urem v1, v0        ; not plainly: v0 has been tested
//! ```
//!
//! The pass drops traps by ranges that it finds from loops and conditions. This does not find those
//! again. It says yes only with an example, whose inputs come from outside the function and have
//! had no part in any condition on the way to the divide.

use cranelift_codegen::ir::{Block, Inst, Opcode, Value, ValueDef};

use super::expression::{Expression, Term, evaluate, width};
use super::insts::{Access, Map, is_divide, is_load, is_pure, opcode};
use super::side::Side;

/// How often a value is marked anew before it counts as tested everywhere. This bounds the work.
const MAX_MARKS: u32 = 4;

/// Blocks must be visited in the order of [`Side::blocks`].
pub(super) struct Tested<'a> {
    before: &'a Side<'a>,
    /// The block that last tested each value, and how many have.
    marks: Map<Value, (Block, u32)>,
}

impl<'a> Tested<'a> {
    pub fn new(before: &'a Side<'a>) -> Self {
        Self { before, marks: Map::default() }
    }

    /// Notes that `block` has tested `value`, and so all that it is computed from.
    pub fn mark(&mut self, value: Value, block: Block) {
        let (func, mut stack) = (self.before.func, vec![value]);
        while let Some(value) = stack.pop() {
            let value = self.before.source(value);
            if self.has(value, block) {
                continue;
            }
            let count = self.marks.get(&value).map_or(0, |&(_, count)| count);
            self.marks.insert(value, (block, count + 1));
            let computes = |&it: &Inst| is_pure(opcode(func, it)) || opcode(func, it).can_trap();
            let definition = func.dfg.value_def(value).inst().filter(computes);
            stack.extend(definition.into_iter().flat_map(|inst| func.dfg.inst_args(inst)));
        }
    }

    fn has(&self, source: Value, block: Block) -> bool {
        self.marks.get(&source).is_some_and(|&(marked, count)| {
            count == MAX_MARKS || self.before.tree.block_dominates(marked, block)
        })
    }

    /// Whether `operands` can plainly satisfy `wanted` in `block`.
    pub fn allows(
        &self,
        operands: &[Value],
        block: Block,
        wanted: fn(&[u128], u32) -> bool,
    ) -> bool {
        let func = self.before.func;
        let expression = Expression::new(func, operands, &|value| self.term(value, block));
        let is_free = |input: Value| self.is_from_outside(input) && !self.has(input, block);
        expression.inputs().all(is_free)
            && expression.can_give(|bits| wanted(bits, width(func, operands[0])))
    }

    fn term(&self, value: Value, block: Block) -> Term {
        let (func, value) = (self.before.func, self.before.source(value));
        let whole = Term::Input(value, width(func, value));
        let Some(inst) = func.dfg.value_def(value).inst() else { return whole };
        match (opcode(func, inst), Access::of(func, inst)) {
            (Opcode::Iconst, _) => evaluate(func, value, [0; 3]).map_or(whole, Term::Constant),
            (Opcode::Load, _) => whole,
            // Without its top bit, a loaded value is the same in either extension.
            (_, Some(extended)) => Term::Input(value, 8 * extended.bytes as u32 - 1),
            _ if self.has(value, block) => whole,
            _ => Term::Computed(value),
        }
    }

    fn is_from_outside(&self, value: Value) -> bool {
        let func = self.before.func;
        match func.dfg.value_def(value) {
            ValueDef::Param(block, _) => func.layout.entry_block() == Some(block),
            definition => {
                definition.inst().is_some_and(|it| is_load(func, it) || opcode(func, it).is_call())
            }
        }
    }
}

/// Whether getting past the instruction, or its choice of a destination, says something of its
/// operands. The pass concludes nothing from a divide but that it need not trap again.
pub(super) fn tests_operands(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::Brif | Opcode::BrTable) || (opcode.can_trap() && !is_divide(opcode))
}
