//! The proposal for a quotient and a remainder that no reciprocal serves: one divide for both.
//!
//! ```text
//! v2 = sdiv v0, v1              v2 = sdiv v0, v1
//! v3 = srem v0, v1      =>      v3 = v0 - v2 * v1
//! ```
//!
//! The new divide stands where the first did, and raises its traps. A remainder that comes first has
//! none for `MIN / -1`, so that trap may move up to it only if no effect lies between the two.
//! Where the group starts early, the new divide raises none.

use cranelift_codegen::ir::Inst;
use remopt_core::question::{Divisor, Question, Traps};

use super::groups::Group;
use super::proposal::{Context, Proposal};
use crate::facts::Facts;
use crate::find::{Division, Idiom};
use crate::ir::insts::is_pure;

/// How far the quotient is looked for after the remainder. This only bounds work.
const MAX_DISTANCE: usize = 16;

pub(super) fn proposal(cx: Context<'_>, group: &Group, plain: &Proposal) -> Option<Proposal> {
    let Context { facts, options, .. } = cx;
    // An interpreter takes as long for a multiply or a subtraction as for a divide.
    if group.members.len() < 2 || options.is_pulley {
        return None;
    }
    let is_cold = |inst: Inst| facts.func.layout.is_cold(facts.block(inst));
    let leader = group.leader().first.inst;
    let counts =
        |it: &&Division| it.demand.is_used() && (is_cold(leader) || !is_cold(it.first.inst));
    let has =
        |kind: fn(&Idiom) -> bool| group.members.iter().filter(counts).any(|it| kind(&it.idiom));
    if !matches!(plain.question.divisor, Divisor::Varying(_))
        || !has(|idiom| matches!(idiom, Idiom::Quotient))
        || !has(|idiom| matches!(idiom, Idiom::Remainder))
    {
        return None;
    }
    if group.starts_early() {
        return Some(Proposal::new(
            Question { traps: Traps::Averted, ..plain.question },
            plain.operands,
        ));
    }
    let quotient = first_quotient(group)?;
    let following = std::iter::successors(Some(leader), |&it| facts.func.layout.next_inst(it));
    let next_effect = following.skip(1).take(MAX_DISTANCE).find(|&it| !is_pure(facts.func, it));
    let operands = |inst: Inst| facts.func.dfg.inst_args(inst).iter().map(|&it| facts.source(it));
    // The self-check keeps the remainder, which would then come after the quotient's trap.
    let follows_at_once = !options.self_check
        && next_effect == Some(quotient)
        && operands(leader).eq(operands(quotient));
    let is_quotient = quotient == leader || (plain.question.ty.signed && follows_at_once);
    let traps = if is_quotient { Traps::OfQuotient } else { Traps::OfRemainder };
    Some(Proposal::new(Question { traps, ..plain.question }, plain.operands))
}

fn first_quotient(group: &Group) -> Option<Inst> {
    group.members.iter().find(|member| member.is_quotient()).map(|member| member.first.inst)
}

/// The instruction whose source location the group's new code takes.
pub(super) fn origin(group: &Group, question: &Question) -> Inst {
    let raises_overflow = question.traps == Traps::OfQuotient && question.may_overflow();
    let quotient = first_quotient(group).filter(|_| raises_overflow);
    quotient.unwrap_or(group.leader().site().0)
}

/// Whether the recipe's own divide traps on a zero divisor as the group's first did.
pub(super) fn traps_on_zero(facts: &Facts<'_>, group: &Group, question: &Question) -> bool {
    let srcloc = |inst: Inst| facts.func.srcloc(inst);
    matches!(question.traps, Traps::OfRemainder | Traps::OfQuotient)
        && srcloc(origin(group, question)) == srcloc(group.leader().first.inst)
}
