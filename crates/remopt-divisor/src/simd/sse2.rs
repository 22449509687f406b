//! SSE2, in lanes of 16 or 32 bits.

use core::arch::x86_64::*;

use crate::lanes::{Lanes, MulHigh};
use crate::simd::vector::{Vector, instruction, intrinsics, register};

register!(Sse2(__m128i), "SSE2");

instruction!(mul_high_u16(__m128i, "sse2"), "pmulhuw {a}, {b}");

impl<const W: u32> Sse2<W> {
    intrinsics! {
        // The low and the high halves of the products of 32-bit lanes.
        fn products(self, other: Self) -> (__m128i, __m128i) {
            let (a, b) = (self.0, other.0);
            let first = _mm_mul_epu32(_mm_shuffle_epi32::<0x50>(a), _mm_shuffle_epi32::<0x50>(b));
            let second = _mm_mul_epu32(_mm_shuffle_epi32::<0xfa>(a), _mm_shuffle_epi32::<0xfa>(b));
            let (first, second) = (_mm_castsi128_ps(first), _mm_castsi128_ps(second));
            (
                _mm_castps_si128(_mm_shuffle_ps::<0x88>(first, second)),
                _mm_castps_si128(_mm_shuffle_ps::<0xdd>(first, second)),
            )
        }
    }
}

impl<const W: u32> Lanes for Sse2<W> {
    const BITS: u32 = W;
    const SIGNED_COMPARISON: bool = true;

    type Mask = Self;

    intrinsics! {
        fn splat(self, value: u64) -> Self {
            Self(match W {
                16 => _mm_set1_epi16(value as i16),
                _ => _mm_set1_epi32(value as i32),
            })
        }
        fn add(self, other: Self) -> Self {
            Self(match W {
                16 => _mm_add_epi16(self.0, other.0),
                _ => _mm_add_epi32(self.0, other.0),
            })
        }
        fn sub(self, other: Self) -> Self {
            Self(match W {
                16 => _mm_sub_epi16(self.0, other.0),
                _ => _mm_sub_epi32(self.0, other.0),
            })
        }
        fn and(self, other: Self) -> Self { Self(_mm_and_si128(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm_or_si128(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm_xor_si128(self.0, other.0)) }
        fn mul(self, other: Self) -> Self {
            Self(match W {
                16 => _mm_mullo_epi16(self.0, other.0),
                _ => self.products(other).0,
            })
        }
        fn shl(self, count: u32) -> Self {
            Self(match W {
                16 => _mm_sll_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                _ => _mm_sll_epi32(self.0, _mm_cvtsi32_si128(count as i32)),
            })
        }
        fn shr(self, count: u32) -> Self {
            Self(match W {
                16 => _mm_srl_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                _ => _mm_srl_epi32(self.0, _mm_cvtsi32_si128(count as i32)),
            })
        }
        fn shr_signed(self, count: u32) -> Self {
            Self(match W {
                16 => _mm_sra_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                _ => _mm_sra_epi32(self.0, _mm_cvtsi32_si128(count as i32)),
            })
        }
        fn below(self, other: Self) -> Self {
            Self(match W {
                16 => _mm_cmplt_epi16(self.0, other.0),
                _ => _mm_cmplt_epi32(self.0, other.0),
            })
        }
    }
}

impl<const W: u32> MulHigh for Sse2<W> {
    intrinsics! {
        fn mul_high(self, other: Self) -> Self {
            Self(match W {
                16 => mul_high_u16(self.0, other.0),
                _ => self.products(other).1,
            })
        }
        fn mul_high_signed(self, other: Self) -> Self {
            match W {
                16 => Self(_mm_mulhi_epi16(self.0, other.0)),
                _ => self.mul_high(other).sub(self.signs().and(other)).sub(other.signs().and(self)),
            }
        }
        fn saturating_increment(self) -> Self {
            let one = self.splat(1);
            match W {
                16 => Self(_mm_adds_epu16(self.0, one.0)),
                _ => self.add(one).or(Self(_mm_cmpeq_epi32(self.0, _mm_set1_epi32(-1)))),
            }
        }
    }
}

impl<const W: u32> Vector for Sse2<W> {
    #[inline(always)]
    fn fill(self, mask: Self) -> Self {
        mask
    }

    intrinsics! {
        fn pack(self, mask: impl Fn(usize) -> Self::Mask) -> Self {
            Self(match W {
                16 => _mm_packs_epi16(mask(0).0, mask(1).0),
                _ => _mm_packs_epi16(
                    _mm_packs_epi32(mask(0).0, mask(1).0),
                    _mm_packs_epi32(mask(2).0, mask(3).0),
                ),
            })
        }
    }
}
