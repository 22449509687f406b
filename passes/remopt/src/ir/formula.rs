//! A short computation, held apart from the function so that it can be compared and written elsewhere.

use cranelift_codegen::ir::{InstructionData, Type, Value};

/// Each term comes once, after its operands, and the last is the result. So two places that compute
/// a value alike have equal formulas.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Formula {
    terms: Vec<Term>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Given(Value),
    /// An instruction without its operands, its controlling type, and the operands' positions.
    Computed(InstructionData, Type, Vec<usize>),
}

impl Formula {
    /// Adds the term unless it is there already, and returns its position.
    pub fn add(&mut self, term: Term) -> usize {
        self.terms.iter().position(|each| *each == term).unwrap_or_else(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }
}
