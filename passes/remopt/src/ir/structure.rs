//! Control flow. Block order and edges take one walk; dominators and loops wait until asked for.

use std::cell::OnceCell;

use cranelift_codegen::ir::{Block, Function};
use rustc_hash::FxBuildHasher;

use super::dominators::Dominators;
use super::flow::{Edge, Flow};
use super::loops::{Loop, Loops};

pub(crate) type Map<K, V> = std::collections::HashMap<K, V, FxBuildHasher>;

/// How many nested loops a query looks through, which bounds its work.
const MAX_NESTING: usize = 32;
/// How many edges into one block a query follows, for the same reason.
pub(crate) const MAX_EDGES: usize = 16;

/// Except in [`Self::is_reachable`], every block given to it must be reachable.
pub(crate) struct Structure {
    flow: Flow,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
    bodies: OnceCell<Map<Loop, Vec<Block>>>,
}

impl Structure {
    pub fn new(func: &Function) -> Self {
        let flow = Flow::new(func);
        Self { flow, dominators: OnceCell::new(), loops: OnceCell::new(), bodies: OnceCell::new() }
    }

    /// The reachable blocks, each after its dominators.
    pub fn order(&self) -> &[Block] {
        &self.flow.order
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.flow.is_reachable(block)
    }

    pub fn position(&self, block: Block) -> usize {
        self.flow.position(block)
    }

    /// The edges into `block` from reachable blocks.
    pub fn edges_into(&self, block: Block) -> impl Iterator<Item = &Edge> {
        self.flow.edges_into(block)
    }

    fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(&self.flow))
    }

    pub fn dominates(&self, a: Block, b: Block) -> bool {
        let (a, b) = (self.position(a), self.position(b));
        a == b || (a < b && self.dominators().dominates(a, b))
    }

    pub fn dominator(&self, block: Block) -> Option<Block> {
        Some(self.flow.order[self.dominators().parent(self.position(block))?])
    }

    pub fn is_back_edge(&self, edge: &Edge) -> bool {
        self.dominates(edge.to, edge.from)
    }

    pub fn back_edges(&self, Loop(header): Loop) -> impl Iterator<Item = &Edge> {
        self.edges_into(header).filter(|edge| self.is_back_edge(edge))
    }

    /// The edges into `block` by which it can be reached for the first time.
    pub fn entries(&self, block: Block) -> impl Iterator<Item = &Edge> {
        self.edges_into(block).filter(|edge| !self.is_back_edge(edge))
    }

    /// The entry of a block that has just one, and few edges in all.
    pub fn only_entry(&self, block: Block) -> Option<&Edge> {
        if self.edges_into(block).nth(MAX_EDGES).is_some() {
            return None;
        }
        let mut entries = self.entries(block);
        entries.next().filter(|_| entries.next().is_none())
    }

    fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| Loops::new(&self.flow, self.dominators()))
    }

    /// The loops around `block`, innermost first.
    pub fn loops_around(&self, block: Block) -> impl Iterator<Item = Loop> {
        let outwards = |&inner: &Loop| self.loops().parent(inner);
        std::iter::successors(self.loops().innermost(block), outwards).take(MAX_NESTING)
    }

    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.loops().innermost(block)
    }

    /// Exact for blocks that are nested no deeper than a query looks, and false for deeper ones.
    pub fn contains(&self, around: Loop, block: Block) -> bool {
        self.dominates(around.0, block) && self.loops_around(block).any(|each| each == around)
    }

    /// Whether `block` comes ahead of the loop on every path, so that its values are known there.
    pub fn is_ahead_of(&self, block: Block, Loop(header): Loop) -> bool {
        block != header && self.dominates(block, header)
    }

    /// The blocks of a loop and of those inside it, or `None` if they nest too deep to list.
    pub fn body(&self, of: Loop) -> Option<&[Block]> {
        let bodies = self.bodies.get_or_init(|| {
            let mut bodies: Map<Loop, Vec<Block>> = Map::default();
            for &block in self.order() {
                if self.loops_around(block).count() == MAX_NESTING {
                    return Map::default();
                }
                self.loops_around(block)
                    .for_each(|each| bodies.entry(each).or_default().push(block));
            }
            bodies
        });
        bodies.get(&of).map(Vec::as_slice)
    }
}
