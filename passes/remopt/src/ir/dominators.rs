//! Dominators, by the iteration of Cooper, Harvey and Kennedy. Cranelift's own tree needs its
//! control-flow graph, which takes longer to build than the rest of the pass takes to run.

use super::flow::Flow;

/// Blocks are named by their positions in reverse postorder.
pub(super) struct Dominators {
    parents: Vec<u32>,
    /// Each block's preorder number in the tree, and how many blocks it dominates.
    spans: Vec<(u32, u32)>,
}

const UNKNOWN: u32 = u32::MAX;

impl Dominators {
    pub fn new(flow: &Flow) -> Self {
        let mut parents = vec![UNKNOWN; flow.order.len()];
        parents[0] = 0;
        while Self::sweep(flow, &mut parents) {}

        let mut spans = vec![(0, 1); parents.len()];
        for block in (1..parents.len()).rev() {
            spans[parents[block] as usize].1 += spans[block].1;
        }
        let mut next_child = vec![1; parents.len()];
        for block in 1..parents.len() {
            let parent = parents[block] as usize;
            spans[block].0 = next_child[parent];
            next_child[parent] += spans[block].1;
            next_child[block] = spans[block].0 + 1;
        }
        Self { parents, spans }
    }

    /// Returns whether anything changed.
    fn sweep(flow: &Flow, parents: &mut [u32]) -> bool {
        let mut changed = false;
        for (position, &block) in flow.order.iter().enumerate().skip(1) {
            let common = |mut a: u32, mut b: u32| {
                while a != b {
                    (a, b) = (a.min(b), parents[a.max(b) as usize]);
                }
                a
            };
            let sources = flow.edges_into(block).map(|edge| flow.position(edge.from) as u32);
            let parent = sources.filter(|&from| parents[from as usize] != UNKNOWN).reduce(common);
            let parent = parent.expect("a block follows one of its predecessors");
            changed |= std::mem::replace(&mut parents[position], parent) != parent;
        }
        changed
    }

    pub fn parent(&self, block: usize) -> Option<usize> {
        (block != 0).then(|| self.parents[block] as usize)
    }

    pub fn dominates(&self, a: usize, b: usize) -> bool {
        let (start, count) = self.spans[a];
        (start..start + count).contains(&self.spans[b].0)
    }
}
