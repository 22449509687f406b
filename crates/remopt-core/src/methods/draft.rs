//! What a method offers.

use crate::recipe::{Builder, Reg};

/// A recipe before the planner fits it to the site's width, sign and comparison.
pub(crate) struct Draft {
    pub builder: Builder,
    pub answer: Answer,
    /// `n / d`, extended as the numerator is. For a constant divisor, `d` is its absolute value.
    pub quotient: Option<Reg>,
    /// What sets this draft apart from the method's others.
    pub variant: String,
    /// The sequence is the published one, without tuning.
    pub textbook: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Answer {
    /// The exact remainder at any width, extended as the numerator is.
    Remainder(Reg),
    Test(Reg),
}

impl Draft {
    pub fn new(builder: Builder, answer: Answer) -> Self {
        Self { builder, answer, quotient: None, variant: String::new(), textbook: true }
    }

    /// Names a property of the draft.
    pub fn labelled(mut self, label: &str) -> Self {
        if !self.variant.is_empty() && !label.is_empty() {
            self.variant.push_str(", ");
        }
        self.variant.push_str(label);
        self
    }

    pub fn textbook_if(mut self, textbook: bool) -> Self {
        self.textbook &= textbook;
        self
    }

    /// Names a departure from the published sequence, if it was `made`.
    pub fn tuned(self, label: &str, made: bool) -> Self {
        self.labelled(if made { label } else { "" }).textbook_if(!made)
    }
}
