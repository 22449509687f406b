//! Shortens long chains of aliases, which Cranelift walks anew for each use.
//!
//! ```text
//! v1 -> v0              v1 -> v0
//! v2 -> v1      =>      v2 -> v0
//! v3 -> v2              v3 -> v0
//! ```

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{DataFlowGraph, Value};

/// Shorter chains stay, so that an ordinary function without a rewrite is left exactly as it was.
const MAX_LINKS: usize = 8;

/// This alone runs ahead of the analyses, which would otherwise take quadratic time on such chains.
pub(crate) fn shorten_aliases(dfg: &mut DataFlowGraph) {
    for start in (0..dfg.num_values()).map(Value::new) {
        // The reader fills a gap in the numbering with an alias of no value.
        let next = |&value: &Value| {
            dfg.value_alias_dest_for_serialization(value).filter(|&it| dfg.value_is_valid(it))
        };
        let chain = || std::iter::successors(Some(start), next);
        if chain().nth(MAX_LINKS + 1).is_some() {
            let mut aliases: Vec<Value> = chain().take(dfg.num_values()).collect();
            let original = aliases.pop().unwrap_or(start);
            aliases.into_iter().for_each(|alias| dfg.change_to_alias(alias, original));
        }
    }
}
