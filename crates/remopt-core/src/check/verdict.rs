//! What the checker finds.

use crate::arith::bits::mask;
use crate::question::{Question, Want};
use crate::recipe::{Input, Recipe};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Right for every numerator, and every divisor that `divisors.rs` lists.
    Proved,
    Wrong(Counterexample),
    /// The recipe is not linear enough, or the solver ran out of steps.
    Undecided,
}

/// The inputs, as bit patterns, on which a recipe fails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counterexample {
    pub numerator: u128,
    pub divisor: u128,
    pub factor: u128,
    pub scale: u128,
    pub addend: u128,
}

impl Counterexample {
    pub fn input(&self, input: Input) -> u128 {
        match input {
            Input::Numerator => self.numerator,
            Input::Factor => self.factor,
            Input::Scale => self.scale,
            Input::Addend => self.addend,
            Input::Divisor => self.divisor,
        }
    }

    /// Whether the recipe fails on these inputs, by running it beside true division.
    pub fn refutes(&self, question: &Question, recipe: &Recipe) -> bool {
        let (ty, values) = (question.ty, recipe.evaluate(|input| self.input(input)));
        let expected = question.answer(self.numerator, self.divisor);
        let wide = recipe.untruncated();
        let extended = if ty.is_negative(expected) { expected | !mask(ty.width) } else { expected };
        let product = self.factor.wrapping_mul(self.scale).wrapping_add(self.addend);
        if recipe.reads(Input::Scale) && product & mask(ty.width) != self.numerator {
            return false;
        }
        values[recipe.result] != expected
            || (question.want != Want::Quotient
                && values[wide] != extended & mask(recipe.steps[wide].width))
            || recipe
                .quotient
                .is_some_and(|q| values[q] != question.divide(self.numerator, self.divisor).0)
    }
}
