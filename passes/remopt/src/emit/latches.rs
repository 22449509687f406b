//! A flag that keeps a loop's guards failing once one of them has failed.
//!
//! ```text
//! block1(v2: i64):                     block1(v2: i64, v8: i8):      ; entered with 0
//!                                          brif v8, block8, block7
//!                                      block7:
//!     v4 = srem v3, v1          =>         (the guard, which passes v8 on, and 1 from block8)
//!                                      block9(v4: i64, v9: i8):
//!     brif v5, block1(v4), block2          brif v5, block1(v4, v9), block2
//! ```
//!
//! The flag only sends more trips to the fallback, which is always right. On data of mixed signs
//! the guard is then predictable, where it would fail at random.

use cranelift_codegen::ir::{Function, InstBuilder, Value, types};

use super::edges::{append_argument, set_argument};
use super::steps::Place;
use crate::ir::{Loop, Map, Structure};
use crate::options::Options;

/// The guards that share a flag each run on every trip, so each dominates the next.
pub(super) struct Latches<'a> {
    structure: &'a Structure,
    /// The flag's position among the header's parameters, and its value after the last guard.
    flags: Map<Loop, (usize, Value)>,
}

impl<'a> Latches<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        Self { structure, flags: Map::default() }
    }

    /// Whether a guard of the loop has failed since it was entered from `ahead`.
    pub fn flag(
        &mut self,
        func: &mut Function,
        of: Loop,
        ahead: Place,
        options: &Options,
    ) -> Value {
        let add = || {
            let position = func.dfg.num_block_params(of.0);
            let flag = func.dfg.append_block_param(of.0, types::I8);
            let clear = ahead.writer(func, options).ins().iconst(types::I8, 0);
            append_argument(func, ahead.before, 0, clear);
            for edge in self.structure.back_edges(of) {
                append_argument(func, edge.branch, edge.index, flag);
            }
            (position, flag)
        };
        self.flags.entry(of).or_insert_with(add).1
    }

    /// Hands the flag as a guard left it to the next guard.
    pub fn update(&mut self, of: Loop, flag: Value) {
        self.flags.get_mut(&of).expect("the guard has read the flag").1 = flag;
    }

    /// Hands each flag as the last guard left it to the next trip.
    pub fn finish(self, func: &mut Function) {
        for (of, (position, flag)) in self.flags {
            self.structure.back_edges(of).for_each(|edge| set_argument(func, edge, position, flag));
        }
    }
}
