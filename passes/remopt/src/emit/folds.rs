//! Folds what a front end left over, and joins the blocks that then follow each other.
//!
//! ```text
//!     brif (1000 == 0), block2(0), block1
//! block1:
//!     v2 = udiv v0, 1000                  =>      v2 = udiv v0, 1000
//!     jump block2(v2)                             v3 -> v2
//! block2(v3: i32):                                v4 = udiv v3, 60
//!     v4 = udiv v3, 60
//! ```
//!
//! All unreachable blocks go, as they would when Cranelift compiles the function. So nothing is
//! left that names a block or a value which has gone.

use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, InstructionData, Value};

use super::aliases::change_to_alias;
use crate::find::{Fold, Leftovers};
use crate::ir::insts::is_pure;
use crate::ir::{Structure, destinations};

/// After this, the function must be analysed anew.
pub(crate) fn fold_leftovers(func: &mut Function, structure: &Structure, leftovers: &Leftovers) {
    let mut folder = Folder { func, released: Vec::new() };
    leftovers.folds.iter().for_each(|&(inst, fold)| folder.fold(inst, fold));
    folder.remove_dead_blocks(&leftovers.live);
    folder.join_blocks(structure.order());
    folder.remove_released();
}

struct Folder<'a> {
    func: &'a mut Function,
    /// The values that have lost a use.
    released: Vec<Value>,
}

impl Folder<'_> {
    fn remove(&mut self, inst: Inst) {
        self.released.extend(self.func.dfg.inst_values(inst));
        self.func.layout.remove_inst(inst);
    }

    fn fold(&mut self, inst: Inst, fold: Fold) {
        match fold {
            Fold::Jump(way) => {
                let (call, pool) =
                    (destinations(self.func, inst)[way as usize], &self.func.dfg.value_lists);
                let (block, arguments) =
                    (call.block(pool), call.args(pool).collect::<Vec<BlockArg>>());
                self.released.extend(self.func.dfg.inst_values(inst));
                self.func.replace(inst).jump(block, &arguments);
            }
            Fold::Drop => self.remove(inst),
            Fold::Reuse(equal) => {
                let result = self.func.dfg.first_result(inst);
                self.remove(inst);
                self.func.dfg.clear_results(inst);
                change_to_alias(self.func, result, equal);
            }
        }
    }

    fn remove_dead_blocks(&mut self, live: &EntitySet<Block>) {
        let dead: Vec<Block> = self.func.layout.blocks().filter(|&it| !live.contains(it)).collect();
        for block in dead {
            while let Some(inst) = self.func.layout.first_inst(block) {
                self.remove(inst);
            }
            self.func.layout.remove_block(block);
        }
    }

    /// Appends each block that only a jump enters to the block of that jump. In `order` a block
    /// follows its dominators, so no instruction moves twice.
    fn join_blocks(&mut self, order: &[Block]) {
        let mut entries: SecondaryMap<Block, u32> = SecondaryMap::new();
        for end in self.func.layout.blocks().flat_map(|block| self.func.layout.last_inst(block)) {
            for call in destinations(self.func, end) {
                entries[call.block(&self.func.dfg.value_lists)] += 1;
            }
        }
        for &block in order {
            let mut is_cold = false;
            while self.func.layout.is_block_inserted(block)
                && let Some(jump) = self.func.layout.last_inst(block)
                && let InstructionData::Jump { destination, .. } = self.func.dfg.insts[jump]
                && let next = destination.block(&self.func.dfg.value_lists)
                && entries[next] == 1
            {
                is_cold = self.func.layout.is_cold(next);
                self.append(block, jump, next);
            }
            if is_cold && self.func.layout.entry_block() != Some(block) {
                self.func.layout.set_cold(block);
            }
        }
    }

    fn append(&mut self, block: Block, jump: Inst, next: Block) {
        let arguments: Vec<Value> = self.func.dfg.inst_values(jump).collect();
        let parameters = self.func.dfg.block_params(next).to_vec();
        self.remove(jump);
        self.func.dfg.detach_block_params(next);
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            change_to_alias(self.func, parameter, argument);
        }
        while let Some(inst) = self.func.layout.first_inst(next) {
            self.func.layout.remove_inst(inst);
            self.func.layout.append_inst(inst, block);
        }
        self.func.layout.remove_block(next);
    }

    /// Removes the arithmetic that has lost its last use, which a matcher would count as a user.
    fn remove_released(&mut self) {
        let (dfg, layout) = (&self.func.dfg, &self.func.layout);
        let mut uses: SecondaryMap<Value, u32> = SecondaryMap::new();
        for inst in layout.blocks().flat_map(|block| layout.block_insts(block)) {
            dfg.inst_values(inst).for_each(|value| uses[dfg.resolve_aliases(value)] += 1);
        }
        while let Some(value) = self.released.pop() {
            let func = &*self.func;
            let value = func.dfg.resolve_aliases(value);
            if uses[value] == 0
                && let Some(inst) = func.dfg.value_def(value).inst()
                && func.layout.inst_block(inst).is_some()
                && is_pure(func, inst)
            {
                func.dfg.inst_values(inst).for_each(|it| uses[func.dfg.resolve_aliases(it)] -= 1);
                self.remove(inst);
            }
        }
    }
}
