//! Which guards stay failed once they have failed.
//!
//! `s = (s + a[i] * b[i]) % p` is guessed to add nothing negative, and mostly that is so. Where it is
//! not, the signs are mixed and the guard fails at random. One such loop ran at 0.74 of stock's speed.
//!
//! A *latched* guard sends every later trip to the fallback, which is always right, and so becomes
//! predictable. `emit/latches.rs` shows the code.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::question::Shape;

use super::groups::Group;
use super::proposal::{Context, Proposal};
use crate::ir::Loop;
use crate::ir::insts::definition;
use crate::trace::decline;

/// A value of no more bits is a character or a small step. The figure is a judgement.
const SMALL_BITS: u32 = 16;

/// The loop to latch a guard in, if the guard rests on the sign of data that the loop reads.
pub(super) fn loop_for(cx: Context<'_>, group: &Group, guessed: &Proposal) -> Option<Loop> {
    let (facts, around) = (cx.facts, group.innermost?);
    // A guess about a factor often fails just once, on a seed that is not yet reduced.
    let is_about_sum = match guessed.question.shape {
        Shape::Affine(affine) => affine.scale == 1,
        Shape::Product(_) => false,
        _ => !guessed.guesses.is_empty(),
    };
    let (Opcode::Iadd, terms) = definition(facts.func, facts.source(guessed.operands.numerator))?
    else {
        return None;
    };
    let may_mix_signs = |term: Value| {
        let range = facts.range(term, group.point());
        // Unlike a value from a table of residues, these take their sign from the input.
        let is_fresh = range.magnitudes(true).1 >> SMALL_BITS == 0
            || matches!(definition(facts.func, term), Some((Opcode::Imul | Opcode::Srem, _)));
        is_fresh
            && !range.is_non_negative()
            && !group.dependents.contains(term)
            && facts.invariant(term, around).is_none()
    };
    let is_doubtful =
        guessed.question.ty.signed && is_about_sum && terms.into_iter().any(may_mix_signs);
    // The flag goes round on every back edge, so the guard must dominate them all.
    let is_passed = || {
        let mut back_edges = facts.structure.back_edges(around);
        facts.may_add_parameter(around)
            && back_edges.all(|edge| facts.structure.dominates(group.block, edge.from))
    };
    if !is_doubtful {
        return None;
    }
    if !is_passed() {
        decline!(
            "{group}: no latch: some trips skip the guard, or the loop takes no new parameter"
        );
    }
    log::trace!("{group}: the guard is latched in {around}, since the signs may be mixed");
    Some(around)
}
