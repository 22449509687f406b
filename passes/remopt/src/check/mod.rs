//! Compares an edited function with the original. It imports nothing from the rest of the pass.
//!
//! ```text
//! before                      after
//! store v0, v1                store v0, v1
//! v4 = urem v2, v3            v5 = icmp eq v3, 0
//!                             trapnz v5, int_divz
//!                             v4 -> v9               ; pure code, which is trusted
//! return v4                   return v4
//! ```
//!
//! Instructions, blocks and values keep their numbers through the edits, so one that the original
//! has too is *original*, and any other is *new*. An *effect* is an instruction that reads or writes
//! memory, calls or can trap. If every block has the same effects in the same order and leaves by
//! the same branch, then so does every path.
//!
//! The checker proves nothing about the arithmetic that replaces a divide. The proofs of the
//! recipes and the self-check cover that. `docs/correctness.md` lists all that it trusts.

mod branches;
mod constants;
mod effects;
mod expression;
mod folds;
mod guesses;
mod insts;
mod loads;
mod loops;
mod pair;
mod possible;
mod regions;
mod repeats;
mod side;
mod sources;
mod traps;
mod values;
mod verifier;
mod versions;

use cranelift_codegen::ir::{Function, TrapCode};

use self::insts::Checked;
use self::loads::Loads;
use self::pair::Pair;
use self::side::Side;
use self::traps::Traps;
use self::verifier::verify;

/// Whether `after` may stand for `before`. `self_check` is the code of the
/// traps that the self-check adds. The error names the instruction at fault. Not part of the
/// stable interface.
#[doc(hidden)]
pub fn compare(
    before: &Function,
    after: &Function,
    self_check: Option<TrapCode>,
) -> Result<(), String> {
    if before == after {
        return Ok(());
    }
    verify_both(before, after)?;
    let (before, after) = (Side::new(before), Side::new(after));
    let regions = regions::find(&before, &after)?;
    let pair = Pair::new(&before, &after)?;
    let loads = Loads::new(&pair, &regions)?;
    let mut traps = Traps::new(&pair, self_check);
    for region in &regions {
        effects::compare(&pair, &loads, &mut traps, region)?;
    }
    branches::compare(&pair, &regions)?;
    guesses::confine(&pair, &regions, loads.copies())
}

/// Whether `after` is `before` with copies of some loops, and branches that pick a version of each.
/// Not part of the stable interface.
#[doc(hidden)]
pub fn compare_versions(before: &Function, after: &Function) -> Result<(), String> {
    verify_both(before, after)?;
    versions::compare(&Side::new(before), &Side::new(after))
}

/// Whether `after` is `before` without some branches, traps and repeated values that make no
/// difference. Not part of the stable interface.
#[doc(hidden)]
pub fn compare_folds(before: &Function, after: &Function) -> Result<(), String> {
    verify_both(before, after)?;
    folds::compare(&Side::new(before), &Side::new(after))
}

fn verify_both(before: &Function, after: &Function) -> Checked {
    verify(after, "result").map_err(|why| verify(before, "original").err().unwrap_or(why))?;
    same_declarations(before, after)
}

/// Instructions refer to these by number, so equal instructions mean the same only if they agree.
fn same_declarations(before: &Function, after: &Function) -> Checked {
    let are_same = before.signature == after.signature
        && before.sized_stack_slots == after.sized_stack_slots
        && before.dynamic_stack_slots == after.dynamic_stack_slots
        && before.global_values == after.global_values
        && before.dfg.signatures == after.dfg.signatures
        && before.dfg.ext_funcs == after.dfg.ext_funcs
        && before.layout.entry_block() == after.layout.entry_block();
    if are_same { Ok(()) } else { Err("the signature, entry or declarations are changed".into()) }
}
