//! Moves a function's loops in memory.
//!
//! Cranelift does not align loops, and where a branchy one lands changes its speed by up to half.
//! So one build says little, and each version of a program is timed at several placements.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{
    Function, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, types,
};

/// A store takes eight bytes on x86_64, so this many placements cover a cache line.
pub const PLACEMENTS: u32 = 8;

/// Moves the body of a function with a loop by some stores, which cost next to nothing.
pub fn shift_loops(func: &mut Function, placement: u32) {
    let Some(entry) = func.layout.entry_block().filter(|_| has_loop(func)) else { return };
    // Steps of three spread even the first few placements over the line.
    let lines = placement / PLACEMENTS;
    let stores = 3 * placement % PLACEMENTS + lines * PLACEMENTS;
    let size = 4 * PLACEMENTS * (lines + 1);
    let slot =
        func.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size, 2));
    let mut cursor = FuncCursor::new(func).at_first_insertion_point(entry);
    let address = cursor.ins().stack_addr(types::I64, slot, 0);
    let one = cursor.ins().iconst(types::I32, 1);
    for store in 0..stores {
        cursor.ins().store(MemFlagsData::trusted(), one, address, 4 * store as i32);
    }
}

/// Wasmtime lays blocks out in the order of the Wasm, where only loops branch backwards.
fn has_loop(func: &Function) -> bool {
    let mut passed = EntitySet::new();
    func.layout.blocks().any(|block| {
        passed.insert(block);
        func.block_successors(block).any(|successor| passed.contains(successor))
    })
}
