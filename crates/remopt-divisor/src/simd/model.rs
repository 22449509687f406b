//! A portable model of AVX-512: as many lanes, and the same choices of method. It lets a machine
//! without those instructions test all that surrounds them.

use crate::lanes::{Doubles, Lanes, MulHigh};
use crate::simd::vector::{Vector, register};

register!(Model([u8; 64]), "the model of AVX-512");

impl<const W: u32> Model<W> {
    const BYTES: usize = W as usize / 8;
    const LANES: usize = 64 / Self::BYTES;

    fn lane(&self, index: usize) -> u64 {
        let mut bytes = [0; 8];
        bytes[..Self::BYTES].copy_from_slice(&self.0[index * Self::BYTES..][..Self::BYTES]);
        u64::from_le_bytes(bytes)
    }

    fn signed(lane: u64) -> i64 {
        (lane << (64 - W)).cast_signed() >> (64 - W)
    }

    fn from_fn(lane: impl Fn(usize) -> u64) -> Self {
        let mut bytes = [0; 64];
        for index in 0..Self::LANES {
            bytes[index * Self::BYTES..][..Self::BYTES]
                .copy_from_slice(&lane(index).to_le_bytes()[..Self::BYTES]);
        }
        Self(bytes)
    }

    fn map(self, f: impl Fn(u64) -> u64) -> Self {
        Self::from_fn(|index| f(self.lane(index)))
    }

    fn zip(self, other: Self, f: impl Fn(u64, u64) -> u64) -> Self {
        Self::from_fn(|index| f(self.lane(index), other.lane(index)))
    }
}

#[rustfmt::skip]
impl<const W: u32> Lanes for Model<W> {
    const BITS: u32 = W;

    type Mask = Self;

    fn splat(self, value: u64) -> Self { self.map(|_| value) }
    fn add(self, other: Self) -> Self { self.zip(other, u64::wrapping_add) }
    fn sub(self, other: Self) -> Self { self.zip(other, u64::wrapping_sub) }
    fn mul(self, other: Self) -> Self { self.zip(other, u64::wrapping_mul) }
    fn and(self, other: Self) -> Self { self.zip(other, |a, b| a & b) }
    fn or(self, other: Self) -> Self { self.zip(other, |a, b| a | b) }
    fn xor(self, other: Self) -> Self { self.zip(other, |a, b| a ^ b) }
    fn shl(self, count: u32) -> Self { self.map(|a| a << count) }
    fn shr(self, count: u32) -> Self { self.map(|a| a >> count) }
    fn shr_signed(self, count: u32) -> Self { self.map(|a| (Self::signed(a) >> count) as u64) }
    fn below(self, other: Self) -> Self { self.zip(other, |a, b| if a < b { u64::MAX } else { 0 }) }
}

impl<const W: u32> MulHigh for Model<W> {
    fn mul_high(self, other: Self) -> Self {
        self.zip(other, |a, b| ((u128::from(a) * u128::from(b)) >> W) as u64)
    }

    fn mul_high_signed(self, other: Self) -> Self {
        let wide = |lane| i128::from(Self::signed(lane));
        self.zip(other, |a, b| ((wide(a) * wide(b)) >> W) as u64)
    }

    fn saturating_increment(self) -> Self {
        self.zip(self.add(self.splat(1)), u64::max)
    }
}

impl Doubles for Model<64> {
    const WHOLE_MULTIPLY: bool = true;

    fn mul_halves(self, other: Self) -> Self {
        self.zip(other, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    fn float_add(self, other: f64) -> Self {
        self.map(|a| (f64::from_bits(a) + other).to_bits())
    }

    fn float_mul_add(self, factor: f64, addend: f64) -> Self {
        self.map(|a| f64::from_bits(a).mul_add(factor, addend).to_bits())
    }

    fn add_if_negative(self, d: Self) -> Self {
        self.zip(self.add(d), u64::min)
    }
}

impl<const W: u32> Vector for Model<W> {
    fn fill(self, mask: Self) -> Self {
        mask
    }

    fn pack(self, mask: impl Fn(usize) -> Self) -> Self {
        let mut bytes = [0; 64];
        for (index, bytes) in bytes.chunks_mut(Self::LANES).enumerate() {
            let mask = mask(index);
            bytes.iter_mut().enumerate().for_each(|(lane, byte)| *byte = mask.lane(lane) as u8);
        }
        Self(bytes)
    }
}
