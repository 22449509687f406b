//! The reachable blocks and the edges between them. Unreachable blocks have no part in any analysis.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, Value};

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
    /// What it passes for each parameter. `None` comes from a `try_call` or an exception.
    pub fn arguments(&self, func: &Function) -> impl Iterator<Item = Option<Value>> {
        arguments(func, self.call)
    }
}

pub(crate) fn arguments(func: &Function, call: BlockCall) -> impl Iterator<Item = Option<Value>> {
    call.args(&func.dfg.value_lists).map(|arg| Some(func.dfg.resolve_aliases(arg.as_value()?)))
}

pub(crate) struct Flow {
    /// The reachable blocks in reverse postorder, so each follows its dominators.
    pub order: Vec<Block>,
    /// The same blocks as a depth-first walk met them, each with the index of the one it came from.
    pub walk: Vec<(Block, u32)>,
    /// The position in reverse postorder, plus one.
    numbers: SecondaryMap<Block, u32>,
    edges: Vec<Edge>,
    first_edge: SecondaryMap<Block, u32>,
}

enum Visit {
    Enter { block: Block, parent: u32 },
    Leave(Block),
}

pub(crate) fn destinations(func: &Function, branch: Inst) -> &[BlockCall] {
    func.dfg.insts[branch].branch_destination(&func.dfg.jump_tables, &func.dfg.exception_tables)
}

impl Flow {
    pub fn new(func: &Function) -> Self {
        let blocks = func.dfg.num_blocks();
        let mut flow = Self {
            order: Vec::with_capacity(blocks),
            walk: Vec::with_capacity(blocks),
            numbers: SecondaryMap::new(),
            edges: Vec::with_capacity(2 * blocks),
            first_edge: SecondaryMap::new(),
        };
        flow.numbers.resize(blocks);
        flow.first_edge.resize(blocks);
        let mut stack: Vec<Visit> = Vec::new();
        stack.extend(func.layout.entry_block().map(|block| Visit::Enter { block, parent: 0 }));
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Leave(block) => flow.order.push(block),
                Visit::Enter { block, parent } if flow.numbers[block] == 0 => {
                    flow.numbers[block] = 1;
                    stack.push(Visit::Leave(block));
                    flow.follow_branch(func, block, &mut stack);
                    flow.walk.push((block, parent));
                }
                Visit::Enter { .. } => {}
            }
        }
        flow.order.reverse();
        flow.order.iter().zip(1..).for_each(|(&block, number)| flow.numbers[block] = number);
        flow
    }

    fn follow_branch(&mut self, func: &Function, from: Block, stack: &mut Vec<Visit>) {
        let Some(branch) = func.layout.last_inst(from) else { return };
        for (&call, index) in destinations(func, branch).iter().zip(0..) {
            let to = call.block(&func.dfg.value_lists);
            self.edges.push(Edge { from, to, branch, index, call, next: self.first_edge[to] });
            self.first_edge[to] = self.edges.len() as u32;
            stack.push(Visit::Enter { block: to, parent: self.walk.len() as u32 });
        }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.numbers[block] != 0
    }

    /// The position of a reachable block in [`Self::order`].
    pub fn position(&self, block: Block) -> usize {
        self.numbers[block] as usize - 1
    }

    pub fn edges_into(&self, block: Block) -> impl Iterator<Item = &Edge> {
        let edge = |position: u32| position.checked_sub(1).map(|index| &self.edges[index as usize]);
        std::iter::successors(edge(self.first_edge[block]), move |previous| edge(previous.next))
    }
}
