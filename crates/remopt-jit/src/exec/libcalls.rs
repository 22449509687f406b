//! What Cranelift calls where the processor lacks an instruction.

use super::timer;

macro_rules! float_function {
    ($ty:ty, $method:ident $(, $extra:ident)*) => {{
        extern "C" fn call(value: $ty $(, $extra: $ty)*) -> $ty {
            value.$method($($extra),*)
        }
        call as *const u8
    }};
}

/// The address of a library call, by the name that Cranelift prints for it.
pub(super) fn address(name: &str) -> Option<*const u8> {
    Some(match name {
        "%CeilF32" => float_function!(f32, ceil),
        "%CeilF64" => float_function!(f64, ceil),
        "%FloorF32" => float_function!(f32, floor),
        "%FloorF64" => float_function!(f64, floor),
        "%TruncF32" => float_function!(f32, trunc),
        "%TruncF64" => float_function!(f64, trunc),
        "%NearestF32" => float_function!(f32, round_ties_even),
        "%NearestF64" => float_function!(f64, round_ties_even),
        "%FmaF32" => float_function!(f32, mul_add, factor, addend),
        "%FmaF64" => float_function!(f64, mul_add, factor, addend),
        #[cfg(target_arch = "x86_64")]
        "%X86Pshufb" => x86::shuffle_bytes as *const u8,
        timer::CLOCK => timer::nanoseconds as *const u8,
        _ => return None,
    })
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m128i, _mm_cvtsi128_si64, _mm_set_epi64x, _mm_unpackhi_epi64};

    #[target_feature(enable = "sse2")]
    #[expect(
        improper_ctypes_definitions,
        reason = "Cranelift passes vectors in registers, as C does"
    )]
    pub extern "C" fn shuffle_bytes(table: __m128i, indices: __m128i) -> __m128i {
        let bytes = |vector: __m128i| {
            let [low, high] = [vector, _mm_unpackhi_epi64(vector, vector)]
                .map(|half| _mm_cvtsi128_si64(half) as u64);
            (u128::from(high) << 64 | u128::from(low)).to_le_bytes()
        };
        let table = bytes(table);
        let picked = u128::from_le_bytes(
            bytes(indices)
                .map(|index| if index < 0x80 { table[usize::from(index % 16)] } else { 0 }),
        );
        _mm_set_epi64x((picked >> 64) as i64, picked as i64)
    }
}
