//! Whether a load only repeats an earlier one, as when a front end reads `p.x` for each mention.
//!
//! ```text
//! v1 = load.i32 v0+8
//! v2 = udiv v1, v9
//! v3 = load.i32 v0+8        ; nothing has been written since, so v1 may take its place
//! ```
//!
//! Another thread may still store there. So the two are not *equal*, and the earlier may only serve
//! for the later if it takes over all its uses.

use cranelift_codegen::ir::{Block, Inst};

use super::knowledge::Facts;
use crate::ir::MAX_EDGES;
use crate::ir::insts::{is_load, may_write, without_operands};

/// How many instructions may lie on the paths between two loads. This only bounds work.
const MAX_BETWEEN: usize = 96;

impl Facts<'_> {
    /// Whether two loads differ at most in their base addresses.
    pub fn load_alike(&self, a: Inst, b: Inst) -> bool {
        let dfg = &self.func.dfg;
        is_load(self.func, a)
            && without_operands(dfg.insts[a]) == without_operands(dfg.insts[b])
            && dfg.ctrl_typevar(a) == dfg.ctrl_typevar(b)
    }

    /// Whether every path to `later` passes `earlier`, and writes nothing after it last did.
    pub fn follows_without_write(&self, earlier: Inst, later: Inst) -> bool {
        if earlier == later || !self.dominates(earlier, later) {
            return false;
        }
        let (layout, mut entered) = (&self.func.layout, Vec::<Block>::new());
        let mut pending = vec![later];
        for _ in 0..MAX_BETWEEN {
            let Some(inst) = pending.pop() else { return true };
            if inst == earlier {
                continue;
            }
            if may_write(self.func, inst) {
                return false;
            }
            if let Some(previous) = layout.prev_inst(inst) {
                pending.push(previous);
                continue;
            }
            for (count, edge) in self.structure.edges_into(self.block(inst)).enumerate() {
                if count == MAX_EDGES {
                    return false;
                }
                if !entered.contains(&edge.from) {
                    entered.push(edge.from);
                    pending.push(edge.branch);
                }
            }
        }
        false
    }
}
