//! Decides whether a recipe is right for every numerator, from its operations and constants alone.
//!
//! Nothing here knows a method or an exactness condition. The recipe runs on symbolic integers
//! (`symbolic`), where each floor adds an unknown with two linear bounds. A wrong result is then an
//! integer point in a small polytope, and an exact solver (`solver`) finds one or shows that there
//! is none.
//!
//! A run-time divisor makes a recipe's products non-linear, so it is proved divisor by divisor.

mod cases;
mod divisors;
mod lattice;
mod lemmas;
mod linear;
mod product;
mod proof;
mod row;
mod simplex;
mod solver;
mod symbolic;
mod verdict;

pub use divisors::{Coverage, divisors};
pub use proof::{check, check_divisor};
pub use verdict::{Counterexample, Verdict};
