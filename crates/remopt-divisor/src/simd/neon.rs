//! NEON, in lanes of 16 or 32 bits.

use core::arch::aarch64::*;

use crate::lanes::{Lanes, MulHigh};
use crate::simd::vector::{Vector, intrinsics, register};

register!(Neon(uint32x4_t), "NEON");

// NEON has a type for each kind of lane. These views cost no instruction.
impl<const W: u32> Neon<W> {
    intrinsics! {
        fn u16(self) -> uint16x8_t { vreinterpretq_u16_u32(self.0) }
        fn i16(self) -> int16x8_t { vreinterpretq_s16_u32(self.0) }
        fn i32(self) -> int32x4_t { vreinterpretq_s32_u32(self.0) }
    }
}

impl<const W: u32> Lanes for Neon<W> {
    const BITS: u32 = W;

    type Mask = Self;

    intrinsics! {
        fn splat(self, value: u64) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vdupq_n_u16(value as u16)),
                _ => vdupq_n_u32(value as u32),
            })
        }
        fn add(self, other: Self) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vaddq_u16(self.u16(), other.u16())),
                _ => vaddq_u32(self.0, other.0),
            })
        }
        fn sub(self, other: Self) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vsubq_u16(self.u16(), other.u16())),
                _ => vsubq_u32(self.0, other.0),
            })
        }
        fn mul(self, other: Self) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vmulq_u16(self.u16(), other.u16())),
                _ => vmulq_u32(self.0, other.0),
            })
        }
        fn and(self, other: Self) -> Self { Self(vandq_u32(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u32(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(veorq_u32(self.0, other.0)) }
        fn shl(self, count: u32) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vshlq_u16(self.u16(), vdupq_n_s16(count as i16))),
                _ => vshlq_u32(self.0, vdupq_n_s32(count as i32)),
            })
        }
        fn shr(self, count: u32) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vshlq_u16(self.u16(), vdupq_n_s16(-(count as i16)))),
                _ => vshlq_u32(self.0, vdupq_n_s32(-(count as i32))),
            })
        }
        fn shr_signed(self, count: u32) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_s16(vshlq_s16(self.i16(), vdupq_n_s16(-(count as i16)))),
                _ => vreinterpretq_u32_s32(vshlq_s32(self.i32(), vdupq_n_s32(-(count as i32)))),
            })
        }
        fn below(self, other: Self) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vcltq_u16(self.u16(), other.u16())),
                _ => vcltq_u32(self.0, other.0),
            })
        }
    }
}

impl<const W: u32> MulHigh for Neon<W> {
    intrinsics! {
        fn mul_high(self, other: Self) -> Self {
            if W == 16 {
                let (a, b) = (self.u16(), other.u16());
                let low = Self(vmull_u16(vget_low_u16(a), vget_low_u16(b)));
                let high = Self(vmull_high_u16(a, b));
                return Self(vreinterpretq_u32_u16(vuzp2q_u16(low.u16(), high.u16())));
            }
            let low = vreinterpretq_u32_u64(vmull_u32(vget_low_u32(self.0), vget_low_u32(other.0)));
            Self(vuzp2q_u32(low, vreinterpretq_u32_u64(vmull_high_u32(self.0, other.0))))
        }
        fn mul_high_signed(self, other: Self) -> Self {
            if W == 16 {
                let (a, b) = (self.i16(), other.i16());
                let low = vreinterpretq_u16_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)));
                let high = vreinterpretq_u16_s32(vmull_high_s16(a, b));
                return Self(vreinterpretq_u32_u16(vuzp2q_u16(low, high)));
            }
            let (a, b) = (self.i32(), other.i32());
            let low = vreinterpretq_u32_s64(vmull_s32(vget_low_s32(a), vget_low_s32(b)));
            Self(vuzp2q_u32(low, vreinterpretq_u32_s64(vmull_high_s32(a, b))))
        }
        fn saturating_increment(self) -> Self {
            Self(match W {
                16 => vreinterpretq_u32_u16(vqaddq_u16(self.u16(), vdupq_n_u16(1))),
                _ => vqaddq_u32(self.0, vdupq_n_u32(1)),
            })
        }
    }
}

impl<const W: u32> Vector for Neon<W> {
    #[inline(always)]
    fn fill(self, mask: Self) -> Self {
        mask
    }

    intrinsics! {
        fn pack(self, mask: impl Fn(usize) -> Self::Mask) -> Self {
            let (low, high) = match W {
                16 => (mask(0).u16(), mask(1).u16()),
                _ => (vuzp1q_u16(mask(0).u16(), mask(1).u16()), vuzp1q_u16(mask(2).u16(), mask(3).u16())),
            };
            Self(vreinterpretq_u32_u8(vuzp1q_u8(vreinterpretq_u8_u16(low), vreinterpretq_u8_u16(high))))
        }
    }
}
