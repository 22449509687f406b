//! Emit: the only phase that edits. Set-up goes ahead of its loop, and the rest at the site.

mod apply;
mod constants;
mod counters;
mod extend;
mod guards;
mod lower;
mod preheader;
mod premises;
mod probe;
mod reference;
mod replace;
mod rewriter;
mod steps;

pub(crate) use apply::apply;
pub use probe::probe;
