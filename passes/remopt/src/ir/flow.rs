//! The reachable blocks and the edges between them. Unreachable blocks have no part in any analysis.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, BlockArg, BlockCall, Function, Inst, Value};

/// One destination of a branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edge {
    pub from: Block,
    pub to: Block,
    pub branch: Inst,
    /// The position among the branch's destinations.
    pub index: u32,
    call: BlockCall,
    /// The position, plus one, of the next edge to the same block.
    next: u32,
}

impl Edge {
    /// What it passes for a parameter, unless that comes from a `try_call` or an exception.
    pub fn argument(&self, func: &Function, parameter: usize) -> Option<Value> {
        match self.call.args(&func.dfg.value_lists).nth(parameter)? {
            BlockArg::Value(value) => Some(func.dfg.resolve_aliases(value)),
            _ => None,
        }
    }
}

pub(crate) struct Flow {
    /// The reachable blocks in reverse postorder, so each follows its dominators.
    pub order: Vec<Block>,
    /// The position in that order, plus one.
    numbers: SecondaryMap<Block, u32>,
    edges: Vec<Edge>,
    first_edge: SecondaryMap<Block, u32>,
}

pub(crate) fn destinations(func: &Function, branch: Inst) -> &[BlockCall] {
    func.dfg.insts[branch].branch_destination(&func.dfg.jump_tables, &func.dfg.exception_tables)
}

impl Flow {
    pub fn new(func: &Function) -> Self {
        let blocks = func.dfg.num_blocks();
        let mut flow = Self {
            order: Vec::with_capacity(blocks),
            numbers: SecondaryMap::new(),
            edges: Vec::with_capacity(2 * blocks),
            first_edge: SecondaryMap::new(),
        };
        flow.numbers.resize(blocks);
        flow.first_edge.resize(blocks);
        let mut stack: Vec<(Block, bool)> =
            func.layout.entry_block().map(|entry| (entry, false)).into_iter().collect();
        while let Some((block, finished)) = stack.pop() {
            if finished {
                flow.order.push(block);
            } else if std::mem::replace(&mut flow.numbers[block], 1) == 0 {
                stack.push((block, true));
                flow.follow_branch(func, block, &mut stack);
            }
        }
        flow.order.reverse();
        flow.order.iter().zip(1..).for_each(|(&block, number)| flow.numbers[block] = number);
        flow
    }

    fn follow_branch(&mut self, func: &Function, from: Block, stack: &mut Vec<(Block, bool)>) {
        let Some(branch) = func.layout.last_inst(from) else { return };
        for (&call, index) in destinations(func, branch).iter().zip(0..) {
            let to = call.block(&func.dfg.value_lists);
            self.edges.push(Edge { from, to, branch, index, call, next: self.first_edge[to] });
            self.first_edge[to] = self.edges.len() as u32;
            stack.push((to, false));
        }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.numbers[block] != 0
    }

    /// The position of a reachable block in [`Self::order`].
    pub fn position(&self, block: Block) -> usize {
        self.numbers[block] as usize - 1
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn edges_into(&self, block: Block) -> impl Iterator<Item = &Edge> {
        let edge = |position: u32| position.checked_sub(1).map(|index| &self.edges[index as usize]);
        std::iter::successors(edge(self.first_edge[block]), move |previous| edge(previous.next))
    }
}
