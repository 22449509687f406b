//! Gives a job to the widest vectors that serve it, and to the method for their lanes.

#[cfg(test)]
mod tests;

use crate::element::Element;
use crate::lanes::MulHigh;
use crate::loops::{Job, Loops, Plain};
use crate::methods::{inverse, magic};

/// The vector widths in bits that this build can use on this machine, each with its name.
pub fn vector_widths() -> impl Iterator<Item = (u32, &'static str)> {
    let widths = core::iter::empty();
    #[cfg(all(feature = "simd", target_arch = "x86_64", target_feature = "sse2"))]
    let widths = {
        use crate::simd::{avx2::Avx2, avx512::Avx512, sse2::Sse2, vector::Vectors};
        widths
            .chain(Vectors::<Sse2<32>>::name())
            .chain(Vectors::<Avx2<32>>::name())
            .chain(Vectors::<Avx512<32>>::name())
    };
    #[cfg(all(
        feature = "simd",
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    let widths = widths.chain(crate::simd::vector::Vectors::<crate::simd::neon::Neon<32>>::name());
    widths
}

/// Does the job with vectors of at most `widest` bits, or else with plain loops. `d` is not zero.
pub fn run<T: Element>(d: T, job: Job<'_, T>, widest: u32) {
    match T::BITS {
        8 | 16 => run_in_lanes::<T, 16>(d, job, widest),
        32 => run_in_lanes::<T, 32>(d, job, widest),
        _ => run_in_lanes::<T, 64>(d, job, widest),
    }
}

/// Two 64-bit lanes do not pay, since the scalar unit has a high multiply.
#[inline]
fn run_in_lanes<T: Element, const W: u32>(d: T, job: Job<'_, T>, widest: u32) {
    #[cfg(all(feature = "simd", target_arch = "x86_64", target_feature = "sse2"))]
    {
        use crate::simd::{avx2::Avx2, avx512::Avx512, sse2::Sse2, vector::Vectors};
        if let Some(vectors) = Vectors::<Avx512<W>>::for_job(&job, widest) {
            return if W == 64 { by_doubles(vectors, d, job) } else { by_magic(vectors, d, job) };
        }
        if let Some(vectors) = Vectors::<Avx2<W>>::for_job(&job, widest) {
            return if W == 64 { by_doubles(vectors, d, job) } else { by_magic(vectors, d, job) };
        }
        if W < 64
            && let Some(vectors) = Vectors::<Sse2<W>>::for_job(&job, widest)
        {
            return by_magic(vectors, d, job);
        }
    }
    #[cfg(all(
        feature = "simd",
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    {
        use crate::simd::{neon::Neon, vector::Vectors};
        if W < 64
            && let Some(vectors) = Vectors::<Neon<W>>::for_job(&job, widest)
        {
            return by_magic(vectors, d, job);
        }
    }
    // Other targets have no vectors to limit.
    let _ = widest;
    by_magic(Plain, d, job);
}

#[inline]
fn by_magic<T: Element>(loops: impl Loops<T, Lanes: MulHigh>, d: T, job: Job<'_, T>) {
    match job {
        Job::Quotients(slices) => magic::divide::<false, T, _>(loops, d, slices),
        Job::Remainders(slices) => magic::divide::<true, T, _>(loops, d, slices),
        Job::Multiples(input, flags) => inverse::divides(loops, d, input, flags),
    }
}

#[cfg(all(feature = "simd", target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
fn by_doubles<T: Element>(
    loops: impl Loops<T, Lanes: crate::lanes::Doubles>,
    d: T,
    job: Job<'_, T>,
) {
    use crate::methods::doubles;
    match job {
        Job::Quotients(slices) => doubles::divide::<false, T, _>(loops, d, slices),
        Job::Remainders(slices) => doubles::divide::<true, T, _>(loops, d, slices),
        Job::Multiples(input, flags) => inverse::divides(loops, d, input, flags),
    }
}
