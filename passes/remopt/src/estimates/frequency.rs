//! How often a site is likely to run each time a loop around it is entered.
//!
//! ```text
//! block1(v2: i32):              ; 16 trips, unless its exit says otherwise
//!     brif v3, block2, block3
//! block2:
//!     v5 = urem v4, v1          ; behind a branch, so a quarter of them: 4 runs
//! ```
//!
//! The speeds below were measured in Wasmtime on Zen 3.

use cranelift_codegen::ir::{Block, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::arith::range::Range;

use super::chains::Dependents;
use super::store::Estimates;
use crate::facts::Point;
use crate::ir::insts::{address, unary, width};
use crate::ir::{Loop, MAX_EDGES};

/// The trips of a loop of which nothing more is known. The figure is a judgement.
const USUAL_TRIPS: f32 = 16.0;
/// The trips of a loop whose count is known on entry, where a test keeps short ones from a reciprocal.
/// It is enough for a site that some trips skip, as in LibTomMath's division by a digit.
const COUNTED_TRIPS: f32 = 24.0;
/// The trips of a loop that follows pointers or probes a table, and mostly finds at once what it
/// seeks. A walk of a one-node list runs at 0.99 of stock with this rule, and at 0.85 without.
const SEARCH_TRIPS: f32 = 1.0;
/// The trips of a loop that ends on the site's own result, as one over digits does. They count as
/// few, because the divider finishes early on shrinking numerators. GSL's shuffle runs at 0.96 of
/// stock with this rule, and at 0.89 without.
const DIGIT_TRIPS: f32 = 2.0;
/// The trips of a loop over a C string. Most are words or keys, and a long one cannot be told in
/// advance. Hashes of 5-byte strings run at 1.00 of stock with this rule, and at 0.74 without.
const STRING_TRIPS: f32 = 4.0;
/// The share of trips that run a block behind a branch. A site that runs on one trip in 16, in
/// loops of 8 trips, is at 1.08 of stock with this rule, and at 0.97 without.
const CONDITIONAL_SHARE: f32 = 0.25;
/// How many operations may lie between a pointer and the load of the next. This only bounds work.
const MAX_ADDRESSING: u32 = 4;

impl Estimates<'_> {
    /// Each loop around `block`, innermost first, with the block's runs for each entry to it.
    /// `dependents` are those of the site in the innermost.
    pub fn runs(&self, block: Block, dependents: &Dependents) -> impl Iterator<Item = (Loop, f32)> {
        let most = match dependents {
            Dependents { ends_search: true, .. } => SEARCH_TRIPS,
            Dependents { ends_loop: true, .. } => DIGIT_TRIPS,
            _ => f32::MAX,
        };
        let is_cold = self.func.layout.is_cold(block);
        let start = (block, if is_cold { 0.0 } else { 1.0 }, most);
        self.facts.structure.loops_around(block).scan(start, move |(inner, runs, most), around| {
            let is_usual = self.runs_every_trip(*inner, around)
                || self.runs_every_trip(self.ahead_of_checks(*inner, around), around);
            let share = if is_usual { 1.0 } else { CONDITIONAL_SHARE };
            *runs *= share * self.trips(around).min(*most);
            log::trace!("{block} likely runs {runs} times for each entry to {around}");
            (*inner, *most) = (around.0, f32::MAX);
            Some((around, *runs))
        })
    }

    pub fn runs_every_trip(&self, block: Block, of: Loop) -> bool {
        let edges = self.facts.structure.edges_into(of.0).take(MAX_EDGES);
        let mut back_edges = edges.filter(|edge| self.facts.structure.is_back_edge(edge));
        back_edges.all(|edge| self.facts.structure.dominates(block, edge.from))
    }

    pub fn trips(&self, of: Loop) -> f32 {
        if let Some(&known) = self.cache.borrow().trips.get(&of) {
            return known;
        }
        let (trips, why) = if let Some(trips) = self.counted_trips(of) {
            (trips, "a counter ends it")
        } else if self.func.dfg.block_params(of.0).iter().any(|&it| self.is_chased(it)) {
            (SEARCH_TRIPS, "it follows pointers")
        } else if self.ends_on_byte(of) {
            (STRING_TRIPS, "a zero byte ends it")
        } else {
            (USUAL_TRIPS, "nothing is known of it")
        };
        log::trace!("{of}: likely trips: {trips}, since {why}");
        self.cache.borrow_mut().trips.insert(of, trips);
        trips
    }

    /// The trips of a loop that a counter ends: the exact count if its start and limit are
    /// constants, and else the usual count or the most that the ranges allow, whichever is less.
    fn counted_trips(&self, of: Loop) -> Option<f32> {
        let exit = self.facts.exit(of)?;
        let at = Point::Before(self.func.layout.first_inst(of.0)?);
        let zero = Range::constant(width(self.func, exit.counter.start), 0);
        let (start, limit) = (
            self.facts.range(exit.counter.start, at),
            exit.limit.map_or(zero, |limit| self.facts.range(limit, at)),
        );
        let most = exit.most_repeats(start, limit) as f32 + 1.0;
        let is_known = start.as_constant().and(limit.as_constant()).is_some();
        Some(if is_known { most } else { most.min(COUNTED_TRIPS) })
    }

    /// Whether the loop goes on while a byte that it loads is not zero.
    fn ends_on_byte(&self, of: Loop) -> bool {
        let Some(edge) = self.facts.structure.back_edges(of).next() else { return false };
        self.facts.relations(edge.point()).first().is_some_and(|last| {
            let byte = unary(self.func, last.left).map_or(last.left, |(_, narrow)| narrow);
            (last.cond, last.right) == (Cond::Ne, None)
                && self.is_loaded(byte)
                && self.facts.range(byte, edge.point()).magnitudes(true).1 >> u8::BITS == 0
        })
    }

    /// Whether the parameter's next value is loaded from where it points.
    fn is_chased(&self, pointer: Value) -> bool {
        let incoming = self.facts.incoming(pointer).unwrap_or_default();
        incoming.into_iter().filter(|(edge, _)| self.facts.structure.is_back_edge(edge)).any(
            |(_, next)| {
                let load = self.func.dfg.value_def(self.facts.source(next)).inst();
                load.and_then(|load| address(self.func, load))
                    .is_some_and(|(base, _)| self.is_computed_from(base, pointer, MAX_ADDRESSING))
            },
        )
    }

    fn is_computed_from(&self, value: Value, origin: Value, depth: u32) -> bool {
        let (dfg, value) = (&self.func.dfg, self.facts.source(value));
        let inst = dfg.value_def(value).inst().filter(|_| depth > 0);
        value == origin
            || inst.is_some_and(|inst| {
                dfg.inst_fixed_args(inst)
                    .iter()
                    .any(|&arg| self.is_computed_from(arg, origin, depth - 1))
            })
    }
}
