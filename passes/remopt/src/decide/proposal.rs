//! One way to put a group's question.

use remopt_core::question::Question;
use remopt_core::recipe::Input;

use super::edits::{Operands, Premise, SecondCounter};
use crate::estimates::Estimates;
use crate::facts::{Facts, Invariant};
use crate::ir::{Formula, Loop};
use crate::options::Options;

/// What a proposal may draw on.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub facts: &'a Facts<'a>,
    pub estimates: &'a Estimates<'a>,
    pub options: &'a Options,
}

#[derive(Clone)]
pub(super) struct Proposal {
    pub question: Question,
    pub operands: Operands,
    pub hoist: Option<Hoist>,
    /// What the question takes for granted without proof, so that a guard must test it.
    pub guesses: Vec<Premise>,
    pub counter: Option<SecondCounter>,
    /// How often the sites that share the set-up are likely to run for each time that it does, if it
    /// has to be repaid.
    pub runs: Option<f32>,
}

/// An input that the question takes to be known ahead of a loop.
#[derive(Clone)]
pub(super) struct Hoist {
    pub ahead_of: Loop,
    pub input: Input,
    pub basis: Basis,
}

#[derive(Clone)]
pub(super) enum Basis {
    Proved(Invariant),
    /// A preview of the input.
    Guessed(Formula),
}

impl Proposal {
    pub fn new(question: Question, operands: Operands) -> Self {
        Self { question, operands, hoist: None, guesses: Vec::new(), counter: None, runs: None }
    }

    /// All that a guard must test. A guessed input is always among it.
    pub fn guarded_premises(&self) -> Vec<Premise> {
        let guessed = self.hoist.as_ref().filter(|hoist| matches!(hoist.basis, Basis::Guessed(_)));
        let compared = guessed.map(|hoist| {
            Premise::AsGuessed(self.operands.get(hoist.input).expect("only operands are hoisted"))
        });
        compared.into_iter().chain(self.guesses.iter().copied()).collect()
    }
}
