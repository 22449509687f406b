//! The proposal for `s = (s + z) % d` by a constant, where the loop waits for `s` and not for `z`.
//! Reducing `z` first leaves only an addition and a conditional subtraction on the chain.
//!
//! ```text
//! v4 = iadd v2, v3              v7 = v2 + v3 % 1000
//! v5 = urem v4, 1000      =>    v5 = select (v7 < 1000), v7, v7 - 1000
//! ```
//!
//! That is right if `s` is a residue and `s + z` does not wrap. A guard tests whichever is not
//! proved.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;
use remopt_core::question::{Affine, Pace, Question, Shape, Want};

use super::edits::{Operands, Premise};
use super::groups::Group;
use super::proposal::{Context, Proposal};
use crate::ir::insts::definition;
use crate::trace::decline;

/// A sum is guessed not to wrap if random addends would wrap it once in two to this power. The
/// figure is a judgement, as is the next.
const RARITY_BITS: u32 = 12;
/// An operand of no more bits that can be negative is likely a signed character.
const CHARACTER_BITS: u32 = 16;

pub(super) fn proposal(
    cx: Context<'_>,
    group: &Group,
    plain: &Proposal,
    d: u128,
) -> Option<Proposal> {
    let (Question { ty, want, floored, .. }, facts) = (plain.question, cx.facts);
    let is_candidate = group.pace == Pace::Latency && want == Want::Remainder && !floored;
    if !is_candidate || ty.width > 64 || d.is_power_of_two() {
        return None;
    }
    let numerator = facts.source(plain.operands.numerator);
    let (Opcode::Iadd, [a, b]) = definition(facts.func, numerator)? else { return None };
    let (sum, addend) = if group.dependents.contains(a) { (a, b) } else { (b, a) };
    let is_running = !group.dependents.contains(addend)
        && facts.constant(addend).is_none()
        && !facts.is_written_out(numerator)
        && group.is_likely_residue(cx, sum);
    if !is_running {
        return None;
    }

    let range = |value: Value| facts.range(value, group.point());
    let most = mask(ty.width - u32::from(ty.signed));
    let [residues, addends] =
        [d - 1, most - (d - 1)].map(|high| Range::from_unsigned(ty.width, 0, high));
    let is_modular_product = || {
        let is_plausible = |operand: Value| {
            range(operand).is_non_negative()
                || range(operand).magnitudes(true).1 >> CHARACTER_BITS != 0
        };
        matches!(definition(facts.func, addend), Some((Opcode::Imul, operands))
            if ty.width == 64 && operands.into_iter().all(is_plausible))
            && group.likely_keeps_signs(cx)
    };
    let is_likely = range(addend).is_within(addends)
        || (range(addend).unsigned().1 <= most && d <= most >> RARITY_BITS)
        || is_modular_product();
    if !is_likely {
        decline!("{group}: no running sum: adding {addend} may wrap or be negative too often");
    }

    let bounds = [(sum, residues), (addend, addends)];
    let [sums, addends] = bounds.map(|(value, bound)| range(value).intersect(bound));
    let affine = Affine::new(ty, 1, sums?, Some(addends?), 0)?;
    let question = Question {
        shape: Shape::Affine(affine),
        range: affine.range(ty).intersect(plain.question.range)?,
        ..plain.question
    };
    let unproved = bounds.into_iter().filter(|&(value, bound)| !range(value).is_within(bound));
    let operands = Operands { factor: Some(sum), addend: Some(addend), ..plain.operands };
    Some(Proposal {
        guesses: unproved.map(|(value, bound)| Premise::Within(value, bound)).collect(),
        ..Proposal::new(question, operands)
    })
}
