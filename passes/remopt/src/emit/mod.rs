//! Emit: the only phase that edits. Set-up goes ahead of its loop, and the rest at the site.

mod apply;
mod branches;
mod constants;
mod consumers;
mod counters;
mod counting;
mod edges;
mod extend;
mod guards;
mod lower;
mod order;
mod preheader;
mod premises;
mod probe;
mod reference;
mod registers;
mod replace;
mod rewriter;
mod steps;
mod surroundings;

pub(crate) use apply::apply;
pub use probe::probe;
