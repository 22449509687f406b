//! `explain`: the arithmetic of one expression, and how the planner chose.

mod arithmetic;
pub mod expression;
mod page;
pub mod parse;
mod premises;
pub mod program;
mod proof;

pub(crate) use page::explain;
