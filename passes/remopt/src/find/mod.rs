//! Find: matches each divide and the idiom around it into a [`Division`].
//!
//! A matcher reads the original function and returns a new value that says what it matched. `scan`
//! builds each `Division` from those once, and nothing changes it afterwards. Ahead of that,
//! `leftovers` finds what must first be folded.

mod choices;
mod comparisons;
mod diamonds;
mod divide;
mod division;
mod floored;
mod fold;
mod forms;
mod idle;
mod joined;
mod leftovers;
mod nested;
mod products;
mod repeats;
mod roots;
mod scan;
mod signs;
#[cfg(test)]
mod tests;
mod written_out;

pub(crate) use diamonds::{Diamond, destination};
pub(crate) use divide::Divide;
pub(crate) use division::{Demand, Division, Idiom, Outcome as TestOutcome, Test};
pub(crate) use fold::Fold;
pub(crate) use leftovers::{Leftovers, leftovers};
pub(crate) use scan::divisions;
