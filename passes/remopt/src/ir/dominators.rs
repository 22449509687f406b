//! Dominators, by the algorithm of Lengauer and Tarjan with path compression, which is close to
//! linear on every graph. Cranelift's own tree needs its control-flow graph, which takes longer to
//! build than the rest of the pass takes to run.

use super::flow::Flow;

/// Blocks are named by their positions in reverse postorder.
pub(super) struct Dominators {
    parents: Vec<u32>,
    /// Each block's preorder number in the tree, and how many blocks it dominates.
    spans: Vec<(u32, u32)>,
}

const NONE: u32 = u32::MAX;

/// A block during the search. All fields are numbers in the order of the depth-first walk.
#[derive(Clone, Copy)]
struct Node {
    /// The earliest block from which a path through later blocks alone leads here.
    semidominator: u32,
    /// An ancestor in the walk's tree, once this block is done.
    ancestor: u32,
    /// Of the blocks from here up to `ancestor`, exclusive, the one with the least semidominator.
    best: u32,
    /// The immediate dominator, or until the last step a block that has the same one.
    dominator: u32,
    /// The list of blocks whose semidominator this is, linked through `next_waiting`.
    waiting: u32,
    next_waiting: u32,
}

/// Of the finished blocks from `start` up the walk's tree, the one with the least semidominator.
fn best_above(nodes: &mut [Node], start: u32, path: &mut Vec<u32>) -> u32 {
    let mut top = start;
    while nodes.get(nodes[top as usize].ancestor as usize).is_some_and(|up| up.ancestor != NONE) {
        path.push(top);
        top = nodes[top as usize].ancestor;
    }
    while let Some(below) = path.pop() {
        let [above, own] = [top, below].map(|node| nodes[node as usize]);
        let rank = |node: Node| nodes[node.best as usize].semidominator;
        let best = if rank(above) < rank(own) { above.best } else { own.best };
        nodes[below as usize] = Node { best, ancestor: above.ancestor, ..own };
        top = below;
    }
    nodes[start as usize].best
}

/// Each block's immediate dominator, with both numbered in the order of the walk.
fn immediate_dominators(flow: &Flow, numbers: &[u32]) -> Vec<u32> {
    let fresh = |own: u32| Node {
        semidominator: own,
        ancestor: NONE,
        best: own,
        dominator: 0,
        waiting: NONE,
        next_waiting: NONE,
    };
    let mut nodes: Vec<Node> = (0..flow.walk.len() as u32).map(fresh).collect();
    let mut path = Vec::new();
    for (own, &(block, parent)) in flow.walk.iter().enumerate().skip(1).rev() {
        let mut semidominator = parent;
        for edge in flow.edges_into(block) {
            let best = best_above(&mut nodes, numbers[flow.position(edge.from)], &mut path);
            semidominator = semidominator.min(nodes[best as usize].semidominator);
        }
        let next_waiting =
            std::mem::replace(&mut nodes[semidominator as usize].waiting, own as u32);
        nodes[own] = Node { semidominator, ancestor: parent, next_waiting, ..nodes[own] };

        let mut waiting = std::mem::replace(&mut nodes[parent as usize].waiting, NONE);
        while waiting != NONE {
            let best = best_above(&mut nodes, waiting, &mut path);
            let is_bypassed = nodes[best as usize].semidominator < parent;
            nodes[waiting as usize].dominator = if is_bypassed { best } else { parent };
            waiting = nodes[waiting as usize].next_waiting;
        }
    }
    let mut all = Vec::with_capacity(nodes.len());
    for Node { dominator, semidominator, .. } in nodes {
        all.push(if dominator == semidominator { dominator } else { all[dominator as usize] });
    }
    all
}

impl Dominators {
    pub fn new(flow: &Flow) -> Self {
        let position = |number: u32| flow.position(flow.walk[number as usize].0);
        let mut numbers = vec![0; flow.walk.len()];
        (0..flow.walk.len() as u32).for_each(|number| numbers[position(number)] = number);
        let dominators = immediate_dominators(flow, &numbers);
        let parent = |&number: &u32| position(dominators[number as usize]) as u32;
        Self::from_parents(numbers.iter().map(parent).collect())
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
