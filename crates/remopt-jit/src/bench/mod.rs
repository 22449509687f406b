//! `--bench`: times the calls of the run lines, stock Cranelift beside remopt.

mod times;
mod trial;

pub use trial::bench;
