//! Whether a value that a loop could change probably stays as it is, like the length of a string
//! whose bytes the loop writes, or a divisor that is replaced by 1 where it would trap.
//!
//! ```text
//! block1(v3: i64):
//!     v4 = load.i32 v0          ; likely steady: the store may alias it, but has another address
//!     v5 = urem v2, v4
//!     store v5, v3
//! ```

use cranelift_codegen::ir::{Inst, Value};

use super::store::Estimates;
use crate::facts::MAX_LEADING;
use crate::ir::insts::{address, is_load, only_result};
use crate::ir::{Formula, Loop};

impl Estimates<'_> {
    /// A preview of the value that probably equals it on every trip.
    pub fn steady_preview(&self, value: Value, of: Loop) -> Option<Formula> {
        let value = self.unchecked(value);
        // A call could change anything, as one that grows a table does.
        if !self.facts.is_defined_ahead(value, of)
            && !self.facts.writes(of)?.iter().all(|&write| address(self.func, write).is_some())
        {
            return None;
        }
        self.facts.preview(value, of, &|load| self.twin_in_header(load, of))
    }

    /// The header's first load of the same address, unless the loop seems to store to that address.
    fn twin_in_header(&self, load: Inst, of: Loop) -> Option<Inst> {
        let ((base, offset), loaded) = (address(self.func, load)?, only_result(self.func, load)?);
        if self.facts.invariant(base, of).is_none() || self.is_likely_rewritten(base, offset, of) {
            return None;
        }
        let is_twin = |&other: &Inst| {
            is_load(self.func, other)
                && only_result(self.func, other).is_some_and(|it| self.likely_same(loaded, it))
        };
        self.func.layout.block_insts(of.0).take(MAX_LEADING).find(is_twin)
    }
}
