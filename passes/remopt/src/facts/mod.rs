//! Learn: answers about values and loops, each found on demand and remembered.
//!
//! A false fact is a miscompile, so the modules come in two kinds. `values`, `conditions`,
//! `counters`, `bounds`, `ranges`, `below`, `multiples`, `sums` and `invariance` *prove* what they say.
//! `chains`, `frequency`, `opacity`, `residues` and `steady` only *estimate*, which affects speed
//! alone.
//!
//! The proofs lean on one property of SSA form. If the definition of `a` dominates a place, and that
//! place dominates a point, then `a` at the point is the `a` that the place last saw.

mod below;
mod bounds;
mod chains;
mod conditions;
mod counters;
mod frequency;
mod invariance;
mod knowledge;
mod multiples;
mod nodes;
mod opacity;
mod ranges;
mod residues;
pub(crate) mod rules;
mod steady;
mod sums;
mod values;

pub(crate) use chains::Dependents;
pub(crate) use invariance::Invariant;
pub(crate) use knowledge::{Facts, Point};
pub(crate) use sums::{Sum, Term};
