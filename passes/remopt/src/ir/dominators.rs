//! Dominators, by the iteration of Cooper, Harvey and Kennedy. Cranelift's own tree needs its
//! control-flow graph, which takes longer to build than the rest of the pass takes to run.

use super::flow::{Edge, Flow};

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
        Self::sweep(flow, &mut parents);
        let first = Self::from_parents(parents);
        // The first sweep ignores the edges that lead backwards, which is right if each closes a loop.
        let closes_loop = |edge: &Edge| {
            let (from, to) = (flow.position(edge.from), flow.position(edge.to));
            from < to || first.dominates(to, from)
        };
        if flow.edges().iter().all(closes_loop) {
            return first;
        }
        let mut parents = first.parents;
        while Self::sweep(flow, &mut parents) {}
        Self::from_parents(parents)
    }

    fn from_parents(parents: Vec<u32>) -> Self {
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
        // The last block whose search passed each one. A second path need not climb beyond it.
        let mut passed = vec![0; parents.len()];
        for (position, &block) in flow.order.iter().enumerate().skip(1) {
            let common = |mut so_far: u32, mut next: u32| {
                while next != so_far && passed[next as usize] != position {
                    let lower = if next > so_far { &mut next } else { &mut so_far };
                    passed[*lower as usize] = position;
                    *lower = parents[*lower as usize];
                }
                so_far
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

#[cfg(test)]
mod tests {
    use cranelift_codegen::dominator_tree::DominatorTree;
    use cranelift_codegen::flowgraph::ControlFlowGraph;

    use super::*;

    #[test]
    fn random_graphs_get_cranelifts_dominators() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let (count, backwards) = (rng.usize(2..24), rng.f32() / 2.0);
            let mut text = String::from("function %f(i32) { block0(v0: i32): jump block1\n");
            for block in 1..count {
                let [a, b] = [(); 2].map(|()| {
                    let first = if rng.f32() < backwards { 1 } else { block + 1 };
                    rng.usize(first..=count.min(block + 4))
                });
                text += &format!("block{block}: brif v0, block{a}, block{b}\n");
            }
            text += &format!("block{count}: return }}");
            let func = cranelift_reader::parse_functions(&text).unwrap().remove(0);

            let theirs =
                DominatorTree::with_function(&func, &ControlFlowGraph::with_function(&func));
            let flow = Flow::new(&func);
            let ours = Dominators::new(&flow);
            for (a, &block) in flow.order.iter().enumerate() {
                assert_eq!(ours.parent(a).map(|at| flow.order[at]), theirs.idom(block), "{text}");
                for (b, &other) in flow.order.iter().enumerate() {
                    assert_eq!(
                        ours.dominates(a, b),
                        theirs.block_dominates(block, other),
                        "{text}"
                    );
                }
            }
        }
    }
}
