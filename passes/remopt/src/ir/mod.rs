//! Views of the function that every phase shares. They say nothing about divides, and describe the
//! function as it was before the first edit.

mod copies;
mod dominators;
mod flow;
mod formula;
pub(crate) mod insts;
mod loops;
pub(crate) mod nearby;
mod structure;
mod uses;

pub(crate) use copies::Copies;
pub(crate) use flow::{Edge, arguments, destinations};
pub(crate) use formula::{Formula, Term as FormulaTerm};
pub(crate) use loops::Loop;
pub(crate) use structure::{MAX_EDGES, Map, Structure};
pub(crate) use uses::{MAX_ALIASES, Uses};
