//! The methods. Each checks its own exactness condition, then offers drafts or declines.

mod barrett;
mod coarse;
mod direct;
mod inverse;
mod lkk;
mod mask;
mod mersenne;
pub(crate) mod quotient;
mod reciprocal;
mod subtract;
mod trivial;

use std::fmt;

use crate::builder::Builder;
use crate::plan::Strategy;
use crate::problem::Problem;
use crate::recipe::Reg;

pub(crate) struct Method {
    pub name: &'static str,
    pub offer: fn(&Problem) -> Result<Vec<Draft>, Decline>,
    /// The strategies other than `auto` that choose among this method's textbook drafts.
    pub strategies: &'static [Strategy],
}

const BOTH: &[Strategy] = &[Strategy::Direct, Strategy::Quotient];

/// Of equally cheap recipes the earlier wins.
pub(crate) const METHODS: &[Method] = &[
    Method { name: "trivial", offer: trivial::offer, strategies: BOTH },
    Method { name: "mask", offer: mask::offer, strategies: BOTH },
    Method { name: "subtract", offer: subtract::offer, strategies: &[] },
    Method { name: "mersenne", offer: mersenne::offer, strategies: &[] },
    Method { name: "lkk", offer: lkk::offer, strategies: &[Strategy::Direct] },
    Method { name: "inverse", offer: inverse::offer, strategies: &[] },
    Method { name: "coarse", offer: coarse::offer, strategies: &[] },
    Method { name: "direct", offer: direct::offer, strategies: &[Strategy::Direct] },
    Method { name: "quotient", offer: quotient::offer, strategies: &[Strategy::Quotient] },
    Method { name: "reciprocal", offer: reciprocal::offer, strategies: &[Strategy::Quotient] },
    Method { name: "barrett", offer: barrett::offer, strategies: &[Strategy::Quotient] },
];

/// A recipe before the planner fits it to the site's width, sign and comparison.
pub(crate) struct Draft {
    pub builder: Builder,
    pub answer: Answer,
    /// `n / d` for the positive `d`, extended as the numerator is.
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

/// Why a method offers nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decline {
    NotTrivial,
    PowerOfTwo,
    NotPowerOfTwo,
    NotMersenne,
    NotATest,
    NotOneRemainder,
    NotPositive,
    NotOneWord,
    MixedSigns,
    Signed,
    NoQuotient,
    NumeratorTooLarge,
    NumeratorFitsWord,
    DivisorTooLarge,
    DivisorTooSmall,
    Inexact { bits: u32, error: u128, limit: u128 },
}

impl fmt::Display for Decline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotTrivial => "the range does not settle the result",
            Self::PowerOfTwo => "the divisor is a power of two",
            Self::NotPowerOfTwo => "the divisor is not a power of two",
            Self::NotMersenne => "the divisor is not one less than a power of two",
            Self::NotATest => "it answers only tests",
            Self::NotOneRemainder => "it tests for one remainder only",
            Self::NotPositive => "it tests for an interval of positive remainders only",
            Self::NotOneWord => "it serves only numerators of 33 to 64 bits",
            Self::MixedSigns => "the test accepts some remainders of each sign",
            Self::Signed => "the numerator can be negative",
            Self::NoQuotient => "the quotient is live, and it yields none",
            Self::NumeratorTooLarge => "the numerator is too large",
            Self::NumeratorFitsWord => "it serves only numerators beyond 64 bits",
            Self::DivisorTooLarge => "the divisor is too large",
            Self::DivisorTooSmall => "the divisor is too small",
            Self::Inexact { bits, error, limit } => {
                return write!(f, "at F = {bits} the error {error} is not below {limit}");
            }
        })
    }
}

/// Declines for `reason` unless the condition holds.
fn require(condition: bool, reason: Decline) -> Result<(), Decline> {
    if condition { Ok(()) } else { Err(reason) }
}
