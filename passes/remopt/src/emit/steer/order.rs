//! Keeps the steps of a loop in their order.
//!
//! Cranelift's optimiser leaves loads where they are, and puts a pure instruction just ahead of the
//! first impure one that needs it. So a loop that folds eight results into one value loads eight
//! times before it computes anything, and spills. And a result that both sides of a branch need is
//! computed on each side, only after the branch has been predicted rightly.
//!
//! ```text
//! v3 = (a recipe)      =>      v3 = (a recipe)
//!                              v8, v9 = isplit (uextend.i128 v3)      ; unused, but holds v3 here
//! ```

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Inst, InstBuilder, Value, types};

use crate::ir::{Loop, Structure, Uses};

/// How many uses of a value are looked at. This only bounds work.
const MAX_USES: usize = 16;

/// The last of one site's consumers before they meet those of the `next` site.
pub(super) fn last_of_its_own(consumers: &[Inst], next: &[Inst]) -> Option<Inst> {
    let met = consumers.iter().position(|inst| next.contains(inst))?;
    consumers[..met].last().copied()
}

/// Whether several blocks of the loop use the value.
pub(super) fn is_used_apart(
    func: &Function,
    (structure, uses): (&Structure, &Uses),
    value: Value,
    of: Loop,
) -> bool {
    let blocks = uses.of(value).take(MAX_USES).filter_map(|user| func.layout.inst_block(user));
    let mut inside =
        blocks.filter(|&block| structure.is_reachable(block) && structure.contains(of, block));
    inside.next().is_some_and(|first| inside.any(|block| block != first))
}

/// Has `value` computed at its definition, `inst`. The optimiser takes an `isplit` for impure, and
/// the back end drops one whose results are unused.
pub(super) fn hold_in_place(func: &mut Function, inst: Inst, value: Value) {
    let srcloc = func.srcloc(inst);
    let is_wide = func.dfg.value_type(value) == types::I128;
    let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).after_inst(inst);
    let wide = if is_wide { value } else { cursor.ins().uextend(types::I128, value) };
    cursor.ins().isplit(wide);
}
