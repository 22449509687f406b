//! AVX2 with FMA, in lanes of 16, 32 or 64 bits.

use core::arch::x86_64::*;

use crate::lanes::{Doubles, Lanes, MulHigh};
use crate::simd::vector::{Vector, instruction, intrinsics, register};

register!(Avx2(__m256i), "AVX2", "avx2", "fma");

instruction!(mul_high_u16(__m256i, ymm_reg, "avx2"), "vpmulhuw {result}, {a}, {b}");
instruction!(mul_low_halves(__m256i, ymm_reg, "avx2"), "vpmuludq {result}, {a}, {b}");
instruction!(mul_signed_halves(__m256i, ymm_reg, "avx2"), "vpmuldq {result}, {a}, {b}");

impl<const W: u32> Avx2<W> {
    intrinsics! {
        // The odd 32-bit lanes, copied to the even ones, which are those that a multiply reads.
        fn odd_lanes(self) -> __m256i { _mm256_shuffle_epi32::<0xf5>(self.0) }
        // The high halves of the products of the even lanes, in `self`, and of the odd ones.
        fn high_halves(self, odd: __m256i) -> Self {
            Self(_mm256_blend_epi32::<0xaa>(self.odd_lanes(), odd))
        }
        // One half of each 64-bit mask, in the order 0, 1 of `self`, 0, 1 of `other`, and then 2, 3.
        fn narrow(self, other: Self) -> __m256i {
            let (a, b) = (_mm256_castsi256_ps(self.0), _mm256_castsi256_ps(other.0));
            _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(a, b))
        }
    }
}

impl<const W: u32> Lanes for Avx2<W> {
    const BITS: u32 = W;
    const SIGNED_COMPARISON: bool = true;

    type Mask = Self;

    #[inline(always)]
    fn signs(self) -> Self {
        self.below(self.splat(0))
    }

    intrinsics! {
        fn splat(self, value: u64) -> Self {
            Self(match W {
                16 => _mm256_set1_epi16(value as i16),
                32 => _mm256_set1_epi32(value as i32),
                _ => _mm256_set1_epi64x(value as i64),
            })
        }
        fn add(self, other: Self) -> Self {
            Self(match W {
                16 => _mm256_add_epi16(self.0, other.0),
                32 => _mm256_add_epi32(self.0, other.0),
                _ => _mm256_add_epi64(self.0, other.0),
            })
        }
        fn sub(self, other: Self) -> Self {
            Self(match W {
                16 => _mm256_sub_epi16(self.0, other.0),
                32 => _mm256_sub_epi32(self.0, other.0),
                _ => _mm256_sub_epi64(self.0, other.0),
            })
        }
        fn and(self, other: Self) -> Self { Self(_mm256_and_si256(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm256_xor_si256(self.0, other.0)) }
        fn mul(self, other: Self) -> Self {
            Self(match W {
                16 => _mm256_mullo_epi16(self.0, other.0),
                32 => _mm256_mullo_epi32(self.0, other.0),
                _ => {
                    // One multiply by the swapped halves makes both cross products.
                    let cross = Self(_mm256_mullo_epi32(self.0, _mm256_shuffle_epi32::<0xb1>(other.0)));
                    let high = cross.shl(32).add(cross.and(self.splat(u64::MAX << 32)));
                    self.mul_halves(other).add(high).0
                }
            })
        }
        fn shl(self, count: u32) -> Self {
            Self(match W {
                16 => _mm256_sll_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm256_sllv_epi32(self.0, self.splat(count.into()).0),
                _ => _mm256_sllv_epi64(self.0, self.splat(count.into()).0),
            })
        }
        fn shr(self, count: u32) -> Self {
            Self(match W {
                16 => _mm256_srl_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm256_srlv_epi32(self.0, self.splat(count.into()).0),
                _ => _mm256_srlv_epi64(self.0, self.splat(count.into()).0),
            })
        }
        fn shr_signed(self, count: u32) -> Self {
            Self(match W {
                16 => _mm256_sra_epi16(self.0, _mm_cvtsi32_si128(count as i32)),
                32 => _mm256_srav_epi32(self.0, self.splat(count.into()).0),
                _ => {
                    let sign = self.splat(1 << 63 >> count);
                    self.shr(count).xor(sign).sub(sign).0
                }
            })
        }
        fn below(self, other: Self) -> Self {
            Self(match W {
                16 => _mm256_cmpgt_epi16(other.0, self.0),
                32 => _mm256_cmpgt_epi32(other.0, self.0),
                _ => _mm256_cmpgt_epi64(other.0, self.0),
            })
        }
    }
}

impl<const W: u32> MulHigh for Avx2<W> {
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
                return Self(_mm256_mulhi_epi16(self.0, other.0));
            }
            let even = Self(mul_signed_halves(self.0, other.0));
            even.high_halves(mul_signed_halves(self.odd_lanes(), other.odd_lanes()))
        }
        fn saturating_increment(self) -> Self {
            let one = self.splat(1);
            Self(match W {
                16 => _mm256_adds_epu16(self.0, one.0),
                _ => _mm256_max_epu32(self.0, self.add(one).0),
            })
        }
    }
}

impl<const W: u32> Doubles for Avx2<W> {
    const WHOLE_MULTIPLY: bool = false;

    intrinsics! {
        fn mul_halves(self, other: Self) -> Self { Self(mul_low_halves(self.0, other.0)) }
        fn float_add(self, other: f64) -> Self {
            let sum = _mm256_add_pd(_mm256_castsi256_pd(self.0), _mm256_set1_pd(other));
            Self(_mm256_castpd_si256(sum))
        }
        fn float_mul_add(self, factor: f64, addend: f64) -> Self {
            let (factor, addend) = (_mm256_set1_pd(factor), _mm256_set1_pd(addend));
            Self(_mm256_castpd_si256(_mm256_fmadd_pd(_mm256_castsi256_pd(self.0), factor, addend)))
        }
        fn add_if_negative(self, d: Self) -> Self {
            let (kept, sum) = (_mm256_castsi256_pd(self.0), _mm256_castsi256_pd(self.add(d).0));
            Self(_mm256_castpd_si256(_mm256_blendv_pd(kept, sum, kept)))
        }
    }
}

impl<const W: u32> Vector for Avx2<W> {
    #[inline(always)]
    fn fill(self, mask: Self) -> Self {
        mask
    }

    intrinsics! {
        // Packing works within each 128-bit half, so a permutation follows it.
        fn pack(self, mask: impl Fn(usize) -> Self::Mask) -> Self {
            if W == 16 {
                return Self(_mm256_permute4x64_epi64::<0xd8>(_mm256_packs_epi16(mask(0).0, mask(1).0)));
            }
            if W == 32 {
                let bytes = _mm256_packs_epi16(
                    _mm256_packs_epi32(mask(0).0, mask(1).0),
                    _mm256_packs_epi32(mask(2).0, mask(3).0),
                );
                return Self(_mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
            }
            let bytes = _mm256_packs_epi16(
                _mm256_packs_epi32(mask(0).narrow(mask(1)), mask(2).narrow(mask(3))),
                _mm256_packs_epi32(mask(4).narrow(mask(5)), mask(6).narrow(mask(7))),
            );
            let pairs = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
            let halves = _mm256_permute4x64_epi64::<0xd8>(bytes);
            Self(_mm256_shuffle_epi8(halves, _mm256_broadcastsi128_si256(pairs)))
        }
    }
}
