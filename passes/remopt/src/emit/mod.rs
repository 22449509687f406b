//! Emit: the only phase that edits. It carries out the [`Edits`](crate::decide::Edits), and asks
//! nothing of the facts or the estimates.
//!
//! A value is only ever replaced by an equal one. The files here make the edits; those in `steer`
//! only lead Cranelift's optimiser and back ends to better code for them.

mod aliases;
mod apply;
mod blocks;
mod calls;
mod counters;
mod diamonds;
mod edges;
mod exponent;
mod extend;
mod folds;
mod guards;
mod latches;
mod lower;
mod preheader;
mod premises;
mod probe;
mod reference;
mod replace;
mod rewriter;
mod steer;
mod steps;
mod traps;
mod versions;
mod writer;

pub(crate) use aliases::shorten_aliases;
pub(crate) use apply::apply;
pub(crate) use calls::call_library;
pub(crate) use folds::fold_leftovers;
pub use probe::probe;
pub(crate) use versions::version_loops;
