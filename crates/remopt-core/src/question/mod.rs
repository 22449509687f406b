//! What the pass asks of the planner: a numerator, a divisor, and what is wanted of them.

mod ask;
mod divisor;
mod line;
mod problem;
mod rounded;
mod run_time;
mod shape;

pub use ask::{Pace, Question, Setting, Traps, Want};
pub use divisor::Divisor;
pub use line::Line;
pub(crate) use problem::{Goal, Problem};
pub(crate) use run_time::RunTimeProblem;
pub use shape::{Affine, Product, Shape};
