//! `explain`: the arithmetic of one expression, and how the planner chose.

pub mod expression;
mod page;
pub mod program;

pub(crate) use page::explain;
