//! Estimate: what is likely of values and loops, each answer found on demand.
//!
//! An estimate may be wrong, so it either picks among right answers or becomes a guard that code
//! tests at run time. Only `decide` holds an [`Estimates`]; the matchers and the emitter cannot ask.

mod chains;
mod checks;
mod forwarding;
mod frequency;
mod opacity;
mod residues;
mod steady;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use chains::Dependents;
pub(crate) use store::Estimates;
