//! Moves the instructions that compute proved invariants to the preheaders.
//!
//! ```text
//!     jump block1                       v4 = load.i32 v0
//! block1:                               jump block1
//!     v4 = load.i32 v0          =>  block1:
//!     v5 = urem v3, v4                  v5 = (a recipe with the reciprocal of v4)
//!     v6 = icmp ult v5, v4              v6 = icmp ult v5, v4
//! ```
//!
//! They move and are not copied. Another thread may store between two loads, and a remainder by one
//! of them could then exceed a bound that the other gave.

use cranelift_codegen::ir::{Inst, InstructionData, Type, Value};

use super::edits::{Early, Move, Rewrite};
use crate::facts::{Facts, Invariant};
use crate::ir::insts::{is_load, only_result, without_operands};
use crate::ir::{Loop, Map};

#[derive(Default)]
pub(super) struct Motion {
    /// The outermost loop that each instruction must leave.
    homes: Map<Inst, Loop>,
}

/// Two instructions with the same key compute the same value.
type Key = (Loop, InstructionData, Type, Vec<Value>);

impl Motion {
    pub fn request(&mut self, facts: &Facts<'_>, invariant: &Invariant, ahead_of: Loop) {
        for &inst in invariant.insts() {
            // Both loops hold the instruction, so the one with the earlier header is the outer.
            let home = self.homes.entry(inst).or_insert(ahead_of);
            if facts.structure.position(ahead_of.0) < facts.structure.position(home.0) {
                *home = ahead_of;
            }
        }
    }

    /// The moves. Set-ups whose inputs are computed alike get the same one, so they share their code.
    pub fn finish(self, facts: &Facts<'_>, rewrites: &mut [Rewrite]) -> Vec<Move> {
        let (func, mut homes) = (facts.func, Vec::from_iter(self.homes));
        homes.sort_by(|&(a, _), &(b, _)| facts.dominance_order(a, b));

        let (mut firsts, mut twins): (Map<Key, Value>, Map<Value, Value>) = Default::default();
        let mut moves = Vec::with_capacity(homes.len());
        for (inst, ahead_of) in homes {
            let result = only_result(func, inst).expect("an invariant has one result");
            let operands: Vec<Value> =
                func.dfg.inst_args(inst).iter().map(|&operand| facts.source(operand)).collect();
            let equals = operands.iter().map(|operand| *twins.get(operand).unwrap_or(operand));
            let (data, ty) = (without_operands(func.dfg.insts[inst]), func.dfg.value_type(result));
            // A written-out remainder that is only tested must go, and take its divide along.
            let first = match facts.is_written_out(result) {
                true => result,
                false => *firsts.entry((ahead_of, data, ty, equals.collect())).or_insert(result),
            };
            twins.insert(result, first);
            let merged_into = (first != result && is_load(func, inst)).then_some(first);
            moves.push(Move { inst, ahead_of, operands, merged_into });
        }
        for set_up in rewrites.iter_mut().filter_map(|rewrite| rewrite.set_up.as_mut()) {
            if let Early::Proved(value) = &mut set_up.value {
                *value = *twins.get(value).unwrap_or(value);
            }
        }
        moves
    }
}
