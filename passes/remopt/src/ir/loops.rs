//! Natural loops. A cycle with several entries is not one. Cranelift's `LoopAnalysis` is not used,
//! because it assumes that every block is reachable.

use std::fmt;

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::Block;

use super::dominators::Dominators;
use super::flow::Flow;

/// A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Loop(pub Block);

impl fmt::Display for Loop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the loop at {}", self.0)
    }
}

pub(super) struct Loops {
    innermost: SecondaryMap<Block, Option<Loop>>,
    /// By header.
    parents: SecondaryMap<Block, Option<Loop>>,
}

impl Loops {
    pub fn new(flow: &Flow, dominators: &Dominators) -> Self {
        let mut loops = Self { innermost: SecondaryMap::new(), parents: SecondaryMap::new() };
        // The outermost loop found so far around each header, kept short as in union-find.
        let mut roots: SecondaryMap<Block, Option<Loop>> = SecondaryMap::new();
        let mut pending = Vec::new();
        // Inner headers come later in the order, so they are done first.
        for (position, &header) in flow.order.iter().enumerate().rev() {
            let sources = |block: Block| flow.edges_into(block).map(|edge| edge.from);
            let is_latch = |&from: &Block| dominators.dominates(position, flow.position(from));
            pending.extend(sources(header).filter(is_latch));
            if !pending.is_empty() {
                loops.innermost[header] = Some(Loop(header));
            }
            while let Some(block) = pending.pop() {
                let Some(Loop(mut inner)) = loops.innermost[block] else {
                    loops.innermost[block] = Some(Loop(header));
                    pending.extend(sources(block));
                    continue;
                };
                while let Some(Loop(outer)) = roots[inner] {
                    roots[inner] = Some(Loop(header));
                    inner = outer;
                }
                if inner != header {
                    (loops.parents[inner], roots[inner]) = (Some(Loop(header)), Some(Loop(header)));
                    pending.extend(sources(inner));
                }
            }
        }
        loops
    }

    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    pub fn parent(&self, inner: Loop) -> Option<Loop> {
        self.parents[inner.0]
    }
}
