//! The divisor, and its operations on single values.

use core::hint::select_unpredictable;
use core::ops::{Div, DivAssign, Rem, RemAssign};

use crate::element::Element;
use crate::methods::magic::{Form, Magic};
use crate::methods::reciprocal;

/// A non-zero divisor with its reciprocal, for any primitive integer `T` of up to 64 bits.
///
/// Results are those of Rust's `%` and `/`, except that nothing panics: `MIN / -1` wraps to `MIN`,
/// and `MIN % -1` is 0.
///
/// ```
/// use remopt_divisor::Divisor;
///
/// const WEEK: Divisor<i64> = Divisor::<i64>::new(7).unwrap();
/// assert_eq!((-20 / WEEK, -20 % WEEK), (-2, -6));
/// assert_eq!(WEEK.div_rem(20), (2, 6));
/// assert!(WEEK.divides(-21));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Divisor<T> {
    /// Up to 32 bits, `floor((2^64 - 1) / |divisor|)` plus the type's `EXCESS`. At 64 bits, this
    /// and the last two fields are the [`Magic`] of `|divisor|`, taken apart so that a narrow
    /// divisor fits 16 bytes.
    multiplier: u64,
    divisor: T,
    shift: u8,
    form: Form,
}

macro_rules! divisors {
    (signed: $signed:expr, $($ty:ty),*) => {$(
        impl Divisor<$ty> {
            const NARROW: bool = <$ty>::BITS <= 32;
            /// What the narrow remainder would otherwise add to the reciprocal on every use.
            const EXCESS: u64 = 1 + $signed as u64;

            /// Prepares `divisor`, or returns `None` for zero.
            #[inline]
            #[must_use]
            pub const fn new(divisor: $ty) -> Option<Self> {
                if divisor == 0 {
                    return None;
                }
                let Magic { multiplier, shift, form } = match Self::NARROW {
                    true => Magic {
                        multiplier: (u64::MAX / divisor.abs_diff(0) as u64).wrapping_add(Self::EXCESS),
                        shift: 0,
                        form: Form::Multiply,
                    },
                    false => Magic::new(divisor.abs_diff(0) as u64, $signed, 64),
                };
                Some(Self { multiplier, divisor, shift, form })
            }

            /// The divisor itself.
            #[inline]
            #[must_use]
            pub const fn get(self) -> $ty {
                self.divisor
            }

            /// `(n / self, n % self)`.
            #[inline]
            #[must_use]
            pub fn div_rem(self, n: $ty) -> ($ty, $ty) {
                if !Self::NARROW {
                    let quotient = self.magic().single_quotient::<$ty>(n as u64) as $ty;
                    let negative = $signed && (self.divisor as i64) < 0;
                    return (select_unpredictable(negative, quotient.wrapping_neg(), quotient), n % self);
                }
                let (quotient, remainder) =
                    reciprocal::div_rem(n.magnitude(), self.divisor.magnitude(), self.rounded_down());
                let with_sign = |value: u64, sign: $ty| {
                    let negative = $signed && (sign as i64) < 0;
                    select_unpredictable(negative, value.wrapping_neg(), value) as $ty
                };
                (with_sign(quotient, n ^ self.divisor), with_sign(remainder, n))
            }

            /// Whether `n` is a multiple of the divisor.
            #[inline]
            #[must_use]
            pub fn divides(self, n: $ty) -> bool {
                match Self::NARROW {
                    true => reciprocal::divides(n.magnitude(), self.rounded_down()),
                    false => n % self == 0,
                }
            }

            #[inline]
            fn rounded_down(self) -> u64 {
                self.multiplier.wrapping_sub(Self::EXCESS)
            }

            #[inline]
            fn magic(self) -> Magic {
                Magic { multiplier: self.multiplier, shift: self.shift, form: self.form }
            }
        }

        impl Rem<Divisor<$ty>> for $ty {
            type Output = $ty;

            #[inline]
            fn rem(self, divisor: Divisor<$ty>) -> $ty {
                let d = divisor.divisor.magnitude();
                match Divisor::<$ty>::NARROW {
                    true => reciprocal::rem(self as i64, d, divisor.multiplier) as $ty,
                    false => divisor.magic().single_remainder::<$ty>(self as u64, d) as $ty,
                }
            }
        }

        impl Div<Divisor<$ty>> for $ty {
            type Output = $ty;

            #[inline]
            fn div(self, divisor: Divisor<$ty>) -> $ty {
                divisor.div_rem(self).0
            }
        }

        impl RemAssign<Divisor<$ty>> for $ty {
            #[inline]
            fn rem_assign(&mut self, divisor: Divisor<$ty>) {
                *self = *self % divisor;
            }
        }

        impl DivAssign<Divisor<$ty>> for $ty {
            #[inline]
            fn div_assign(&mut self, divisor: Divisor<$ty>) {
                *self = *self / divisor;
            }
        }
    )*};
}

divisors!(signed: false, u8, u16, u32, u64, usize);
divisors!(signed: true, i8, i16, i32, i64, isize);
