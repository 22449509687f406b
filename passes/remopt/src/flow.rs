//! Control flow. Block order and edges take one walk; dominators and loops wait until asked for.

use std::cell::OnceCell;

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockArg, BlockCall, Function, Inst, Value};
use cranelift_codegen::loop_analysis::LoopAnalysis;

/// One destination of a branch.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub from: Block,
    pub branch: Inst,
    /// The position among the branch's destinations.
    pub index: usize,
    call: BlockCall,
    /// The position, plus one, of the next edge to the same block.
    next: usize,
}

pub(crate) struct Flow {
    /// The reachable blocks in reverse postorder, so each follows its dominators.
    pub order: Vec<Block>,
    reachable: SecondaryMap<Block, bool>,
    edges: Vec<Edge>,
    first_edge: SecondaryMap<Block, usize>,
    dominators: OnceCell<(ControlFlowGraph, DominatorTree)>,
    loops: OnceCell<LoopAnalysis>,
    cyclic: OnceCell<SecondaryMap<Block, bool>>,
}

impl Flow {
    pub fn new(func: &Function) -> Self {
        let blocks = func.dfg.num_blocks();
        let mut flow = Self {
            order: Vec::with_capacity(blocks),
            reachable: SecondaryMap::with_capacity(blocks),
            edges: Vec::with_capacity(2 * blocks),
            first_edge: SecondaryMap::with_capacity(blocks),
            dominators: OnceCell::new(),
            loops: OnceCell::new(),
            cyclic: OnceCell::new(),
        };
        let mut stack: Vec<(Block, bool)> =
            func.layout.entry_block().map(|entry| (entry, false)).into_iter().collect();
        while let Some((block, finished)) = stack.pop() {
            if finished {
                flow.order.push(block);
            } else if !std::mem::replace(&mut flow.reachable[block], true) {
                stack.push((block, true));
                flow.follow_branch(func, block, &mut stack);
            }
        }
        flow.order.reverse();
        flow
    }

    fn follow_branch(&mut self, func: &Function, from: Block, stack: &mut Vec<(Block, bool)>) {
        let Some(branch) = func.layout.last_inst(from) else { return };
        let dfg = &func.dfg;
        for (index, &call) in dfg.insts[branch]
            .branch_destination(&dfg.jump_tables, &dfg.exception_tables)
            .iter()
            .enumerate()
        {
            let to = call.block(&dfg.value_lists);
            self.edges.push(Edge { from, branch, index, call, next: self.first_edge[to] });
            self.first_edge[to] = self.edges.len();
            stack.push((to, false));
        }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.reachable[block]
    }

    /// The edges into `block` from reachable blocks.
    pub fn edges_into(&self, block: Block) -> impl Iterator<Item = &Edge> {
        let edge = |position: usize| position.checked_sub(1).map(|index| &self.edges[index]);
        std::iter::successors(edge(self.first_edge[block]), move |previous| edge(previous.next))
    }

    /// The values that branches pass for a block parameter, with aliases resolved. `None` if it
    /// can also come from the caller, a `try_call` or an exception.
    pub fn arguments(&self, func: &Function, block: Block, parameter: usize) -> Option<Vec<Value>> {
        if func.layout.entry_block() == Some(block) {
            return None;
        }
        let argument = |edge: &Edge| match edge.call.args(&func.dfg.value_lists).nth(parameter)? {
            BlockArg::Value(value) => Some(func.dfg.resolve_aliases(value)),
            _ => None,
        };
        self.edges_into(block).map(argument).collect()
    }

    /// Whether `block` can run twice in one call. This is Kosaraju's search for strongly connected
    /// components, which costs a fraction of finding the natural loops.
    pub fn is_in_cycle(&self, block: Block) -> bool {
        self.cyclic.get_or_init(|| {
            let mut cyclic = SecondaryMap::new();
            let mut component: SecondaryMap<Block, Option<Block>> =
                SecondaryMap::with_capacity(self.order.len());
            let mut pending = Vec::new();
            for &root in &self.order {
                if component[root].is_none() {
                    component[root] = Some(root);
                    pending.push(root);
                }
                while let Some(block) = pending.pop() {
                    for edge in self.edges_into(block) {
                        pending.extend(component[edge.from].is_none().then_some(edge.from));
                        cyclic[edge.from] |= *component[edge.from].get_or_insert(root) == root;
                    }
                }
            }
            cyclic
        })[block]
    }

    fn dominators(&self, func: &Function) -> &(ControlFlowGraph, DominatorTree) {
        self.dominators.get_or_init(|| {
            let graph = ControlFlowGraph::with_function(func);
            let tree = DominatorTree::with_function(func, &graph);
            (graph, tree)
        })
    }

    pub fn dominates(&self, func: &Function, a: Block, b: Block) -> bool {
        a == b || self.dominators(func).1.block_dominates(a, b)
    }

    /// The natural loops. A cycle with several entries is not one.
    pub fn loops(&self, func: &Function) -> &LoopAnalysis {
        self.loops.get_or_init(|| {
            let (graph, tree) = self.dominators(func);
            let mut loops = LoopAnalysis::new();
            loops.compute(func, graph, tree);
            loops
        })
    }
}
