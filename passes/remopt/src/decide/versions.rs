//! Which loops get a second version, and what is tested on entry to choose between the two.
//!
//! A reciprocal loses in a loop of a few trips, and its loop still tests for a zero divisor and for
//! `MIN / -1` on each trip. Both questions can be answered once, on entry. A copy of the loop then
//! keeps the divider for the short runs and the odd divisors, and in the original the facts show
//! that no divide can trap.
//!
//! ```text
//! jump block1      =>      brif (v1 > 0 && enough trips), block1, (the copy of block1)
//! ```
//!
//! The two versions do the same, so no choice made here can change a result.

use cranelift_codegen::ir::{Block, Value};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};
use remopt_core::recipe::Input;

use super::choice::Choice;
use super::copyable;
use super::describe::all_of;
use super::edits::{Bound, EntryTest, Version};
use super::groups::Group;
use super::proposal::Context;
use super::repayment::break_even;
use crate::facts::Facts;
use crate::ir::insts::{block_of, width};
use crate::ir::{Loop, Map};
use crate::trace::decline;

/// How many instructions may be copied for each site that gains by it. This bounds the new code.
const MAX_COPIED: usize = 96;
/// How many tests of divisors a loop may have on entry. This only bounds work.
const MAX_TESTS: usize = 8;

/// The tests on entry that the hoisted sites of one loop would gain by.
#[derive(Default)]
struct Wishes {
    sites: usize,
    divisors: Vec<EntryTest>,
    /// The trips that repay the set-up.
    trips: u128,
}

#[derive(Default)]
pub(super) struct Versions {
    wishes: Map<Loop, Wishes>,
}

impl Versions {
    /// Takes note of a group that is rewritten. `proved` is its question without any guess.
    pub fn add(&mut self, cx: Context<'_>, group: &Group, proved: &Question, choice: &Choice) {
        let hoist = choice.proposal.hoist.as_ref().filter(|hoist| hoist.input == Input::Divisor);
        let (Some(hoist), Some(around), None) = (hoist, group.innermost, cx.options.hoisting())
        else {
            return;
        };
        let wishes = self.wishes.entry(around).or_default();
        wishes.sites += 1;
        if let Some(runs) = choice.proposal.runs.filter(|_| hoist.ahead_of == around) {
            let runs_per_trip = runs / cx.estimates.trips(around);
            let trips = (break_even(choice.answer.first_plan()) / runs_per_trip).ceil();
            wishes.trips = wishes.trips.max(trips as u128);
        }

        for test in divisor_tests(cx.facts, group, proved, choice) {
            let is_new = !wishes.divisors.contains(&test) && wishes.divisors.len() < MAX_TESTS;
            if is_new && test.operands().all(|it| cx.facts.is_defined_ahead(it, around)) {
                wishes.divisors.push(test);
            }
        }
    }

    pub fn finish(self, facts: &Facts<'_>) -> Vec<Version> {
        let possible: Map<Loop, Version> = (self.wishes.iter())
            .filter_map(|(&of, wishes)| Some((of, version(facts, of, wishes)?)))
            .collect();
        // A loop that is entered from another, or tested on its values, would need both its versions.
        let is_copied = |block: Block| {
            facts.structure.innermost(block).is_some_and(|of| possible.contains_key(&of))
        };
        let is_apart = |version: &&Version| {
            let operands = version.tests.iter().flat_map(EntryTest::operands);
            let mut blocks = operands.filter_map(|value| block_of(facts.func, value));
            let is_apart = !is_copied(version.entry.from) && !blocks.any(is_copied);
            let of = Loop(version.entry.to);
            match is_apart {
                true => log::trace!("{of}: a copy runs unless {}", all_of(&version.tests)),
                false => log::trace!("{of}: no copy: its entry depends on another copied loop"),
            }
            is_apart
        };
        let mut all: Vec<Version> = possible.values().filter(is_apart).cloned().collect();
        all.sort_by_key(|version| facts.structure.position(version.entry.to));
        all
    }
}

/// The tests of the divisor that would leave the loop with fewer of its own.
fn divisor_tests(
    facts: &Facts<'_>,
    group: &Group,
    proved: &Question,
    Choice { proposal, .. }: &Choice,
) -> impl Iterator<Item = EntryTest> + use<> {
    let (divisor, ty) = (facts.source(group.leader().first.divisor), proved.ty);
    // A long division and a signed remainder of a word are shorter without the useless divisor 1.
    let avoids_one = match proved.want.has_quotient() {
        true => matches!(proposal.question.shape, Shape::Affine(_)),
        false => ty.signed && ty.width == 64,
    };
    let above = (if ty.signed { Cond::Sgt } else { Cond::Ugt }, u128::from(avoids_one));
    let guessed = proposal.question.divisor.range(ty.width).unsigned().1;
    let at_most = (guessed < mask(ty.width - 1)).then_some((Cond::Ule, guessed));

    let range = proved.divisor.range(ty.width);
    let is_open = move |&(cond, bound): &(Cond, u128)| {
        range.given(cond, Range::constant(ty.width, bound)).is_some_and(|passing| passing != range)
    };
    let open = [above].into_iter().chain(at_most).filter(is_open);
    open.map(move |(cond, bound)| EntryTest::Divisor { divisor, cond, bound })
}

fn version(facts: &Facts<'_>, of: Loop, wishes: &Wishes) -> Option<Version> {
    let trips = trip_test(facts, of, wishes.trips);
    // The test of the trips is last, so that a short loop can fall through to the copy.
    let tests: Vec<EntryTest> = wishes.divisors.iter().copied().chain(trips).collect();
    if tests.is_empty() {
        decline!("{of}: no copy: there is nothing to test on entry");
    }
    if facts.func.dfg.values_labels.is_some() {
        decline!("{of}: no copy: a debugger would find no variables in it");
    }
    let entry = facts.structure.only_entry(of.0).filter(|it| copyable::is_plain(facts, it.branch));
    let Some(&entry) = entry else {
        decline!("{of}: no copy: it is not entered by just one plain branch");
    };
    let body = copyable::body(facts, of, MAX_COPIED * wishes.sites)?;
    let exits = copyable::exits(facts, of, body)?;
    Some(Version { entry, body: body.to_vec(), tests, exits })
}

/// The test for at least so many trips, if a counter ends the loop and the facts leave that open.
fn trip_test(facts: &Facts<'_>, of: Loop, trips: u128) -> Option<EntryTest> {
    let exit = facts.exit(of).filter(|_| trips > 1)?;
    let bound = |value: Value| facts.constant(value).map_or(Bound::Value(value), Bound::Constant);
    let (start, limit) = (bound(exit.counter.start), exit.limit.map_or(Bound::Constant(0), bound));
    let (from, to) = if exit.counter.step > 0 { (start, limit) } else { (limit, start) };
    let least = trips.checked_mul(exit.counter.step.unsigned_abs())?;

    let (width, entry) = (width(facts.func, exit.counter.start), facts.structure.only_entry(of.0)?);
    let range = |bound: Bound| match bound {
        Bound::Constant(bits) => Range::constant(width, bits),
        Bound::Value(value) => facts.range(value, entry.point()),
    };
    let (shortest, longest) = range(to).minus(range(from)).unsigned();
    (shortest < least && least <= longest).then_some(EntryTest::Distance { from, to, least })
}
