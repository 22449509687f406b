//! Which method each integer type uses for a single value.

use core::hint::select_unpredictable;

use crate::dispatch;
use crate::divisor::{Divisor, excess};
use crate::element::Element;
use crate::loops::{self, Job};
use crate::methods::magic::Magic;
use crate::methods::{reciprocal, two_words};

/// What differs between the types. Users cannot name it, which seals [`crate::Integer`]. No function
/// takes `self`, so none can clash with a method of another trait in a user's generic code.
pub trait Arithmetic: Copy {
    fn remainder_by(d: Divisor<Self>, n: Self) -> Self;
    fn truncated_by(d: Divisor<Self>, n: Self) -> (Self, Self);
    fn is_divisible_by(d: Divisor<Self>, n: Self) -> bool;
    fn euclidean_by(d: Divisor<Self>, n: Self) -> (Self, Self);

    /// Does a job on slices that are long enough to repay constants of their own.
    #[inline]
    fn long_job_by(d: Divisor<Self>, job: Job<'_, Self>) {
        one_by_one(d, job);
    }
}

#[inline(always)]
pub(crate) fn one_by_one<T: Arithmetic>(d: Divisor<T>, job: Job<'_, T>) {
    match job {
        Job::Quotients(slices) => slices.map(|n| T::truncated_by(d, n).0),
        Job::Remainders(slices) => slices.map(|n| T::remainder_by(d, n)),
        Job::Multiples(input, flags) => loops::map_into(input, flags, |n| T::is_divisible_by(d, n)),
    }
}

impl<T: Element> Divisor<T> {
    /// `floor((2^64 - 1) / |divisor|)`, for a type of up to 32 bits.
    #[inline]
    fn rounded_down(self) -> u64 {
        self.multiplier.wrapping_sub(excess(T::SIGNED))
    }

    #[inline]
    fn magic(self) -> Magic {
        Magic { multiplier: self.multiplier, shift: self.shift, form: self.form }
    }
}

/// Whether the value is below zero, which the compiler knows to be false in an unsigned type.
macro_rules! is_negative {
    ($value:expr) => {
        $value.lt(&0)
    };
}

macro_rules! negate_if {
    ($negative:expr, $value:expr) => {
        select_unpredictable($negative, $value.wrapping_neg(), $value)
    };
}

/// A negative remainder borrows `|d|` from the quotient, which moves one step against `d`'s sign.
macro_rules! euclidean_by {
    () => {
        #[inline]
        fn euclidean_by(d: Divisor<Self>, n: Self) -> (Self, Self) {
            let (quotient, remainder) = Self::truncated_by(d, n);
            let borrowed = Self::from(is_negative!(remainder));
            let step = negate_if!(is_negative!(d.divisor), borrowed);
            let magnitude = d.divisor.abs_diff(0) as Self;
            (
                quotient.wrapping_sub(step),
                remainder.wrapping_add(magnitude & borrowed.wrapping_neg()),
            )
        }
    };
}

macro_rules! one_word {
    ($($ty:ty),*) => {$(
        impl Arithmetic for $ty {
            #[inline]
            fn remainder_by(d: Divisor<Self>, n: Self) -> Self {
                let magnitude = d.divisor.magnitude();
                match Self::BITS {
                    ..=32 => reciprocal::rem(n as i64, magnitude, d.multiplier) as Self,
                    _ => d.magic().single_remainder::<Self>(n as u64, magnitude) as Self,
                }
            }

            #[inline]
            fn truncated_by(d: Divisor<Self>, n: Self) -> (Self, Self) {
                if Self::BITS > 32 {
                    let quotient = d.magic().single_quotient::<Self>(n as u64) as Self;
                    return (negate_if!(is_negative!(d.divisor), quotient), Self::remainder_by(d, n));
                }
                let (quotient, remainder) =
                    reciprocal::div_rem(n.magnitude(), d.divisor.magnitude(), d.rounded_down());
                (
                    negate_if!(is_negative!(n ^ d.divisor), quotient) as Self,
                    negate_if!(is_negative!(n), remainder) as Self,
                )
            }

            #[inline]
            fn is_divisible_by(d: Divisor<Self>, n: Self) -> bool {
                match Self::BITS {
                    ..=32 => reciprocal::divides(n.magnitude(), d.rounded_down()),
                    _ => Self::remainder_by(d, n) == 0,
                }
            }

            euclidean_by!();

            #[inline]
            fn long_job_by(d: Divisor<Self>, job: Job<'_, Self>) {
                dispatch::run(d.divisor, job, u32::MAX);
            }
        }
    )*};
}

macro_rules! two_words {
    ($($ty:ty),*) => {$(
        impl Arithmetic for $ty {
            #[inline]
            fn remainder_by(d: Divisor<Self>, n: Self) -> Self {
                Self::truncated_by(d, n).1
            }

            #[inline]
            fn truncated_by(d: Divisor<Self>, n: Self) -> (Self, Self) {
                let (quotient, remainder) =
                    two_words::div_rem(n.abs_diff(0), d.divisor.abs_diff(0), d.multiplier, d.shift.into());
                (
                    negate_if!(is_negative!(n ^ d.divisor), quotient) as Self,
                    negate_if!(is_negative!(n), remainder) as Self,
                )
            }

            #[inline]
            fn is_divisible_by(d: Divisor<Self>, n: Self) -> bool {
                Self::remainder_by(d, n) == 0
            }

            euclidean_by!();
        }
    )*};
}

one_word!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
two_words!(u128, i128);
