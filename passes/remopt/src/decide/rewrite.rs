//! Spells out a group's choice as a rewrite.

use super::choice::Choice;
use super::edits::{Early, Output, Rewrite, SetUp};
use super::groups::Group;
use super::motion::Motion;
use super::proposal::{Basis, Hoist};
use super::{pairs, premises};
use crate::facts::Facts;
use crate::find::{Division, Idiom};
use crate::options::Options;

pub(super) fn rewrite(
    facts: &Facts<'_>,
    group: Group,
    Choice { proposal, answer, guard }: Choice,
    motion: &mut Motion,
    options: &Options,
) -> Rewrite {
    let set_up = proposal.hoist.map(|Hoist { ahead_of, input, basis }| {
        let value = match basis {
            Basis::Proved(invariant) => {
                motion.request(facts, &invariant, ahead_of);
                Early::Proved(invariant.value())
            }
            Basis::Guessed(preview) => Early::Guessed(preview),
        };
        SetUp { ahead_of, input, value }
    });
    // The question of a second counter is about that counter, which no operand holds.
    let checked = match options.self_check && proposal.counter.is_none() {
        true => premises::of_question(&proposal.question, &proposal.operands),
        false => Vec::new(),
    };
    // An idiom that stays for comparison must compile, and at 128 bits Pulley lacks most of its steps.
    let is_idiom = |member: &Division| !matches!(member.idiom, Idiom::Remainder | Idiom::Quotient);
    let cannot_stay =
        options.is_pulley && proposal.question.ty.width > 64 && group.members.iter().any(is_idiom);
    let output =
        |member: Division| Output { is_quotient: member.is_quotient(), demand: member.demand };
    Rewrite {
        before: group.start,
        block: group.block,
        srcloc: facts.func.srcloc(pairs::origin(&group, &proposal.question)),
        operands: proposal.operands,
        set_up,
        answer,
        counter: proposal.counter,
        guard,
        is_compared: options.self_check && !cannot_stay,
        checked,
        outputs: group.members.into_iter().map(output).collect(),
    }
}
