//! Where the compiled code can trap, and which trap it was when it did.

use std::ops::Range;

use cranelift_codegen::ir::{SourceLoc, TrapCode};
use cranelift_codegen::{CompiledCode, MachTrap};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    pub code: TrapCode,
    pub function: String,
    pub srcloc: SourceLoc,
}

/// Those of one function, in the order of their offsets.
#[derive(Clone, Debug, Default)]
pub(super) struct Traps {
    recorded: Vec<MachTrap>,
    srclocs: Vec<(Range<u32>, SourceLoc)>,
}

impl Traps {
    pub fn new(code: &CompiledCode) -> Self {
        let spans = code.buffer.get_srclocs_sorted().iter();
        let srclocs = spans.map(|span| (span.start..span.end, span.loc)).collect();
        Self { recorded: code.buffer.traps().into(), srclocs }
    }

    /// The code of the first trap that is recorded at `offset`, or up to `reach` bytes after it.
    pub fn code_at(&self, offset: u32, reach: u32) -> Option<TrapCode> {
        let mut all = self.recorded.iter();
        all.find(|trap| (offset..=offset + reach).contains(&trap.offset)).map(|trap| trap.code)
    }

    pub fn srcloc_at(&self, offset: u32) -> SourceLoc {
        let around = self.srclocs.get(self.srclocs.partition_point(|(span, _)| span.end <= offset));
        around.filter(|(span, _)| span.contains(&offset)).map(|&(_, loc)| loc).unwrap_or_default()
    }
}
