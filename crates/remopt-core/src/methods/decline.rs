//! Why a method offers nothing.

use std::fmt;

/// Why a method offers nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decline {
    NotTrivial,
    PowerOfTwo,
    NotPowerOfTwo,
    NotMersenne,
    NotATest,
    NotAQuotient,
    NotOneRemainder,
    NotPositive,
    NotOneWord,
    MixedSigns,
    Signed,
    NoQuotient,
    QuotientAlone,
    NumeratorTooLarge,
    NumeratorFitsWord,
    DivisorTooLarge,
    DivisorTooSmall,
    NotMultiple,
    NotInvariant,
    FewRuns,
    NotChosen,
    NotRing,
    NoParts,
    MustNotTrap,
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
            Self::NotAQuotient => "it serves only where the quotient is wanted",
            Self::NotOneRemainder => "it tests for one remainder only",
            Self::NotPositive => "it tests for an interval of positive remainders only",
            Self::NotOneWord => "it serves only numerators of 33 to 64 bits",
            Self::MixedSigns => "the test accepts some remainders of each sign",
            Self::Signed => "the numerator can be negative",
            Self::NoQuotient => "the quotient is wanted, and it yields none",
            Self::QuotientAlone => "a quotient alone needs no fraction",
            Self::NumeratorTooLarge => "the numerator is too large",
            Self::NumeratorFitsWord => "it serves only numerators beyond 64 bits",
            Self::DivisorTooLarge => "the divisor is too large",
            Self::DivisorTooSmall => "the divisor is too small",
            Self::NotMultiple => "it serves only quotients of known multiples",
            Self::NotInvariant => "the divisor is not invariant in a loop",
            Self::FewRuns => "the site may run too seldom to repay its long set-up",
            Self::NotChosen => "the divisor is not one of two constants",
            Self::NotRing => "the numerator is not known to be below twice the divisor",
            Self::NoParts => "the numerator is not known to be a product",
            Self::MustNotTrap => "it serves only a quotient and a remainder that would each divide",
            Self::Inexact { bits, error, limit } => {
                return write!(f, "at F = {bits} the error {error} is not below {limit}");
            }
        })
    }
}

/// Declines for `reason` unless the condition holds.
pub(super) fn require(condition: bool, reason: Decline) -> Result<(), Decline> {
    if condition { Ok(()) } else { Err(reason) }
}
