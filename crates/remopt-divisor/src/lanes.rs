//! The operations that the methods are written in. A vector does each to all its lanes, and an
//! integer is a vector of one lane, so one text of a method serves every instruction set.

/// Wrapping arithmetic on lanes of `BITS` bits. Shift counts are below `BITS`.
pub trait Lanes: Copy {
    const BITS: u32;
    /// Whether `below` compares as signed, for want of an unsigned comparison.
    const SIGNED_COMPARISON: bool = false;

    /// A truth value for each lane.
    type Mask: Copy;

    /// The low bits of `value` in every lane. Taking `self` proves that the machine has the vector.
    fn splat(self, value: u64) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shl(self, count: u32) -> Self;
    fn shr(self, count: u32) -> Self;
    fn shr_signed(self, count: u32) -> Self;
    fn below(self, other: Self) -> Self::Mask;

    /// `count` is not zero.
    #[inline(always)]
    fn rotr(self, count: u32) -> Self {
        self.shr(count).or(self.shl(Self::BITS - count))
    }

    /// All ones where the top bit is set.
    #[inline(always)]
    fn signs(self) -> Self {
        self.shr_signed(Self::BITS - 1)
    }
}

/// Lanes with the high half of a product: integers, and vectors of up to 32 bits a lane.
pub trait MulHigh: Lanes {
    fn mul_high(self, other: Self) -> Self;
    fn mul_high_signed(self, other: Self) -> Self;
    fn saturating_increment(self) -> Self;
}

/// What vectors of 64-bit lanes have instead. Only the vector methods use it.
#[cfg(feature = "simd")]
#[cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(dead_code))]
pub trait Doubles: Lanes {
    /// Whether `mul` is one instruction, and not put together from `mul_halves`.
    const WHOLE_MULTIPLY: bool;

    /// The whole product of the low 32 bits of each.
    fn mul_halves(self, other: Self) -> Self;
    /// `self + other`, with the lanes read as doubles.
    fn float_add(self, other: f64) -> Self;
    /// `self·factor + addend`, with the lanes read as doubles, rounded once.
    fn float_mul_add(self, factor: f64, addend: f64) -> Self;
    /// `self + d` where `self` is negative, for `-d <= self < d <= 2^63`.
    fn add_if_negative(self, d: Self) -> Self;

    /// `-self` where `sign` is negative.
    #[inline(always)]
    fn negate_if_negative(self, sign: Self) -> Self {
        self.xor(sign.signs()).sub(sign.signs())
    }
}

macro_rules! methods {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty $body:block)*) => {
        $(#[inline(always)] fn $name($($parameters)*) -> $result $body)*
    };
}

macro_rules! integers {
    ($($ty:ty: $signed:ty, $double:ty, $signed_double:ty;)*) => {$(
        impl Lanes for $ty {
            const BITS: u32 = <$ty>::BITS;

            type Mask = bool;

            methods! {
                fn splat(self, value: u64) -> Self { value as $ty }
                fn add(self, other: Self) -> Self { self.wrapping_add(other) }
                fn sub(self, other: Self) -> Self { self.wrapping_sub(other) }
                fn mul(self, other: Self) -> Self { self.wrapping_mul(other) }
                fn and(self, other: Self) -> Self { self & other }
                fn or(self, other: Self) -> Self { self | other }
                fn xor(self, other: Self) -> Self { self ^ other }
                fn shl(self, count: u32) -> Self { self << count }
                fn shr(self, count: u32) -> Self { self >> count }
                fn shr_signed(self, count: u32) -> Self { (self as $signed >> count) as $ty }
                fn rotr(self, count: u32) -> Self { self.rotate_right(count) }
                fn below(self, other: Self) -> bool { self < other }
            }
        }

        impl MulHigh for $ty {
            methods! {
                fn mul_high(self, other: Self) -> Self {
                    ((self as $double * other as $double) >> <$ty>::BITS) as $ty
                }
                fn mul_high_signed(self, other: Self) -> Self {
                    let product = self as $signed as $signed_double * other as $signed as $signed_double;
                    (product >> <$ty>::BITS) as $ty
                }
                fn saturating_increment(self) -> Self { self.saturating_add(1) }
            }
        }
    )*};
}

integers! {
    u16: i16, u32, i32;
    u32: i32, u64, i64;
    u64: i64, u128, i128;
}
