//! Learn: proved answers about values and loops, each found on demand and cached.
//!
//! A false fact is a miscompile, so nothing here guesses; `estimates` does that. Every fact is about
//! the original function. It survives the edits, since they only replace values by equal ones.
//!
//! The proofs lean on one property of SSA form. If the definition of `a` dominates a place, and that
//! place dominates a point, then `a` at the point is the `a` that the place last saw.

mod alike;
mod below;
mod bounds;
mod conditions;
mod constants;
mod counters;
mod invariance;
mod knowledge;
mod multiples;
mod nodes;
mod previews;
mod quotients;
mod ranges;
mod reloads;
pub(crate) mod rules;
mod sums;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use invariance::{Invariant, MAX_LEADING};
pub(crate) use knowledge::{Facts, Part, Point};
pub(crate) use sums::{Sum, Term};
