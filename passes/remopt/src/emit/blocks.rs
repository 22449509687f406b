//! Makes blocks that are like others.

use cranelift_codegen::ir::{Block, Function, Value};

/// A new block, which is cold if the one that it goes ahead of is.
pub(super) fn block_before(func: &mut Function, next: Block) -> Block {
    let block = func.dfg.make_block();
    func.layout.insert_block(block, next);
    if func.layout.is_cold(next) {
        func.layout.set_cold(block);
    }
    block
}

/// Gives `to` parameters of the types that `like` has.
pub(super) fn parameters_like(func: &mut Function, like: Block, to: Block) -> Vec<Value> {
    let count = func.dfg.num_block_params(like);
    let parameter = |index: usize| {
        let ty = func.dfg.value_type(func.dfg.block_params(like)[index]);
        func.dfg.append_block_param(to, ty)
    };
    (0..count).map(parameter).collect()
}
