//! The planner: gather every method's recipes, cost them, and pick.

pub mod back_ends;
mod cost;
mod model;
mod planner;
mod rounding;
mod stock;
mod survey;
pub mod table;
mod views;

pub use cost::Cost;
pub use planner::plan;
pub use stock::stock_cost;
pub use survey::{Candidate, survey};

pub use crate::methods::Decline;
