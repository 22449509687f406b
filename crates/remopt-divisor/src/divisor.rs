//! The divisor, and how each type prepares it.

use core::fmt;
use core::num::NonZero;

use crate::methods::magic::{Form, Magic};
use crate::methods::two_words;

/// A non-zero divisor with its reciprocal, for any primitive integer `T`.
///
/// Results are those of Rust's `%` and `/`, except that nothing panics: `MIN / -1` wraps to `MIN`,
/// and `MIN % -1` is 0. Either operand may be a reference.
///
/// ```
/// use remopt_divisor::Divisor;
///
/// const WEEK: Divisor<i64> = Divisor::<i64>::new(7).unwrap();
/// assert_eq!((-20 / WEEK, -20 % WEEK), (-2, -6));
/// assert_eq!((WEEK.div_euclid(-20), WEEK.rem_euclid(-20)), (-3, 1));
/// assert_eq!(WEEK.div_rem(20), (2, 6));
/// assert!(WEEK.divides(-21));
///
/// let ten = Divisor::of(10u32).unwrap();
/// assert!([12, 345].iter().map(|n| n % ten).eq([2, 5]));
/// ```
// `T` has no bound, so that a user's generic type can hold a divisor without repeating one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Divisor<T> {
    /// Up to 32 bits, `floor((2^64 - 1) / |divisor|)` plus [`excess`]. At 64 bits, this and the last
    /// two fields are the [`Magic`] of `|divisor|`, taken apart so that a narrow divisor fits 16
    /// bytes. At 128 bits, it is the reciprocal of [`two_words`].
    pub(crate) multiplier: u64,
    pub(crate) divisor: T,
    pub(crate) shift: u8,
    pub(crate) form: Form,
}

/// What the narrow remainder would otherwise add to the reciprocal on every use.
pub(crate) const fn excess(signed: bool) -> u64 {
    1 + signed as u64
}

/// The error of converting zero to a [`Divisor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZeroDivisorError;

impl fmt::Display for ZeroDivisorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the divisor is zero")
    }
}

impl core::error::Error for ZeroDivisorError {}

macro_rules! constructors {
    ($($ty:ty),*) => {$(
        impl Divisor<$ty> {
            /// Prepares `divisor`, or returns `None` for zero. Outside constants, [`Divisor::of`]
            /// does the same and infers the type.
            #[inline]
            #[must_use]
            pub const fn new(divisor: $ty) -> Option<Self> {
                if divisor == 0 { None } else { Some(Self::prepare(divisor)) }
            }

            #[inline]
            const fn prepare(divisor: $ty) -> Self {
                let (magnitude, signed) = (divisor.abs_diff(0), <$ty>::MIN != 0);
                let Magic { multiplier, shift, form } = match <$ty>::BITS {
                    ..=32 => Magic {
                        multiplier: (u64::MAX / magnitude as u64).wrapping_add(excess(signed)),
                        shift: 0,
                        form: Form::Multiply,
                    },
                    64 => Magic::new(magnitude as u64, signed, 64),
                    _ => Magic {
                        multiplier: two_words::reciprocal(magnitude as u128),
                        shift: magnitude.leading_zeros() as u8,
                        form: Form::Multiply,
                    },
                };
                Self { multiplier, divisor, shift, form }
            }
        }

        impl From<NonZero<$ty>> for Divisor<$ty> {
            #[inline]
            fn from(divisor: NonZero<$ty>) -> Self {
                Self::prepare(divisor.get())
            }
        }

        impl TryFrom<$ty> for Divisor<$ty> {
            type Error = ZeroDivisorError;

            #[inline]
            fn try_from(divisor: $ty) -> Result<Self, ZeroDivisorError> {
                Self::new(divisor).ok_or(ZeroDivisorError)
            }
        }
    )*};
}

constructors!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
