//! What the decisions ask the emitter to do.

use cranelift_codegen::ir::{Inst, Value};
use remopt_core::arith::range::Range;
use remopt_core::recipe::Input;

use crate::facts::Invariant;
use crate::find::{Division, Test};
use crate::ir::Loop;
use crate::report::Plan;

#[derive(Default)]
pub(crate) struct Edits {
    /// Each after those that dominate it.
    pub rewrites: Vec<Rewrite>,
    /// Divides that may go once nothing uses them: they cannot trap, or their rewrite does it for them.
    pub retired: Vec<Inst>,
}

/// New code for the divisions of one numerator by one divisor.
pub(crate) struct Rewrite {
    /// The first dominates the others, and the code goes ahead of its divide.
    pub members: Vec<Division>,
    pub operands: Operands,
    pub set_up: Option<SetUp>,
    pub answer: Answer,
    /// A second counter holds the result, and the recipe steps it.
    pub stepped: Option<Stepped>,
    pub guesses: Option<Guesses>,
}

#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub numerator: Value,
    pub divisor: Value,
    pub factor: Option<Value>,
    pub scale: Option<Value>,
    pub addend: Option<Value>,
}

/// Where the steps on invariant inputs go, and how to have that input there.
#[derive(Clone)]
pub(crate) struct SetUp {
    pub ahead_of: Loop,
    pub input: Input,
    pub value: Invariant,
}

pub(crate) enum Answer {
    /// The remainder or quotient is computed, and any tests compare it.
    Value(Box<Plan>),
    /// Each test has a recipe of its own.
    Tests(Vec<(Test, Plan)>),
}

/// The recipe serves where the premises hold. Elsewhere the fallback does, or else the divide.
pub(crate) struct Guesses {
    pub premises: Vec<Premise>,
    pub fallback: Option<Plan>,
}

/// The numerator is `counter + offset`, and the counter rises by `step` without wrapping.
#[derive(Clone)]
pub(crate) struct Stepped {
    pub counter: Value,
    pub start: Invariant,
    /// The start, if it is so small a constant that stepping up to it beats a divide.
    pub small_start: Option<usize>,
    pub step: usize,
    pub offset: usize,
}

/// Something that a recipe relies on, in a form that code can test.
#[derive(Clone, Copy)]
pub(crate) enum Premise {
    Within(Value, Range),
    /// At least zero, and below the divisor's size.
    Below(Value),
    /// The same for twice that size.
    BelowTwice(Value),
    /// The divisor equals the value that the set-up read ahead of the loop.
    Unchanged(Value),
}

impl Operands {
    pub fn new(numerator: Value, divisor: Value) -> Self {
        Self { numerator, divisor, factor: None, scale: None, addend: None }
    }

    pub fn get(&self, input: Input) -> Option<Value> {
        match input {
            Input::Numerator => Some(self.numerator),
            Input::Divisor => Some(self.divisor),
            Input::Factor => self.factor,
            Input::Scale => self.scale,
            Input::Addend => self.addend,
        }
    }
}

impl Answer {
    pub fn plans(&self) -> impl Iterator<Item = &Plan> {
        let (value, tests) = match self {
            Self::Value(plan) => (Some(&**plan), &[][..]),
            Self::Tests(tests) => (None, &tests[..]),
        };
        value.into_iter().chain(tests.iter().map(|(_, plan)| plan))
    }
}
