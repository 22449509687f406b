//! Gives a loop one place that runs exactly when the loop is entered.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Opcode};

use crate::flow::{Edge, Flow};

/// The edges into a loop's header from outside the loop.
pub(super) struct Entries {
    header: Block,
    edges: Vec<Edge>,
}

impl Entries {
    pub fn find(func: &Function, flow: &Flow, header: Block) -> Self {
        let edges = flow
            .edges_into(header)
            .filter(|edge| !flow.dominates(func, header, edge.from))
            .copied()
            .collect();
        Self { header, edges }
    }

    /// The `jump` by which the loop is entered, in a new block unless there is just one already.
    pub fn single_jump(&self, func: &mut Function) -> Inst {
        if let [edge] = self.edges[..]
            && func.dfg.insts[edge.branch].opcode() == Opcode::Jump
        {
            return edge.branch;
        }
        let preheader = func.dfg.make_block();
        func.layout.insert_block(preheader, self.header);
        if func.layout.is_cold(self.header) {
            func.layout.set_cold(preheader);
        }
        let dfg = &mut func.dfg;
        let types: Vec<_> = dfg
            .block_params(self.header)
            .iter()
            .map(|&parameter| dfg.value_type(parameter))
            .collect();
        let arguments: Vec<BlockArg> =
            types.into_iter().map(|ty| dfg.append_block_param(preheader, ty).into()).collect();
        for edge in &self.edges {
            let destinations = dfg.insts[edge.branch]
                .branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
            destinations[edge.index].set_block(preheader, &mut dfg.value_lists);
        }
        FuncCursor::new(func).at_bottom(preheader).ins().jump(self.header, &arguments)
    }
}
