//! The range of an induction variable in a loop that ends on `!=`, which no comparison gives.
//!
//! ```text
//!     jump block1(0, 5)
//! block1(v2: i32, v3: i32):     ; v2 is in 0..=99, and so v3 is in 5..=203
//!     v4 = iadd v2, 1
//!     brif (v4 != 100), block1(v4, v3 + 2), block2
//! ```
//!
//! The tested counter moves a known distance, which bounds the trips and so every other counter.

use cranelift_codegen::ir::Value;
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::range::Range;

use super::counters::Exit;
use super::knowledge::{Counter, Facts, Point, Relation};
use crate::ir::Loop;

/// How many counters' bounds may wait for each other. This only bounds work.
const MAX_NESTING: usize = 4;

impl Facts<'_> {
    pub(super) fn counter_bound(&self, value: Value) -> Option<Range> {
        let counter = self.counter(value)?;
        let exit = self.exact_exit(counter.of)?;
        // The limit can depend on the counter's last value, by way of an outer loop.
        let waiting = self.cache.borrow().bounding.clone();
        if waiting.len() == MAX_NESTING || waiting.contains(&value) {
            return None;
        }
        self.cache.borrow_mut().bounding.push(value);
        let bound = self.bound_by(counter, exit);
        self.cache.borrow_mut().bounding.pop();
        bound
    }

    /// Whether a rising counter stays within `0..=limit` without wrapping. Its bound holds every
    /// value that it passes, so that of one which wraps reaches the top.
    pub fn never_wraps(&self, counter: Value, limit: u128) -> bool {
        self.counter_bound(counter)
            .is_some_and(|bound| bound.unsigned().1 <= limit.min(mask(bound.width()) - 1))
    }

    fn bound_by(&self, counter: Counter, exit: Exit) -> Option<Range> {
        let Loop(header) = counter.of;
        // With several entries, only what holds ahead of them all counts.
        let entry = match self.structure.only_entry(header) {
            Some(edge) => edge.point(),
            None => Point::Before(self.func.layout.last_inst(self.structure.dominator(header)?)?),
        };
        let [start, exit_start] = [counter, exit.counter].map(|each| self.range(each.start, entry));
        let limit = exit
            .limit
            .map_or(Range::constant(exit_start.width(), 0), |limit| self.range(limit, entry));

        // Ranges cannot tell that one unknown is below another, but the test ahead of the loop can.
        let is_tested = counter.start == exit.counter.start
            && [counter.step, exit.counter.step] == [1, 1]
            && exit.offset <= 1;
        let starts_short = |Relation { left, cond, right, .. }: Relation| {
            (is_tested
                && left == counter.start
                && right == exit.limit
                && matches!(cond, Cond::Ult | Cond::Slt))
            .then_some(cond)
        };
        let relations = self.relations(entry);
        let Some(below) = relations.iter().flat_map(|each| each.both_ways()).find_map(starts_short)
        else {
            return Some(counter.span(start, exit.most_repeats(exit_start, limit)));
        };
        let at_least = below.complement();
        let up_to = if exit.offset == 0 { at_least.swapped() } else { below };
        Range::full(start.width()).given(at_least, start)?.given(up_to, limit)
    }
}
