//! Makes aliases, and shortens long chains of them, which Cranelift walks anew for each use.
//!
//! ```text
//! v1 -> v0              v1 -> v0
//! v2 -> v1      =>      v2 -> v0
//! v3 -> v2              v3 -> v0
//! ```

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{DataFlowGraph, Function, Value, ValueLabelAssignments};

use crate::ir::MAX_ALIASES;
use crate::ir::insts::alias_chain;

/// This edit alone runs ahead of the analyses, which would take quadratic time on such chains.
pub(crate) fn shorten_aliases(dfg: &mut DataFlowGraph) {
    for start in (0..dfg.num_values()).map(Value::new) {
        if alias_chain(dfg, start).nth(MAX_ALIASES + 1).is_some() {
            let mut aliases: Vec<Value> = alias_chain(dfg, start).take(dfg.num_values()).collect();
            let original = aliases.pop().unwrap_or(start);
            aliases.into_iter().for_each(|alias| dfg.change_to_alias(alias, original));
        }
    }
}

/// `old` must be detached. Its debug labels move, since Cranelift drops those of an alias.
pub(super) fn change_to_alias(func: &mut Function, old: Value, new: Value) {
    func.dfg.change_to_alias(old, new);
    let new = func.dfg.resolve_aliases(new);
    let Some(labels) = &mut func.dfg.values_labels else { return };
    let Some(moved) = labels.remove(&old) else { return };
    match (labels.get_mut(&new), moved) {
        (Some(ValueLabelAssignments::Starts(starts)), ValueLabelAssignments::Starts(more)) => {
            starts.extend(more)
        }
        (_, moved) => drop(labels.insert(new, moved)),
    }
}
