//! The checker of edited functions: what it accepts, what it rejects, and what follows from that.

mod cases;
mod imports;
mod mutations;
mod pairs;
mod rejection;
