//! Edits one destination of a branch, and no other.
//!
//! ```text
//! brif v1, block1(v0), block2      =>      brif v1, block3(v0), block2
//! ```
//!
//! A jump table or an exception table may serve several branches, so it is copied before it is
//! changed.

use cranelift_codegen::ir::{
    Block, BlockCall, DataFlowGraph, Function, Inst, InstructionData, Value, ValueListPool,
};

use crate::ir::{Edge, Map};

#[derive(Default)]
pub(super) struct Redirector {
    /// Branches that are known to share no table. A large one may enter many loops.
    unshared: Map<Inst, ()>,
}

impl Redirector {
    pub fn redirect(&mut self, func: &mut Function, edge: &Edge, to: Block) {
        self.unshared.entry(edge.branch).or_insert_with(|| copy_table(&mut func.dfg, edge.branch));
        set_destination(func, edge.branch, edge.index, to);
    }
}

/// For a `jump` or `brif`, which holds its destinations itself.
pub(super) fn append_argument(func: &mut Function, branch: Inst, index: u32, value: Value) {
    let (call, pool) = destination(&mut func.dfg, branch, index);
    call.append_argument(value, pool);
}

/// For a `jump` or `brif`.
pub(super) fn set_argument(func: &mut Function, edge: &Edge, position: usize, value: Value) {
    let (call, pool) = destination(&mut func.dfg, edge.branch, edge.index);
    let mut positions = 0..;
    call.update_args(
        pool,
        |old| if positions.next() == Some(position) { value.into() } else { old },
    );
}

/// The arguments stay. No other branch may share a table with this one.
pub(super) fn set_destination(func: &mut Function, branch: Inst, index: u32, to: Block) {
    let (call, pool) = destination(&mut func.dfg, branch, index);
    call.set_block(to, pool);
}

/// For a `jump` or `brif`. The arguments go.
pub(super) fn replace_destination(func: &mut Function, branch: Inst, index: u32, to: Block) {
    let (call, pool) = destination(&mut func.dfg, branch, index);
    *call = BlockCall::new(to, [], pool);
}

fn destination(
    dfg: &mut DataFlowGraph,
    branch: Inst,
    index: u32,
) -> (&mut BlockCall, &mut ValueListPool) {
    let all =
        dfg.insts[branch].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
    (&mut all[index as usize], &mut dfg.value_lists)
}

/// A builder may give one table to several branches, such as a loop's entry and its back edge.
fn copy_table(dfg: &mut DataFlowGraph, branch: Inst) {
    let pool = &mut dfg.value_lists;
    match &mut dfg.insts[branch] {
        InstructionData::BranchTable { table, .. } => {
            let mut copy = dfg.jump_tables[*table].clone();
            copy.all_branches_mut().iter_mut().for_each(|call| *call = call.deep_clone(pool));
            *table = dfg.jump_tables.push(copy);
        }
        InstructionData::TryCall { exception, .. }
        | InstructionData::TryCallIndirect { exception, .. } => {
            let copy = dfg.exception_tables[*exception].deep_clone(pool);
            *exception = dfg.exception_tables.push(copy);
        }
        _ => {}
    }
}
