//! Fast remainders, quotients and divisibility tests by a divisor that is known only at run time
//! and used many times. Building a [`Divisor`] costs one hardware divide, and using it costs one or
//! two multiplies.
//!
//! ```
//! use remopt_divisor::Divisor;
//!
//! /// A hash table whose size need not be a power of two.
//! struct Table {
//!     buckets: Vec<Vec<u32>>,
//!     size: Divisor<u32>,
//! }
//!
//! impl Table {
//!     fn new(size: u32) -> Option<Self> {
//!         Some(Self { buckets: vec![Vec::new(); size as usize], size: Divisor::<u32>::new(size)? })
//!     }
//!
//!     fn bucket(&mut self, hash: u32) -> &mut Vec<u32> {
//!         &mut self.buckets[(hash % self.size) as usize]
//!     }
//! }
//!
//! let mut table = Table::new(97).unwrap();
//! table.bucket(1000).push(1000);
//! assert_eq!(table.buckets[30], [1000]);
//! assert!(Table::new(0).is_none());
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod reciprocal;

use core::ops::{Div, DivAssign, Rem, RemAssign};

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
    /// `floor((2^64 - 1) / |divisor|)`, plus the type's `EXCESS`.
    reciprocal: u64,
    divisor: T,
}

macro_rules! divisors {
    (signed: $signed:expr, $($ty:ty),*) => {$(
        impl Divisor<$ty> {
            const NARROW: bool = <$ty>::BITS <= 32;
            /// What the remainder would otherwise add to the reciprocal on every use.
            const EXCESS: u64 = if Self::NARROW { 1 + $signed as u64 } else { 0 };

            /// Prepares `divisor`, or returns `None` for zero.
            #[inline]
            #[must_use]
            pub const fn new(divisor: $ty) -> Option<Self> {
                match u64::MAX.checked_div(divisor.abs_diff(0) as u64) {
                    Some(reciprocal) => Some(Self { reciprocal: reciprocal.wrapping_add(Self::EXCESS), divisor }),
                    None => None,
                }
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
                let (magnitude, d) = (n.abs_diff(0) as u64, self.magnitude());
                let (quotient, remainder) = match Self::NARROW {
                    true => reciprocal::narrow_div_rem(magnitude, d, self.rounded_down()),
                    false => reciprocal::wide_div_rem(magnitude, d, self.rounded_down()),
                };
                let with_sign = |value: u64, sign: $ty| {
                    let negative = $signed && (sign as i64) < 0;
                    core::hint::select_unpredictable(negative, value.wrapping_neg(), value) as $ty
                };
                (with_sign(quotient, n ^ self.divisor), with_sign(remainder, n))
            }

            /// Whether `n` is a multiple of the divisor.
            #[inline]
            #[must_use]
            pub fn divides(self, n: $ty) -> bool {
                let magnitude = n.abs_diff(0) as u64;
                match Self::NARROW {
                    true => reciprocal::narrow_divides(magnitude, self.rounded_down()),
                    false => reciprocal::wide_div_rem(magnitude, self.magnitude(), self.rounded_down()).1 == 0,
                }
            }

            #[inline]
            fn magnitude(self) -> u64 {
                self.divisor.abs_diff(0) as u64
            }

            #[inline]
            fn rounded_down(self) -> u64 {
                self.reciprocal.wrapping_sub(Self::EXCESS)
            }
        }

        impl Rem<Divisor<$ty>> for $ty {
            type Output = $ty;

            #[inline]
            fn rem(self, divisor: Divisor<$ty>) -> $ty {
                match Divisor::<$ty>::NARROW {
                    true => reciprocal::narrow_rem(self as i64, divisor.magnitude(), divisor.reciprocal) as $ty,
                    false => divisor.div_rem(self).1,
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
