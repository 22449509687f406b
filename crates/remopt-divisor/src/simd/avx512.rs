//! AVX-512, in lanes of 16, 32 or 64 bits.

use core::arch::x86_64::*;

use crate::lanes::{Doubles, Lanes, MulHigh};
use crate::simd::vector::{Vector, instruction, intrinsics, register};

register!(Avx512(__m512i), "AVX-512", "avx512f", "avx512bw", "avx512dq");

instruction!(mul_high_u16(__m512i, zmm_reg, "avx512bw"), "vpmulhuw {result}, {a}, {b}");
instruction!(mul_low_halves(__m512i, zmm_reg, "avx512f"), "vpmuludq {result}, {a}, {b}");
instruction!(mul_signed_halves(__m512i, zmm_reg, "avx512f"), "vpmuldq {result}, {a}, {b}");
instruction!(rotate_u32(__m512i, zmm_reg, "avx512f"), "vprorvd {result}, {a}, {b}");
instruction!(rotate_u64(__m512i, zmm_reg, "avx512f"), "vprorvq {result}, {a}, {b}");

impl<const W: u32> Avx512<W> {
    intrinsics! {
        // The odd 32-bit lanes, copied to the even ones, which are those that a multiply reads.
        fn odd_lanes(self) -> __m512i { _mm512_shuffle_epi32::<0xf5>(self.0) }
        // The high halves of the products of the even lanes, in `self`, and of the odd ones.
        fn high_halves(self, odd: __m512i) -> Self {
            Self(_mm512_mask_shuffle_epi32::<0xf5>(odd, 0x5555, self.0))
        }
    }
}

impl<const W: u32> Lanes for Avx512<W> {
    const BITS: u32 = W;

    /// A bit for each lane.
    type Mask = u32;

    intrinsics! {
        fn splat(self, value: u64) -> Self {
            Self(match W {
                16 => _mm512_set1_epi16(value as i16),
                32 => _mm512_set1_epi32(value as i32),
                _ => _mm512_set1_epi64(value as i64),
            })
        }
        fn add(self, other: Self) -> Self {
            Self(match W {
                16 => _mm512_add_epi16(self.0, other.0),
                32 => _mm512_add_epi32(self.0, other.0),
                _ => _mm512_add_epi64(self.0, other.0),
            })
        }
        fn sub(self, other: Self) -> Self {
            Self(match W {
                16 => _mm512_sub_epi16(self.0, other.0),
                32 => _mm512_sub_epi32(self.0, other.0),
                _ => _mm512_sub_epi64(self.0, other.0),
            })
        }
        fn and(self, other: Self) -> Self { Self(_mm512_and_si512(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm512_or_si512(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm512_xor_si512(self.0, other.0)) }
        fn mul(self, other: Self) -> Self {
            Self(match W {
                16 => _mm512_mullo_epi16(self.0, other.0),
                32 => _mm512_mullo_epi32(self.0, other.0),
                _ => _mm512_mullo_epi64(self.0, other.0),
            })
        }
        fn shl(self, count: u32) -> Self {
            Self(match W {
                16 => _mm512_sll_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm512_sllv_epi32(self.0, self.splat(count.into()).0),
                _ => _mm512_sllv_epi64(self.0, self.splat(count.into()).0),
            })
        }
        fn shr(self, count: u32) -> Self {
            Self(match W {
                16 => _mm512_srl_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm512_srlv_epi32(self.0, self.splat(count.into()).0),
                _ => _mm512_srlv_epi64(self.0, self.splat(count.into()).0),
            })
        }
        fn shr_signed(self, count: u32) -> Self {
            Self(match W {
                16 => _mm512_sra_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm512_srav_epi32(self.0, self.splat(count.into()).0),
                _ => _mm512_srav_epi64(self.0, self.splat(count.into()).0),
            })
        }
        fn rotr(self, count: u32) -> Self {
            Self(match W {
                16 => self.shr(count).or(self.shl(W - count)).0,
                32 => rotate_u32(self.0, self.splat(count.into()).0),
                _ => rotate_u64(self.0, self.splat(count.into()).0),
            })
        }
        fn below(self, other: Self) -> u32 {
            match W {
                16 => _mm512_cmplt_epu16_mask(self.0, other.0),
                32 => _mm512_cmplt_epu32_mask(self.0, other.0).into(),
                _ => _mm512_cmplt_epu64_mask(self.0, other.0).into(),
            }
        }
    }
}

impl<const W: u32> MulHigh for Avx512<W> {
    intrinsics! {
        fn mul_high(self, other: Self) -> Self {
            if W == 16 {
                return Self(mul_high_u16(self.0, other.0));
            }
            let even = Self(mul_low_halves(self.0, other.0));
            even.high_halves(mul_low_halves(self.odd_lanes(), other.odd_lanes()))
        }
        fn mul_high_signed(self, other: Self) -> Self {
            if W == 16 {
                return Self(_mm512_mulhi_epi16(self.0, other.0));
            }
            let even = Self(mul_signed_halves(self.0, other.0));
            even.high_halves(mul_signed_halves(self.odd_lanes(), other.odd_lanes()))
        }
        fn saturating_increment(self) -> Self {
            let one = self.splat(1);
            Self(match W {
                16 => _mm512_adds_epu16(self.0, one.0),
                _ => _mm512_max_epu32(self.0, self.add(one).0),
            })
        }
    }
}

impl<const W: u32> Doubles for Avx512<W> {
    const WHOLE_MULTIPLY: bool = true;

    intrinsics! {
        fn mul_halves(self, other: Self) -> Self { Self(mul_low_halves(self.0, other.0)) }
        fn float_add(self, other: f64) -> Self {
            let sum = _mm512_add_pd(_mm512_castsi512_pd(self.0), _mm512_set1_pd(other));
            Self(_mm512_castpd_si512(sum))
        }
        fn float_mul_add(self, factor: f64, addend: f64) -> Self {
            let (factor, addend) = (_mm512_set1_pd(factor), _mm512_set1_pd(addend));
            Self(_mm512_castpd_si512(_mm512_fmadd_pd(_mm512_castsi512_pd(self.0), factor, addend)))
        }
        fn add_if_negative(self, d: Self) -> Self { Self(_mm512_min_epu64(self.0, self.add(d).0)) }
        fn negate_if_negative(self, sign: Self) -> Self {
            let negative = _mm512_movepi64_mask(sign.0);
            Self(_mm512_mask_sub_epi64(self.0, negative, _mm512_setzero_si512(), self.0))
        }
    }
}

impl<const W: u32> Vector for Avx512<W> {
    intrinsics! {
        fn fill(self, mask: u32) -> Self {
            Self(match W {
                16 => _mm512_movm_epi16(mask),
                32 => _mm512_movm_epi32(mask as u16),
                _ => _mm512_movm_epi64(mask as u8),
            })
        }
        // Unpacking puts its second operand in the low bits.
        fn pack(self, mask: impl Fn(usize) -> Self::Mask) -> Self {
            let (low, high) = match W {
                16 => (mask(0), mask(1)),
                32 => (_mm512_kunpackw(mask(1), mask(0)), _mm512_kunpackw(mask(3), mask(2))),
                _ => {
                    let a = _mm512_kunpackb(mask(1) as u16, mask(0) as u16);
                    let b = _mm512_kunpackb(mask(3) as u16, mask(2) as u16);
                    let c = _mm512_kunpackb(mask(5) as u16, mask(4) as u16);
                    let d = _mm512_kunpackb(mask(7) as u16, mask(6) as u16);
                    (_mm512_kunpackw(b.into(), a.into()), _mm512_kunpackw(d.into(), c.into()))
                }
            };
            Self(_mm512_movm_epi8(_mm512_kunpackd(high.into(), low.into())))
        }
    }
}
