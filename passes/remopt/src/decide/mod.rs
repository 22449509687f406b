//! Decide: turns each group of divisions into questions, and their best answer into edits.
//!
//! A *proposal* is one way to put a group's question. The plain one always exists; `products`,
//! `running_sums`, `rings`, `counters`, `hoisting` and `words` add those that rest on a shape, on
//! set-up, or on a guess, and `pairs` a last resort. `choice` picks one, and `rewrite`, `traps` and
//! `motion` spell out all that it takes as [`Edits`]. `versions` says which loops should first be
//! copied.

mod choice;
mod copyable;
mod counters;
mod describe;
mod divisors;
pub(crate) mod edits;
mod groups;
mod hoisting;
mod hopeless;
mod latches;
mod ledger;
mod motion;
mod pairs;
mod parts;
mod planner;
mod premises;
mod products;
mod proposal;
mod repayment;
mod rewrite;
mod rings;
mod running_sums;
mod sweep;
#[cfg(test)]
mod tests;
mod traps;
mod versions;
mod words;

pub(crate) use edits::Edits;
pub(crate) use ledger::dead_sites;
pub(crate) use planner::Planner;
pub(crate) use sweep::decide;
