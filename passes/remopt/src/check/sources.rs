//! Finds the block parameters that only hand one value on.
//!
//! ```text
//! jump block1(v0)
//! block1(v1):                 ; the source of v1 is v0
//!     brif v2, block1(v1), block2
//! ```
//!
//! Let each argument point to its parameter, and a root to every value that is not a parameter. A
//! parameter hands `v` on exactly when `v` dominates it in that graph. Cranelift finds dominators
//! only for functions, so the graph is written as one, with a block for each value.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockCall, Function, InstBuilder, JumpTableData, Value, types};

use super::insts::{Map, edges, terminator};

/// The source of each parameter that has one. `blocks` are the reachable ones.
pub(super) fn find(func: &Function, blocks: &[Block]) -> Map<Value, Value> {
    let mut graph = Graph { values: Vec::new(), nodes: Map::default(), arrows: vec![Vec::new()] };
    for edge in blocks.iter().flat_map(|&block| edges(func, terminator(func, block))) {
        for (argument, &parameter) in edge.args.iter().zip(func.dfg.block_params(edge.to)) {
            // What a `try_call` returns or throws comes from the root.
            let from = argument.as_value().map_or(ROOT, |value| graph.node(func, value));
            let to = graph.node(func, parameter);
            graph.arrows[from].push(to);
        }
    }
    let tree = graph.dominators();
    let mut sources: Map<Value, Value> = Map::default();
    let value = |node: Block| graph.values[node.as_u32() as usize - 1];
    for &node in tree.cfg_rpo() {
        if let Some(above) = tree.idom(node).filter(|&above| above != block(ROOT)).map(value) {
            sources.insert(value(node), sources.get(&above).copied().unwrap_or(above));
        }
    }
    sources
}

const ROOT: usize = 0;

/// The nodes after the root stand for `values`.
struct Graph {
    values: Vec<Value>,
    nodes: Map<Value, usize>,
    arrows: Vec<Vec<usize>>,
}

impl Graph {
    fn node(&mut self, func: &Function, value: Value) -> usize {
        let value = func.dfg.resolve_aliases(value);
        *self.nodes.entry(value).or_insert_with(|| {
            let (node, definition) = (self.arrows.len(), func.dfg.value_def(value));
            self.values.push(value);
            self.arrows.push(Vec::new());
            if definition.inst().is_some()
                || func.layout.entry_block() == Some(definition.unwrap_block())
            {
                self.arrows[ROOT].push(node);
            }
            node
        })
    }

    fn dominators(&self) -> DominatorTree {
        let mut func = Function::new();
        for _ in &self.arrows {
            let block = func.dfg.make_block();
            func.layout.append_block(block);
        }
        let index = func.dfg.append_block_param(block(ROOT), types::I32);
        for (from, arrows) in self.arrows.iter().enumerate() {
            let calls: Vec<BlockCall> =
                arrows.iter().map(|&to| func.dfg.block_call(block(to), &[])).collect();
            let table = calls
                .split_first()
                .map(|(&first, rest)| func.create_jump_table(JumpTableData::new(first, rest)));
            let mut cursor = FuncCursor::new(&mut func).at_bottom(block(from));
            match table {
                Some(table) => cursor.ins().br_table(index, table),
                None => cursor.ins().return_(&[]),
            };
        }
        DominatorTree::with_function(&func, &ControlFlowGraph::with_function(&func))
    }
}

fn block(node: usize) -> Block {
    Block::from_u32(node as u32)
}
