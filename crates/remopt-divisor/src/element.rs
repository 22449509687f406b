//! The integer types that can be divided.

use crate::lanes::MulHigh;

/// A primitive integer. Vector loads and stores rely on there being no other implementations.
pub trait Element: Copy {
    const BITS: u32;
    const SIGNED: bool;

    /// What a plain loop computes in. Bytes get 16 bits, as in vectors, which cannot multiply them.
    type Lane: MulHigh<Mask = bool>;

    /// Extends by the sign, if the type has one.
    fn to_u64(self) -> u64;
    fn magnitude(self) -> u64;
    fn to_lane(self) -> Self::Lane;
    fn from_lane(lane: Self::Lane) -> Self;
}

macro_rules! elements {
    ($lane:ty: $($ty:ty),*) => {$(
        impl Element for $ty {
            const BITS: u32 = <$ty>::BITS;
            const SIGNED: bool = <$ty>::MIN != 0;

            type Lane = $lane;

            #[inline(always)]
            fn to_u64(self) -> u64 {
                self as u64
            }

            #[inline(always)]
            fn magnitude(self) -> u64 {
                self.abs_diff(0) as u64
            }

            #[inline(always)]
            fn to_lane(self) -> $lane {
                self as $lane
            }

            #[inline(always)]
            fn from_lane(lane: $lane) -> Self {
                lane as $ty
            }
        }
    )*};
}

elements!(u16: u8, i8, u16, i16);
elements!(u32: u32, i32);
elements!(u64: u64, i64);
#[cfg(target_pointer_width = "64")]
elements!(u64: usize, isize);
#[cfg(not(target_pointer_width = "64"))]
elements!(u32: usize, isize);
