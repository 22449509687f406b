//! Straight-line integer code as data. One value is costed, emitted, printed, run and proved.

mod builder;
mod evaluate;
pub(crate) mod long_division;
mod print;
pub(crate) mod shift_add;
mod steps;

pub(crate) use builder::Builder;
pub use steps::{Binary, Input, Lemma, Op, Recipe, Reg, Shift, Step, Unary};
