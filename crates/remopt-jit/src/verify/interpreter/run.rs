//! How far a run may go, and what came of it.

use cranelift_codegen::ir::{Inst, Value};

use super::effects::Event;

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    pub events: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stop {
    /// The last event is a return or a trap.
    #[default]
    Ended,
    Limit,
    Unsupported(Inst),
}

#[derive(Default)]
pub struct Run {
    pub events: Vec<Event>,
    pub stop: Stop,
    pub steps: u64,
    /// It executed an instruction that no earlier run did.
    pub is_novel: bool,
    /// The first values that loads and calls gave.
    pub given: Vec<(Value, u128)>,
}
