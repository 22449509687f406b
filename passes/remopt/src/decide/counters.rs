//! The proposal for `i % d`, where `i` is a rising induction variable and `d` is invariant.
//!
//! ```text
//! block1(v2: i32):                      block1(v2: i32, v7: i32):
//!     v3 = urem v2, v1          =>          v3 -> v7
//!     jump block1(v2 + 1)                   jump block1(v2 + 1, v7 + 1 == v1 ? 0 : v7 + 1)
//! ```
//!
//! A second counter holds the remainder. It steps with `i`, and returns to zero when it reaches
//! `d`. That is right as long as `i` is not negative and does not wrap.

use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Shape};

use super::edits::{SecondCounter, Start};
use super::groups::Group;
use super::hoisting::Target;
use super::proposal::{Context, Proposal};
use crate::facts::Point;
use crate::trace::decline;

/// How far the second counter is stepped on one trip, or ahead of the first. Each step is a few
/// instructions, so this bounds the new code.
const MAX_STEPS: u128 = 8;
/// With no more likely runs than this, the divide that starts the counter is not repaid. In
/// Wasmtime on Zen 3, a loop of two trips runs at 1.02 of stock with this rule, and at 0.99
/// without.
const FEW_RUNS: f32 = 2.0;

pub(super) fn proposal(cx: Context<'_>, group: &Group, plain: &Proposal) -> Option<Proposal> {
    let (Context { facts, estimates, options }, question) = (cx, plain.question);
    let Divisor::Varying(sizes) = question.divisor else { return None };
    let (base, offset) = facts.disjoint_offset(plain.operands.numerator);
    let counter = facts.counter(base).filter(|counter| Some(counter.of) == group.innermost)?;
    let step = u128::try_from(counter.step).ok()?;
    if step > MAX_STEPS || offset > step || question.want.has_quotient() {
        decline!("{group}: no second counter: the step is too long, or the quotient is wanted");
    }

    let limit = mask(question.ty.width - u32::from(question.ty.signed));
    let stays_in_type = |at: Point, rise: u128| facts.range(base, at).unsigned().1 <= limit - rise;
    let is_sound = stays_in_type(group.point(), offset)
        && facts.may_add_parameter(counter.of)
        && facts
            .structure
            .back_edges(counter.of)
            .all(|edge| stays_in_type(edge.point(), step) || facts.never_wraps(base, limit));
    if !is_sound {
        decline!("{group}: no second counter: {base} may wrap, or the loop takes no new parameter");
    }
    if !estimates.runs_every_trip(group.block, counter.of) {
        decline!("{group}: no second counter: some trips skip the site");
    }

    // The start is a numerator, so constant time must not divide it.
    let may_divide = options.hoisting() != Some(false) && !options.constant_time;
    let runs = estimates.runs(group.block, &group.dependents).next()?.1;
    let start = match facts.constant(counter.start) {
        Some(bits @ ..=MAX_STEPS) => Start::Small(bits as usize),
        _ if !may_divide || runs <= FEW_RUNS => {
            decline!("{group}: no second counter: its start needs a divide, barred or not repaid")
        }
        Some(bits) => Start::Constant(bits),
        None if facts.is_defined_ahead(counter.start, counter.of) => Start::Value(counter.start),
        None => return None,
    };
    let target = Target::new(cx, group, counter.of, may_divide)?;
    let mut proposal = target.propose(plain, sizes)?;
    let (step, offset) = (step as usize, offset as usize);
    proposal.counter = Some(SecondCounter { counter: base, start, step, offset });
    proposal.question.shape = Shape::Successor;
    proposal.question.range = Range::full(question.ty.width);
    Some(proposal)
}
