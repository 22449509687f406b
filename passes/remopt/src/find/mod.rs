//! Find: matches each divide once, into a [`Division`]. An idiom is one matcher here.

mod comparisons;
mod division;
mod floored;
mod joined;
mod nested;
mod scan;

mod written_out;

pub(crate) use division::{Division, Kind, Test};
pub(crate) use scan::divisions;
