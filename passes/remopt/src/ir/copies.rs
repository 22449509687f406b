//! What a function has gained where its loops have second versions.

use cranelift_codegen::ir::Inst;

use super::structure::Map;

/// The original of each instruction in the copy of a loop.
pub(crate) type Copies = Map<Inst, Inst>;
