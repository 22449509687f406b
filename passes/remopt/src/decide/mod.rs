//! Decide: turns each group of divisions into questions, and their best answer into an edit.
//!
//! A *proposal* is one way to put a group's question. The plain one always exists; `products`,
//! `running_sums`, `rings` and `hoisting` add those that rest on a shape, on set-up, or on a guess.

mod choice;
mod divisors;
mod edits;
mod groups;
mod hoisting;
mod ledger;
mod planner;
mod products;
mod proposal;
mod rings;
mod running_sums;
mod sweep;

pub(crate) use edits::{Answer, Edits, Guesses, Operands, Premise, Rewrite, Stepped};
pub(crate) use planner::Planner;
pub(crate) use sweep::decide;
