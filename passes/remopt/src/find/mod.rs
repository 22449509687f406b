//! Find: matches each divide and the idiom around it into a [`Division`].
//!
//! A matcher reads the original function and returns a new value that says what it matched. `scan`
//! builds each `Division` from those once, and nothing changes it afterwards.

mod choices;
mod comparisons;
mod diamonds;
mod divide;
mod division;
mod floored;
mod forms;
mod joined;
mod nested;
mod products;
mod scan;
mod signs;
mod successors;
#[cfg(test)]
mod tests;
mod written_out;

pub(crate) use diamonds::{Diamond, destination};
pub(crate) use divide::Divide;
pub(crate) use division::{Demand, Division, Idiom, Outcome as TestOutcome, Test};
pub(crate) use scan::divisions;
