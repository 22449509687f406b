//! The divisor's operations on single values, for every type at once.

use core::borrow::Borrow;
use core::fmt::{Debug, Display};
use core::hash::Hash;
use core::ops::{Div, DivAssign, Rem, RemAssign};

use crate::arithmetic::Arithmetic;
use crate::divisor::{Divisor, ZeroDivisorError};

/// The primitive integers, for generic code. No other type can implement it.
///
/// ```
/// use remopt_divisor::{Divisor, Integer};
///
/// fn buckets<T: Integer>(hashes: &[T], size: T) -> Option<Vec<T>> {
///     let size = Divisor::of(size)?;
///     Some(hashes.iter().map(|&hash| hash % size).collect())
/// }
///
/// assert_eq!(buckets(&[1000u16, 97], 97), Some(vec![30, 0]));
/// assert_eq!(buckets(&[u128::MAX], 10), Some(vec![5]));
/// ```
pub trait Integer:
    Arithmetic
    + Copy
    + Debug
    + Display
    + Hash
    + Ord
    + Send
    + Sync
    + 'static
    + TryInto<Divisor<Self>, Error = ZeroDivisorError>
    + Div<Divisor<Self>, Output = Self>
    + Rem<Divisor<Self>, Output = Self>
    + DivAssign<Divisor<Self>>
    + RemAssign<Divisor<Self>>
    + for<'a> Div<&'a Divisor<Self>, Output = Self>
    + for<'a> Rem<&'a Divisor<Self>, Output = Self>
    + for<'a> DivAssign<&'a Divisor<Self>>
    + for<'a> RemAssign<&'a Divisor<Self>>
{
}

impl<T: Integer> Divisor<T> {
    /// Prepares `divisor`, or returns `None` for zero. Unlike `new` it infers the type and serves
    /// generic code, but it is not `const`.
    #[inline]
    #[must_use]
    pub fn of(divisor: T) -> Option<Self> {
        divisor.try_into().ok()
    }

    /// The divisor itself.
    #[inline]
    #[must_use]
    pub const fn get(self) -> T {
        self.divisor
    }

    /// `(n / self, n % self)`.
    #[inline]
    #[must_use]
    pub fn div_rem(self, n: T) -> (T, T) {
        T::truncated_by(self, n)
    }

    /// Whether `n` is a multiple of the divisor.
    #[inline]
    #[must_use]
    pub fn divides(self, n: T) -> bool {
        T::is_divisible_by(self, n)
    }

    /// The quotient of `n` that goes with [`rem_euclid`](Self::rem_euclid), as
    /// `n.wrapping_div_euclid(self.get())`.
    #[inline]
    #[must_use]
    pub fn div_euclid(self, n: T) -> T {
        T::euclidean_by(self, n).0
    }

    /// The remainder of `n` that is never negative, as `n.wrapping_rem_euclid(self.get())`.
    #[inline]
    #[must_use]
    pub fn rem_euclid(self, n: T) -> T {
        T::euclidean_by(self, n).1
    }
}

/// One operator and its assignment, with each operand by value and by reference.
macro_rules! operator {
    ($ty:ty, $Op:ident::$op:ident, $Assign:ident::$assign:ident, $result:expr, for $($by:ty),*) => {$(
        impl $Op<$by> for $ty {
            type Output = $ty;

            #[inline]
            fn $op(self, divisor: $by) -> $ty {
                $result(*divisor.borrow(), self)
            }
        }

        impl $Op<$by> for &$ty {
            type Output = $ty;

            #[inline]
            fn $op(self, divisor: $by) -> $ty {
                $Op::$op(*self, divisor)
            }
        }

        impl $Assign<$by> for $ty {
            #[inline]
            fn $assign(&mut self, divisor: $by) {
                *self = $Op::$op(*self, divisor);
            }
        }
    )*};
}

#[inline(always)]
fn quotient<T: Arithmetic>(d: Divisor<T>, n: T) -> T {
    T::truncated_by(d, n).0
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Integer for $ty {}

        operator!($ty, Div::div, DivAssign::div_assign, quotient, for Divisor<$ty>, &Divisor<$ty>);
        operator!($ty, Rem::rem, RemAssign::rem_assign, <$ty>::remainder_by, for Divisor<$ty>, &Divisor<$ty>);
    )*};
}

integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
