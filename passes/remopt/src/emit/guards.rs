//! Branches to a cold block where a guess fails.
//!
//! ```text
//!                               brif (the guess fails), block8, block7
//!                           block7:
//!                               jump block9(the recipe's result)
//! v2 = urem v0, v1    =>    block9(v2: i32):
//!                               ...
//!                           block8 cold:
//!                               v5 = urem v0, v1
//!                               jump block9(v5)
//! ```
//!
//! The fast recipe is right where the guess holds, and the cold block is right everywhere.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Value};

use super::steps::{Place, Scope};

/// A guard whose block is still to be split.
pub(super) struct PendingGuard {
    /// Stands where the split goes.
    marker: Inst,
    failures: Vec<Value>,
    fast: Vec<BlockArg>,
    cold: Block,
    rest: Block,
    /// Instructions that are to run only where no failure is set.
    pub deferred: Vec<Inst>,
}

impl PendingGuard {
    /// Returns the guard and the results: `fast`, or what `slow` builds where a failure is set.
    pub fn new(
        func: &mut Function,
        site: Place,
        failures: Vec<Value>,
        fast: &[Value],
        slow: impl FnOnce(&mut Function, Place) -> Vec<Value>,
    ) -> (Self, Vec<Value>) {
        let marker =
            FuncCursor::new(func).with_srcloc(site.srcloc).at_inst(site.before).ins().nop();
        let (cold, rest) = (func.dfg.make_block(), func.dfg.make_block());
        let parameter = |&value: &Value| {
            let ty = func.dfg.value_type(value);
            func.dfg.append_block_param(rest, ty)
        };
        let results = fast.iter().map(parameter).collect();
        func.layout.append_block(cold);
        func.layout.set_cold(cold);
        let before = FuncCursor::new(func).with_srcloc(site.srcloc).at_bottom(cold).ins().nop();
        let slow = slow(func, Place { before, scope: Scope::Apart, ..site });
        func.replace(before).jump(rest, &arguments(&slow));
        (
            Self { marker, failures, fast: arguments(fast), cold, rest, deferred: Vec::new() },
            results,
        )
    }

    /// Guards in one block must be split last first, or each split would move the later ones again.
    pub fn split(self, func: &mut Function) {
        let mut block = func.layout.inst_block(self.marker).expect("the marker is in the layout");
        let (srcloc, is_cold) = (func.srcloc(self.marker), func.layout.is_cold(block));
        func.layout.split_block(self.rest, self.marker);
        func.layout.remove_inst(self.marker);
        let mut added = vec![self.rest];
        // The fast values are passed from a block of their own. Cranelift then computes them there,
        // where the operands need not stay alive for the cold block.
        for failure in self.failures {
            let next = func.dfg.make_block();
            func.layout.insert_block(next, self.rest);
            let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_bottom(block);
            cursor.ins().brif(failure, self.cold, &[], next, &[]);
            added.push(next);
            block = next;
        }
        for inst in self.deferred {
            func.layout.remove_inst(inst);
            func.layout.append_inst(inst, block);
        }
        FuncCursor::new(func)
            .with_srcloc(srcloc)
            .at_bottom(block)
            .ins()
            .jump(self.rest, &self.fast);
        added.into_iter().filter(|_| is_cold).for_each(|block| func.layout.set_cold(block));
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
