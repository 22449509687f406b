//! What is divided by what, and what the function wants of it.

use std::fmt;

use cranelift_codegen::ir::{Inst, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::question::Want;

use super::diamonds::Diamond;
use super::divide::Divide;
use crate::facts::Facts;

/// One quotient or remainder, in whatever way it is spelled.
#[derive(Clone)]
pub(crate) struct Division {
    /// The first divide of the spelling. It dominates the rest, and has the numerator. Where each
    /// side of a branch has a divide of its own, this stands for both, and its `inst` is the
    /// branch.
    pub first: Divide,
    pub idiom: Idiom,
    pub demand: Demand,
}

#[derive(Clone)]
pub(crate) enum Idiom {
    Quotient,
    Remainder,
    /// `(x % 60) % 10`.
    Nested(Merged),
    /// `(x / 60) / 10`.
    NestedQuotient(Merged),
    Floored(Merged, Rounded),
    /// `x % 3 == 0 & x % 5 == 0`.
    Joined(Merged),
    /// `n - q * d`, where `inst` uses the product.
    WrittenOut {
        inst: Inst,
        result: Value,
        product_is_live: bool,
    },
}

/// A result of a division whose remainder has a fixed sign.
#[derive(Clone, Copy)]
pub(crate) struct Rounded {
    /// The remainder is in `1-|d|..=0`, and not in `0..|d|`.
    pub non_positive: bool,
    /// For a quotient, its divisor. A remainder is the same for either sign of that.
    pub quotient_by: Option<u128>,
}

impl Rounded {
    pub fn is_quotient(self) -> bool {
        self.quotient_by.is_some()
    }
}

/// Divides by constants that together make one. None of them can trap.
#[derive(Clone)]
pub(crate) struct Merged {
    /// The divisor of the whole, which need not be that of any part.
    pub divisor: u128,
    /// The part that the report names.
    pub named: Divide,
    pub others: Vec<Divide>,
}

/// The uses that a rewrite must serve.
#[derive(Clone)]
pub(crate) enum Demand {
    /// Nothing uses this result but other divisions, which are rewritten with it.
    Unused(Value),
    /// This value equals the result. It may be narrower, and a floored one may be wider too.
    Value(Value),
    /// This value equals the result, cut to the value's width and shifted left by so many bits.
    Shifted(Value, u32),
    /// At least one test, and no other use.
    Tests(Vec<Test>),
    /// Branches pass the result for this parameter of their join.
    Argument(Diamond, usize),
}

/// A use that only asks whether `remainder cond constant` holds.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub outcome: Outcome,
    pub cond: Cond,
    pub constant: u128,
}

/// Where the outcome of a test stands in the function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// This value is 1 if the test holds, and else 0.
    Value(Value),
    /// This branch, select or trap has a condition that is set exactly if the test holds.
    Condition(Inst),
}

impl Division {
    pub fn merged(&self) -> Option<&Merged> {
        match &self.idiom {
            Idiom::Nested(merged)
            | Idiom::NestedQuotient(merged)
            | Idiom::Floored(merged, _)
            | Idiom::Joined(merged) => Some(merged),
            Idiom::Quotient | Idiom::Remainder | Idiom::WrittenOut { .. } => None,
        }
    }

    pub fn is_quotient(&self) -> bool {
        matches!(self.idiom, Idiom::Quotient | Idiom::NestedQuotient(_))
            || self.rounded().is_some_and(Rounded::is_quotient)
    }

    pub fn rounded(&self) -> Option<Rounded> {
        if let Idiom::Floored(_, rounded) = self.idiom { Some(rounded) } else { None }
    }

    /// The divisor's bits, if it is plainly a constant. Otherwise it is the first divide's.
    pub fn constant(&self, facts: &Facts<'_>) -> Option<u128> {
        self.merged().map(|merged| merged.divisor).or_else(|| facts.constant(self.first.divisor))
    }

    /// The divide that the report describes.
    pub fn named(&self) -> Divide {
        self.merged().map_or(self.first, |merged| merged.named)
    }

    /// The instruction that the report names, and its result.
    pub fn site(&self) -> (Inst, Value) {
        match self.idiom {
            Idiom::WrittenOut { inst, result, .. } => (inst, result),
            _ => (self.named().inst, self.named().result),
        }
    }

    /// The other divides of the spelling, which have no purpose of their own.
    pub fn absorbed(&self) -> &[Divide] {
        self.merged().map_or(&[], |merged| &merged.others)
    }
}

impl fmt::Display for Division {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Divide { ty, numerator, divisor, .. } = self.first;
        let spelling = match self.idiom {
            Idiom::Quotient | Idiom::Remainder => "plain",
            Idiom::Nested(_) | Idiom::NestedQuotient(_) => "nested",
            Idiom::Floored(..) => "floored",
            Idiom::Joined(_) => "joined",
            Idiom::WrittenOut { .. } => "written-out",
        };
        let result = if self.is_quotient() { "quotient" } else { "remainder" };
        let divisor = self.merged().map_or_else(|| divisor.to_string(), |it| ty.show(it.divisor));
        write!(f, "a {spelling} {result} of {numerator} by {divisor}, ")?;
        match &self.demand {
            Demand::Unused(_) => f.write_str("which nothing else uses"),
            Demand::Value(value) | Demand::Shifted(value, _) => write!(f, "needed as {value}"),
            Demand::Argument(..) => f.write_str("needed as the argument of a block"),
            Demand::Tests(tests) => {
                let show = |test: &Test| Want::Test(test.cond, test.constant).suffix(ty);
                write!(f, "only tested{}", tests.iter().map(show).collect::<Vec<_>>().join(" and"))
            }
        }
    }
}

impl Demand {
    pub fn is_used(&self) -> bool {
        !matches!(self, Self::Unused(_))
    }

    /// Whether the result itself must be computed.
    pub fn needs_result(&self) -> bool {
        matches!(self, Self::Value(_) | Self::Shifted(..) | Self::Argument(..))
    }

    pub fn value(&self) -> Option<Value> {
        if let Self::Value(value) = *self { Some(value) } else { None }
    }

    pub fn tests(&self) -> &[Test] {
        if let Self::Tests(tests) = self { tests } else { &[] }
    }
}
