//! The slice methods against hardware division: as plain loops, at every vector width that the
//! machine has, and on the model of AVX-512 if it lacks that.

use core::fmt::Debug;
use std::boxed::Box;
use std::vec::Vec;

use fastrand::Rng;

use super::*;
use crate::loops::Slices;

trait Hardware: Element + Debug + PartialEq + 'static {
    fn wrap(value: u64) -> Self;
    fn div_rem(self, d: Self) -> (Self, Self);
}

type Runner<T> = Box<dyn Fn(T, Job<'_, T>)>;

fn runners<T: Hardware>() -> Vec<(&'static str, Runner<T>)> {
    let mut runners: Vec<(_, Runner<T>)> = Vec::new();
    for (bits, name) in vector_widths().chain([(0, "plain loops")]) {
        runners.push((name, Box::new(move |d, job| run(d, job, bits))));
    }
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    if vector_widths().all(|(bits, _)| bits < 512) {
        runners.push(("the model", Box::new(run_on_the_model)));
    }
    runners
}

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
fn run_on_the_model<T: Element>(d: T, job: Job<'_, T>) {
    use crate::simd::{model::Model, vector::Vectors};
    match (
        T::BITS,
        Vectors::for_job(&job, 512),
        Vectors::for_job(&job, 512),
        Vectors::for_job(&job, 512),
    ) {
        (8 | 16, Some::<Vectors<Model<16>>>(vectors), _, _) => by_magic(vectors, d, job),
        (32, _, Some::<Vectors<Model<32>>>(vectors), _) => by_magic(vectors, d, job),
        (64, _, _, Some::<Vectors<Model<64>>>(vectors)) => by_doubles(vectors, d, job),
        _ => by_magic(Plain, d, job),
    }
}

/// Values on each side of the output, which must come through untouched.
const MARGIN: usize = 64;

/// Checks what `fill` writes to a copy of `before` that starts `offset` values into its buffer.
#[track_caller]
fn check_output<U: Copy + Debug + PartialEq>(
    (before, expected): (&[U], &[U]),
    (guard, offset): (U, usize),
    fill: impl FnOnce(&mut [U]),
    describe: impl Fn(usize) -> std::string::String,
) {
    let mut buffer = [&[guard; 2 * MARGIN][..MARGIN + offset], before, &[guard; MARGIN]].concat();
    let (left, rest) = buffer.split_at_mut(MARGIN + offset);
    let (output, right) = rest.split_at_mut(before.len());
    fill(output);
    if let Some(at) = (0..output.len()).find(|&at| output[at] != expected[at]) {
        panic!("{}: {:?}, not {:?}", describe(at), output[at], expected[at]);
    }
    assert!(left.iter().chain(&*right).all(|&value| value == guard), "a write outside the output");
}

fn check<T: Hardware>(d: T, input: &[T], offset: usize) {
    let (quotients, remainders): (Vec<T>, Vec<T>) = input.iter().map(|n| n.div_rem(d)).unzip();
    let multiples: Vec<bool> = remainders.iter().map(|r| r.to_u64() == 0).collect();
    let others: Vec<bool> = multiples.iter().map(|multiple| !multiple).collect();
    let place = (T::wrap(0xa5a5_a5a5_a5a5_a5a5), offset);
    for (name, run) in runners::<T>() {
        let describe = |operator: &'static str| {
            move |at: usize| {
                std::format!("{name}, at {at} of {}: {:?} {operator} {d:?}", input.len(), input[at])
            }
        };
        for (operator, expected) in [("/", &quotients), ("%", &remainders)] {
            let run = |slices: Slices<'_, T>| match operator {
                "/" => run(d, Job::Quotients(slices)),
                _ => run(d, Job::Remainders(slices)),
            };
            let wrong: Vec<T> = expected.iter().map(|value| T::wrap(!value.to_u64())).collect();
            let apart = |output: &mut [T]| run(Slices::Apart(input, output));
            check_output((&wrong, expected), place, apart, describe(operator));
            let in_place = |values: &mut [T]| run(Slices::InPlace(values));
            check_output((input, expected), place, in_place, describe(operator));
        }
        let test = |flags: &mut [bool]| run(d, Job::Multiples(input, flags));
        let place = (offset.is_multiple_of(2), offset);
        check_output((&others, &multiples), place, test, describe("is a multiple of"));
    }
}

fn of_any_size<T: Hardware>(rng: &mut Rng) -> u64 {
    rng.u64(..) >> rng.u32(64 - T::BITS..64)
}

/// Small ones, those around each power of two, where methods change, factors of `2^k ± 1`, whose
/// reciprocals round the most and the least, and random ones. Each comes negated too.
fn divisors<T: Hardware>(rng: &mut Rng) -> Vec<T> {
    let powers = (1..T::BITS).flat_map(|k| (0..5).map(move |near| (1u64 << k) - 2 + near));
    let factors = [641, 65_535, 274_177, 599_479, 6_700_417, 67_280_421_310_721];
    let random: Vec<u64> = (0..150).map(|_| of_any_size::<T>(rng)).collect();
    let all = (1..=128).chain(powers).chain(factors).chain(random);
    all.flat_map(|d| [d, d.wrapping_neg()]).map(T::wrap).filter(|d| d.to_u64() != 0).collect()
}

/// Every method errs most at the ends of the range, and shows it first beside a multiple, or half
/// way between two, where an estimate is rounded. The doubles also lose most when the low 14 or 32
/// bits are ones.
fn numerators<T: Hardware>(d: T, rng: &mut Rng) -> Vec<T> {
    let (top, size) = (1u64 << (T::BITS - 1), d.magnitude());
    let mut seeds = std::vec![0, size, top - 1, top, u64::MAX, u64::MAX << 32, u32::MAX.into()];
    for _ in 0..4 {
        let near_the_end = if T::SIGNED { top - 1 } else { u64::MAX } - (rng.u64(..top) >> 8);
        seeds.extend([of_any_size::<T>(rng), rng.u64(..), near_the_end]);
    }
    let mut values = Vec::new();
    for seed in seeds {
        let multiple = seed.wrapping_sub(T::wrap(seed).div_rem(d).1.to_u64());
        for centre in [seed, multiple, multiple.wrapping_sub(size / 2), multiple.wrapping_neg()] {
            values.extend([
                centre.wrapping_sub(1),
                centre,
                centre.wrapping_add(1),
                centre | 0x3fff,
            ]);
        }
    }
    values.into_iter().map(T::wrap).collect()
}

fn edges_and_random_values<T: Hardware>() {
    let mut rng = Rng::with_seed(T::BITS.into());
    for d in divisors::<T>(&mut rng) {
        check(d, &numerators(d, &mut rng), rng.usize(..MARGIN));
    }
}

/// Past two turns of the unrolled loop at the widest vectors, and three vectors of flags.
fn every_length_and_alignment<T: Hardware>() {
    let mut rng = Rng::with_seed(T::BITS.into());
    let lanes = 512 / T::BITS as usize;
    let longest = (10 * lanes).max(200);
    let values: Vec<T> = (0..longest + MARGIN).map(|_| T::wrap(rng.u64(..))).collect();
    for length in 0..=longest {
        for d in [3, 14] {
            check(T::wrap(d), &values[rng.usize(..MARGIN)..][..length], rng.usize(..MARGIN));
        }
    }
    for offset in 0..MARGIN {
        for length in [lanes, 64, 65, 5 * lanes - 1] {
            check(T::wrap(7), &values[offset..][..length], offset);
        }
    }
}

macro_rules! types {
    ($($ty:ident),*) => {$(
        impl Hardware for $ty {
            fn wrap(value: u64) -> Self {
                value as $ty
            }

            fn div_rem(self, d: Self) -> (Self, Self) {
                (self.wrapping_div(d), self.wrapping_rem(d))
            }
        }

        mod $ty {
            #[test]
            fn edges_and_random_values() {
                super::edges_and_random_values::<$ty>();
            }

            #[test]
            fn every_length_and_alignment() {
                super::every_length_and_alignment::<$ty>();
            }
        }
    )*};
}

types!(u8, u16, u32, u64, i8, i16, i32, i64);

#[test]
fn every_8_bit_pair() {
    let (unsigned, signed): (Vec<u8>, Vec<i8>) = (0..=u8::MAX).map(|n| (n, n as i8)).unzip();
    for d in 1..=u8::MAX {
        check(d, &unsigned, 0);
        check(d as i8, &signed, 0);
    }
}

/// The constants come from code that takes the width as a parameter, so this tests it for all widths.
#[test]
fn every_16_bit_divisor_at_its_extreme_multiples() {
    fn check_extremes<T: Hardware>(d: T) {
        for end in [0x7fff, 0x8000, 0xffff].map(T::wrap) {
            let multiple = end.to_u64().wrapping_sub(end.div_rem(d).1.to_u64());
            let input =
                [multiple, multiple.wrapping_sub(1), multiple.wrapping_add(1), end.to_u64()]
                    .map(T::wrap);
            let (mut quotients, mut flags) = (input, [false; 4]);
            run(d, Job::Quotients(Slices::InPlace(&mut quotients)), 0);
            run(d, Job::Multiples(&input, &mut flags), 0);
            assert_eq!(quotients, input.map(|n| n.div_rem(d).0), "{input:?} by {d:?}");
            assert_eq!(flags, input.map(|n| n.div_rem(d).1.to_u64() == 0), "{input:?} by {d:?}");
        }
    }
    for d in 1..=u16::MAX {
        check_extremes(d);
        check_extremes(d as i16);
    }
}

/// Folding leaves the most when the high word is all ones, and errs most for the largest divisors.
#[test]
fn folding_at_the_largest_multiples_and_ties() {
    for d in (3..1 << 16).step_by(97).chain((1 << 16) - 500..(1 << 16) + 500) {
        let largest = u64::MAX - u64::MAX % d;
        let input: Vec<u64> = (0..64).map(|index| largest - index / 2 * d - index % 2).collect();
        check(d, &input, 0);
    }
}

/// The estimate is lowest for the least divisors, at large multiples whose 14 dropped bits are all
/// ones. Below `2^16` it would fail there, so those divisors show that folding takes over in time.
#[test]
fn estimates_at_the_multiples_that_lose_most() {
    for d in ((1 << 15) + 1..1 << 17).step_by(202).chain((1 << 16) + 1..(1 << 16) + 200) {
        let largest = u64::MAX - u64::MAX % d;
        let multiples = (0..1 << 14).map(|index| largest - index * d);
        let worst = multiples.max_by_key(|n| n & 0x3fff).unwrap();
        let input: Vec<u64> =
            (0..64).map(|index| worst - ((index / 2 * d) << 14) - index % 2).collect();
        check(d, &input, 0);
    }
}

#[test]
#[cfg(all(feature = "simd", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn every_width_of_the_machine_is_offered() {
    #[cfg(target_arch = "x86_64")]
    let expected = {
        use std::is_x86_feature_detected as has;
        [
            (128, true),
            (256, has!("avx2") && has!("fma")),
            (512, has!("avx512bw") && has!("avx512dq")),
        ]
    };
    #[cfg(target_arch = "aarch64")]
    let expected = [(128, true)];
    let expected = expected.into_iter().filter_map(|(bits, present)| present.then_some(bits));
    assert!(vector_widths().map(|(bits, _)| bits).eq(expected));
    std::println!("tested on {:?}", vector_widths().map(|(_, name)| name).collect::<Vec<_>>());
}
