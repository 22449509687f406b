//! Bounds on integer values. A constant is a range of one value.
//!
//! A query gathers the *slice* of values that the answer depends on and that no earlier query
//! settled, and sweeps it a bounded number of times. Every value is in one slice at most, so all
//! queries together are linear in the function.
//!
//! ```text
//!     jump block1(0)
//! block1(v2: i32):              ; the sweeps start from 0..=0, and settle at 0..=999
//!     v3 = urem (v2 + 1), 1000
//!     brif v4, block1(v3), block2
//! ```

use std::cell::Cell;

use cranelift_codegen::ir::Value;
use remopt_core::arith::range::Range;

use super::knowledge::{Facts, Point};
use super::nodes::Node;
use super::rules::{Rule, rule};
use crate::ir::Map;
use crate::ir::insts::width;

/// How many values a slice holds before the rest are taken to be unbounded. This only bounds work.
const MAX_NODES: usize = 96;
/// From this sweep on, a block parameter or select whose range still grows is widened. These counts
/// of sweeps are judgements that trade precision for work.
const WIDEN_FROM: u32 = 3;
/// From this sweep on, it is taken to be unbounded.
const GIVE_UP_FROM: u32 = 10;
/// If the slice has not settled after this many, all its values are.
const MAX_SWEEPS: u32 = 20;
/// Sweeps that win back what widening lost.
const NARROWING_SWEEPS: u32 = 2;
/// How many operations back a value is recomputed from what is known at a later point. This only
/// bounds work.
const RECOMPUTED_DEPTH: u32 = 3;

impl Facts<'_> {
    /// The range of a scalar integer at a reachable point that it dominates.
    pub fn range(&self, value: Value, point: Point) -> Range {
        self.recomputed(value, point, RECOMPUTED_DEPTH)
    }

    fn recomputed(&self, value: Value, point: Point, depth: u32) -> Range {
        let width = width(self.func, value);
        if let Some(bits) = self.constant(value) {
            return Range::constant(width, bits);
        }
        let operand = self.operand(value, point);
        operand.inputs().for_each(|input| self.settle(input));
        let settled = |value: Value| self.cache.borrow().ranges[&value];
        let range = operand.range(&settled).unwrap_or(Range::full(width));

        let Some((inst, rule)) = rule(self.func, operand.value).filter(|_| depth > 0) else {
            return range;
        };
        let input =
            |index: usize| self.recomputed(self.func.dfg.inst_args(inst)[index], point, depth - 1);
        let again = match rule {
            Rule::Unary(rule) => rule(input(0), width),
            Rule::Binary(rule) => rule(input(0), input(1)),
            _ => range,
        };
        range.intersect(again).unwrap_or(range)
    }

    fn settle(&self, root: Value) {
        if self.cache.borrow().ranges.contains_key(&root) {
            return;
        }
        let (slice, cyclic) = self.gather(root);
        let positions: Map<Value, usize> =
            slice.iter().enumerate().map(|(position, node)| (node.value, position)).collect();
        let ranges: Vec<Cell<Option<Range>>> = vec![Cell::new(None); slice.len()];
        let lookup = |value: Value| match positions.get(&value) {
            Some(&position) => ranges[position].get(),
            None => self.cache.borrow().ranges[&value],
        };
        // One optimistic sweep. When it changes nothing, every range contains what its rule gives,
        // so by induction over any execution all are sound.
        let grow = |sweep: u32| {
            let mut changed = false;
            for (node, range) in slice.iter().zip(&ranges) {
                let Some(found) = node.apply(&lookup, sweep > 0) else { continue };
                range.set(Some(match range.get() {
                    Some(old) if found.is_within(old) => continue,
                    Some(_) if node.is_choice() && sweep >= GIVE_UP_FROM => Range::full(node.width),
                    Some(old) if node.is_choice() && sweep >= WIDEN_FROM => {
                        node.widen(old, old.union(found), &lookup)
                    }
                    old => old.map_or(found, |old| old.union(found)),
                }));
                changed = true;
            }
            changed
        };
        if cyclic && (0..MAX_SWEEPS).all(grow) {
            log::trace!("{root}: the ranges behind it do not settle, so they are unbounded");
            slice
                .iter()
                .zip(&ranges)
                .for_each(|(node, range)| range.set(Some(Range::full(node.width))));
        }
        // Every range is sound by now, and a rule on sound ranges gives a sound range.
        for _ in 0..if cyclic { NARROWING_SWEEPS } else { 1 } {
            slice
                .iter()
                .zip(&ranges)
                .for_each(|(node, range)| range.set(node.apply(&lookup, false)));
        }
        let settled = slice.iter().zip(&ranges).map(|(node, range)| (node.value, range.get()));
        self.cache.borrow_mut().ranges.extend(settled);
    }

    /// The unsettled values behind `root`, inputs first, and whether they form a cycle.
    fn gather(&self, root: Value) -> (Vec<Node>, bool) {
        let (mut slice, mut cyclic) = (Vec::new(), false);
        let mut is_open: Map<Value, bool> = Map::default();
        let mut stack: Vec<(Node, Vec<Value>)> = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(value) = next {
                // A counter's bound is a query of its own, which may settle values of this slice.
                if let Some(&is_open) = is_open.get(&value) {
                    cyclic |= is_open;
                } else if !self.cache.borrow().ranges.contains_key(&value) {
                    let node = match is_open.len() < MAX_NODES {
                        true => self.node(value),
                        false => self.leaf(value),
                    };
                    is_open.insert(value, true);
                    let inputs = node.inputs();
                    stack.push((node, inputs));
                }
            }
            let Some((_, inputs)) = stack.last_mut() else { return (slice, cyclic) };
            next = inputs.pop();
            if next.is_none()
                && let Some((node, _)) = stack.pop()
            {
                is_open.insert(node.value, false);
                slice.push(node);
            }
        }
    }

    /// A node without inputs.
    fn leaf(&self, value: Value) -> Node {
        match rule(self.func, value) {
            Some((_, Rule::Fixed(_))) => self.node(value),
            _ => Node::unknown(value, width(self.func, value)),
        }
    }
}
