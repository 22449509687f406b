//! One way to put a group's question.

use remopt_core::question::Question;

use super::edits::{Operands, Premise, SetUp, Stepped};

#[derive(Clone)]
pub(super) struct Proposal {
    pub question: Question,
    pub operands: Operands,
    pub set_up: Option<SetUp>,
    /// What the question takes for granted without proof, so that code must test it.
    pub guesses: Vec<Premise>,
    pub stepped: Option<Stepped>,
    /// How often the sites that share the set-up are likely to run for each time that it does, if it
    /// has to be repaid.
    pub runs: Option<f32>,
}

impl Proposal {
    pub fn new(question: Question, operands: Operands) -> Self {
        Self { question, operands, set_up: None, guesses: Vec::new(), stepped: None, runs: None }
    }
}
