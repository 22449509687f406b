//! Tells the hook that the pass has already run on a function.
//!
//! A second run would be correct, but could undo what the first was asked for. It would rewrite the
//! divides that a self-check keeps, or add a branch to constant-time code.
//!
//! The mark is an entry in the function's table of shuffle masks that no instruction names. So it is
//! neither printed nor compiled, follows the function to another thread, and goes when that is cleared.

use std::sync::atomic::{AtomicBool, Ordering};

use cranelift_codegen::ir::Function;

/// No shuffle mask has this length.
const MARK: &[u8] = b"remopt";

/// A mark makes a function unequal to its original, so only a process with a hook sets any.
static IS_ENABLED: AtomicBool = AtomicBool::new(false);

pub(crate) fn enable() {
    IS_ENABLED.store(true, Ordering::Relaxed);
}

pub(crate) fn set(func: &mut Function) {
    if IS_ENABLED.load(Ordering::Relaxed) && !is_set(func) {
        func.dfg.immediates.push(MARK.into());
    }
}

pub(crate) fn is_set(func: &Function) -> bool {
    func.dfg.immediates.values().any(|bytes| bytes.as_slice() == MARK)
}
