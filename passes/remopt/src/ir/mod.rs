//! Views of the function that every phase shares. They say nothing about divides, and describe the
//! function as it was before the first edit.

mod dominators;
mod flow;
pub(crate) mod insts;
mod loops;
mod structure;
mod uses;

pub(crate) use flow::{Edge, destinations};
pub(crate) use loops::Loop;
pub(crate) use structure::{MOST_EDGES, Map, Structure};
pub(crate) use uses::Uses;
