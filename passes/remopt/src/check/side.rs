//! One of the two functions, with its control flow.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, Value};

use super::insts::Map;
use super::sources;

pub(super) struct Side<'a> {
    pub func: &'a Function,
    pub cfg: ControlFlowGraph,
    pub tree: DominatorTree,
    /// The reachable blocks. Each is followed at once by all that it dominates.
    pub blocks: Vec<Block>,
    sources: Map<Value, Value>,
}

impl<'a> Side<'a> {
    pub fn new(func: &'a Function) -> Self {
        let cfg = ControlFlowGraph::with_function(func);
        let tree = DominatorTree::with_function(func, &cfg);
        let (mut blocks, mut stack) = (Vec::new(), Vec::from_iter(func.layout.entry_block()));
        while let Some(block) = stack.pop() {
            blocks.push(block);
            stack.extend(tree.children(block));
        }
        let sources = sources::find(func, &blocks);
        Self { func, cfg, tree, blocks, sources }
    }

    /// The reachable instructions, each after those that dominate it.
    pub fn insts(&self) -> impl Iterator<Item = Inst> {
        self.blocks.iter().flat_map(|&block| self.func.layout.block_insts(block))
    }

    pub fn has_inst(&self, inst: Inst) -> bool {
        self.func.layout.inst_block(inst).is_some()
    }

    pub fn has_block(&self, block: Block) -> bool {
        self.func.layout.is_block_inserted(block)
    }

    /// The reachable blocks that branch to `block`.
    pub fn predecessors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.cfg.pred_iter(block).map(|from| from.block).filter(|&it| self.tree.is_reachable(it))
    }

    /// The value without aliases, and without the block parameters that only hand it on.
    pub fn source(&self, value: Value) -> Value {
        let value = self.func.dfg.resolve_aliases(value);
        self.sources.get(&value).copied().unwrap_or(value)
    }
}
