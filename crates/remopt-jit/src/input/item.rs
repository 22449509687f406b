//! One function of the input, with the lines that its parts came from.

use cranelift_codegen::ir::Function;
use cranelift_codegen::ir::entities::AnyEntity;
use cranelift_reader::SourceMap;

use crate::compile::NoLowering;

pub struct Item {
    pub func: Function,
    /// Where the function begins.
    pub line: usize,
    pub(super) map: SourceMap,
}

impl Item {
    pub fn line_of(&self, entity: impl Into<AnyEntity>) -> usize {
        self.map.location(entity.into()).map_or(self.line, |location| location.line_number)
    }

    /// The line to blame for an error from compiling this function or its rewrite.
    pub fn line_of_error(&self, error: &anyhow::Error) -> usize {
        let Some(&NoLowering { inst, opcode, ty }) = error.downcast_ref() else { return self.line };
        let (layout, dfg) = (&self.func.layout, &self.func.dfg);
        // Cranelift's optimiser may have copied the instruction, and then its like must do.
        let all = layout.blocks().flat_map(|block| layout.block_insts(block));
        let alike =
            all.filter(|&each| dfg.insts[each].opcode() == opcode && dfg.ctrl_typevar(each) == ty);
        alike.min_by_key(|&each| each != inst).map_or(self.line, |found| self.line_of(found))
    }
}
