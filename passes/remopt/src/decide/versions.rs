//! Which loops get a second version, and what is tested on entry to choose between the two.
//!
//! A reciprocal loses in a loop of a few trips, and its loop still tests for a zero divisor and for
//! `MIN / -1` on each trip. Both questions can be answered once, on entry. A copy of the loop then
//! keeps the divider for the short runs and the odd divisors, and in the original the facts show
//! that no divide can trap.
//!
//! The two versions do the same, so no choice made here can change a result.

use cranelift_codegen::ir::{Block, Inst, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};
use remopt_core::recipe::Input;

use super::choice::Choice;
use super::edits::{Bound, EntryTest, LoopExit, Version};
use super::groups::Group;
use super::proposal::Context;
use super::repayment::break_even;
use crate::facts::Facts;
use crate::ir::insts::{block_of, is_divide, width};
use crate::ir::{Edge, Loop, Map, destinations};

/// How many instructions may be copied for each site that gains by it. This bounds the new code.
const MAX_COPIED: usize = 96;
/// How many divisors are tested on entry, and how many exits a loop may have. These bound the work.
const MAX_TESTS: usize = 8;
const MAX_EXITS: usize = 16;

/// What the hoisted sites of one loop would have tested.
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
            !is_copied(version.entry.from) && !blocks.any(is_copied)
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
    // A modulus or a base of 1 is of no use, and these two recipes are shorter without it.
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
        return None;
    }
    let entry = *facts.structure.only_entry(of.0).filter(|it| is_plain(facts, it.branch))?;
    let body = copyable_body(facts, of, MAX_COPIED * wishes.sites)?;
    let exits = exits(facts, of, body)?;
    Some(Version { entry, body: body.to_vec(), tests, exits })
}

/// The test for at least so many trips, if a counter ends the loop and the facts leave that open.
fn trip_test(facts: &Facts<'_>, of: Loop, trips: u128) -> Option<EntryTest> {
    let exit = facts.exit(of).filter(|_| trips > 1)?;
    let bound = |value: Value| facts.constant(value).map_or(Bound::Value(value), Bound::Constant);
    let (start, limit) = (bound(exit.counter.start), exit.limit.map_or(Bound::Constant(0), bound));
    let (from, to) = if exit.counter.step > 0 { (start, limit) } else { (limit, start) };
    let least = trips.checked_mul(exit.counter.step.unsigned_abs())?;
    let is_known = matches!((from, to), (Bound::Constant(_), Bound::Constant(_)));
    (!is_known && least <= mask(width(facts.func, exit.counter.start) - 1))
        .then_some(EntryTest::Distance { from, to, least })
}

/// Whether the instruction stands by itself. A table may serve several branches, and a call or a
/// sequence point may carry a stack map or debugging tags.
fn is_plain(facts: &Facts<'_>, inst: Inst) -> bool {
    use Opcode::{BrTable, GetExceptionHandlerAddress, SequencePoint};
    let opcode = facts.func.dfg.insts[inst].opcode();
    !opcode.is_call() && !matches!(opcode, BrTable | GetExceptionHandlerAddress | SequencePoint)
}

/// The blocks of an innermost loop of at most `most` plain instructions.
fn copyable_body<'a>(facts: &Facts<'a>, of: Loop, most: usize) -> Option<&'a [Block]> {
    let (func, body) = (facts.func, facts.structure.body(of)?);
    let insts = || body.iter().flat_map(|&block| func.layout.block_insts(block));
    // The copy has no reciprocal, and at 128 bits no divider either.
    let is_wide_divide = |inst: Inst| {
        is_divide(func.dfg.insts[inst].opcode()) && func.dfg.ctrl_typevar(inst).bits() > 64
    };
    let may_copy = insts().nth(most).is_none()
        && insts().all(|inst| is_plain(facts, inst) && !is_wide_divide(inst))
        && body.iter().all(|&block| facts.structure.innermost(block) == Some(of));
    may_copy.then_some(body)
}

/// The loop's exits, if each later use of one of its values lies behind just one of them.
fn exits(facts: &Facts<'_>, of: Loop, body: &[Block]) -> Option<Vec<LoopExit>> {
    let (func, structure) = (facts.func, facts.structure);
    let is_outside = |block: Block| structure.innermost(block) != Some(of);
    let mut exits = Vec::new();
    for &block in body {
        let branch = func.layout.last_inst(block)?;
        for (call, index) in destinations(func, branch).iter().zip(0..) {
            let to = call.block(&func.dfg.value_lists);
            exits.extend(is_outside(to).then(|| LoopExit { branch, index, to, uses: Vec::new() }));
        }
    }
    if exits.len() > MAX_EXITS {
        return None;
    }

    let is_only_exit = exits.len() == 1;
    let leads_to = |exit: &LoopExit, block: Block| {
        let is_exit = |edge: &Edge| (edge.branch, edge.index) == (exit.branch, exit.index);
        is_only_exit
            || (structure.only_entry(exit.to).is_some_and(is_exit)
                && structure.dominates(exit.to, block))
    };
    let values = body.iter().flat_map(|&block| {
        let results = func.layout.block_insts(block).flat_map(|inst| func.dfg.inst_results(inst));
        func.dfg.block_params(block).iter().chain(results)
    });
    for &value in values {
        let users = facts.users(value, usize::MAX);
        for user in users.filter(|&user| is_outside(facts.block(user))) {
            let opcode = func.dfg.insts[user].opcode();
            if opcode.is_branch() && !is_plain(facts, user) {
                return None;
            }
            let exit = exits.iter_mut().find(|exit| leads_to(exit, facts.block(user)))?;
            exit.uses.push((value, user));
        }
    }
    Some(exits)
}
