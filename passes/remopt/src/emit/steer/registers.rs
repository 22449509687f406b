//! Decides which constants of a loop on x86_64 get a register.
//!
//! Cranelift reads a 64-bit constant from its pool at each use. That is free beside the rest of a
//! remainder, but not in a test of three instructions. A register that is then spilled costs more.
//!
//! ```text
//! v3 = iconst.i64 c      =>      v3 = (an opaque copy of c, which Cranelift builds ahead of the loop)
//! ```

use cranelift_codegen::ir::{Function, Opcode, Value};

use crate::ir::insts::{block_of, defining};
use crate::ir::{Loop, Map, Structure};

/// How many of the 14 registers may be held throughout a loop. The rest are left to the values of
/// one trip. The figure is a judgement, as is the next.
const MAX_HELD: usize = 8;
/// A longer loop gets no such register, since it has more values of its own and less to gain.
const MAX_INSTRUCTIONS: usize = 200;

#[derive(Default)]
pub(in crate::emit) struct Registers {
    loops: Map<Loop, Room>,
}

struct Room {
    free: usize,
    constants: Vec<u128>,
}

impl Registers {
    /// Whether the constant has a register throughout the loop, which it takes if one is free.
    pub fn claim(&mut self, func: &Function, structure: &Structure, of: Loop, bits: u128) -> bool {
        let room = self.loops.entry(of).or_insert_with(|| {
            let free = held(func, structure, of).map_or(0, |held| MAX_HELD.saturating_sub(held));
            log::trace!("{of}: registers free for constants: {free}");
            Room { free, constants: Vec::new() }
        });
        if !room.constants.contains(&bits) && room.constants.len() < room.free {
            room.constants.push(bits);
        }
        room.constants.contains(&bits)
    }
}

/// How many values last through a whole trip. `None` if they are too many, if the loop is long,
/// or if it makes a call, which clobbers most registers.
fn held(func: &Function, structure: &Structure, of: Loop) -> Option<usize> {
    let body = structure.body(of).filter(|body| body.len() <= MAX_INSTRUCTIONS)?;
    let mut values: Vec<Value> = func.dfg.block_params(of.0).to_vec();
    let insts = body.iter().flat_map(|&block| func.layout.block_insts(block));
    for (count, inst) in insts.enumerate() {
        if count == MAX_INSTRUCTIONS || func.dfg.insts[inst].opcode().is_call() {
            return None;
        }
        for value in func.dfg.inst_values(inst).map(|value| func.dfg.resolve_aliases(value)) {
            let is_outside = block_of(func, value).is_some_and(|block| !body.contains(&block));
            let is_constant = defining(func, value).is_some_and(|it| it.opcode() == Opcode::Iconst);
            if values.len() >= MAX_HELD {
                return None;
            } else if is_outside && !is_constant && !values.contains(&value) {
                values.push(value);
            }
        }
    }
    Some(values.len())
}
