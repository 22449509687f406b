//! Branches to a cold block where a guess fails.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Value};

use super::steps::{Place, Scope};

/// A guard whose block is still to be split.
pub(super) struct Guard {
    /// Stands where the split goes.
    marker: Inst,
    failures: Vec<Value>,
    fast: Value,
    cold: Block,
    rest: Block,
}

impl Guard {
    /// Returns the guard and the result: `fast`, or what `slow` builds where a failure is set.
    pub fn new(
        func: &mut Function,
        site: Place,
        failures: Vec<Value>,
        fast: Value,
        slow: impl FnOnce(&mut Function, Place) -> Value,
    ) -> (Self, Value) {
        let marker = site.cursor(func).ins().nop();
        let (cold, rest) = (func.dfg.make_block(), func.dfg.make_block());
        let ty = func.dfg.value_type(fast);
        let result = func.dfg.append_block_param(rest, ty);
        func.layout.append_block(cold);
        func.layout.set_cold(cold);
        let before = FuncCursor::new(func).with_srcloc(site.srcloc).at_bottom(cold).ins().nop();
        let slow = slow(func, Place { before, scope: Scope::Apart, ..site });
        func.replace(before).jump(rest, &[slow.into()]);
        (Self { marker, failures, fast, cold, rest }, result)
    }

    /// Guards in one block must be split last first, or each split would move the later ones again.
    pub fn split(self, func: &mut Function) {
        let mut block = func.layout.inst_block(self.marker).expect("the marker is in the layout");
        let (srcloc, is_cold) = (func.srcloc(self.marker), func.layout.is_cold(block));
        func.layout.split_block(self.rest, self.marker);
        func.layout.remove_inst(self.marker);
        let mut added = vec![self.rest];
        for (index, &failure) in self.failures.iter().enumerate() {
            let (next, passed) = if index + 1 == self.failures.len() {
                (self.rest, vec![self.fast.into()])
            } else {
                added.push(func.dfg.make_block());
                func.layout.insert_block(added[index + 1], self.rest);
                (added[index + 1], Vec::new())
            };
            FuncCursor::new(func).with_srcloc(srcloc).at_bottom(block).ins().brif(
                failure,
                self.cold,
                &[],
                next,
                &passed,
            );
            block = next;
        }
        added.into_iter().filter(|_| is_cold).for_each(|block| func.layout.set_cold(block));
    }
}
