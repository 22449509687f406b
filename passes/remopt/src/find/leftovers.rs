//! What a front end left unfolded around its divides, which would hide their shapes from the
//! matchers.
//!
//! ```text
//!     v1 = iconst.i32 1000
//!     v2 = load.i32 v0
//!     brif (v1 == 0), block2(0), block1       ; a branch that always goes one way
//! block1:
//!     trapnz (v2 == MIN & v1 == -1)           ; a trap that never fires
//!     v3 = load.i32 v0                        ; a load that v2 can serve for
//!     v4 = select (v1 == 0), 1, v1            ; a select that always chooses v1
//!     jump block2(v3 / v4)
//! ```

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{Block, Inst, Opcode, Value};

use super::divide::Divide;
use super::fold::Fold;
use super::{idle, repeats};
use crate::facts::Facts;
use crate::ir::insts::{is_load, may_write, only_result};
use crate::ir::{Map, destinations, nearby};

/// How many uses of a result are searched for selects, and how many selects deep. This only bounds
/// work.
const MAX_SELECTS: usize = 4;

pub(crate) struct Leftovers {
    /// Each comes after those that dominate it, and none is in a dead block.
    pub folds: Vec<(Inst, Fold)>,
    /// The blocks that can still be reached after the folds.
    pub live: EntitySet<Block>,
}

/// This must precede other queries, which would take a constant behind a branch for a variable.
pub(crate) fn leftovers(facts: &Facts<'_>) -> Option<Leftovers> {
    // A fold could remove the block that `get_exception_handler_address` names.
    if !facts.uses.handler_addresses.is_empty() {
        return None;
    }
    let mut folds: Map<Inst, Fold> = Map::default();
    for divide in Divide::all(facts) {
        if facts.constant_through_branches(divide.divisor).is_some() {
            // A front end has its operands before it checks them.
            let ends = |inst: Inst| is_load(facts.func, inst) || may_write(facts.func, inst);
            for inst in nearby::before(facts.func, facts.structure, divide.inst, ends) {
                match Fold::by_condition(facts, inst) {
                    Some(fold) => folds.extend([(inst, fold)]),
                    None => folds.extend(idle::find(facts, inst).unwrap_or_default()),
                }
            }
            follow_selects(facts, divide.result, &mut folds);
        }
    }
    repeats::find(facts, &mut folds);
    if folds.is_empty() {
        return None;
    }
    let live = live_blocks(facts, &folds);
    let mut folds: Vec<_> =
        folds.into_iter().filter(|it| live.contains(facts.block(it.0))).collect();
    folds.sort_by(|a, b| facts.dominance_order(a.0, b.0));
    for &(inst, _) in &folds {
        log::trace!("`{}` is left over, and can be folded", facts.func.dfg.display_inst(inst));
    }
    Some(Leftovers { folds, live })
}

/// Folds the selects that put another result in the place of `result` for a bad divisor.
fn follow_selects(facts: &Facts<'_>, mut result: Value, folds: &mut Map<Inst, Fold>) {
    for _ in 0..MAX_SELECTS {
        let is_select = |&it: &Inst| facts.func.dfg.insts[it].opcode() == Opcode::Select;
        let mut selects = facts.users(result, MAX_SELECTS).filter(is_select);
        let Some((select, found)) =
            selects.find_map(|it| Some((it, Fold::by_condition(facts, it)?)))
        else {
            return;
        };
        folds.insert(select, found);
        result = only_result(facts.func, select).unwrap_or(result);
    }
}

fn live_blocks(facts: &Facts<'_>, folds: &Map<Inst, Fold>) -> EntitySet<Block> {
    let (func, mut live) = (facts.func, EntitySet::new());
    let mut pending = Vec::from_iter(func.layout.entry_block());
    while let Some(block) = pending.pop() {
        let Some(end) = func.layout.last_inst(block).filter(|_| live.insert(block)) else {
            continue;
        };
        let ways = match (destinations(func, end), folds.get(&end)) {
            (all, Some(&Fold::Jump(way))) => &all[way as usize..][..1],
            (all, _) => all,
        };
        pending.extend(ways.iter().map(|way| way.block(&func.dfg.value_lists)));
    }
    live
}
