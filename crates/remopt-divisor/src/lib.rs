//! Fast remainders, quotients and divisibility tests by a divisor that is known only at run time
//! and used many times. Building a [`Divisor`] costs one divide, and using it costs one or two
//! multiplies up to 64 bits. It serves every primitive integer, and [`Integer`] names them all for
//! generic code.
//!
//! ```
//! use remopt_divisor::Divisor;
//!
//! /// A hash table whose size need not be a power of two.
//! struct Table {
//!     buckets: Vec<Vec<u32>>,
//!     size: Divisor<u32>,
//! }
//!
//! impl Table {
//!     fn new(size: u32) -> Option<Self> {
//!         Some(Self { buckets: vec![Vec::new(); size as usize], size: Divisor::of(size)? })
//!     }
//!
//!     fn bucket(&mut self, hash: u32) -> &mut Vec<u32> {
//!         &mut self.buckets[(hash % self.size) as usize]
//!     }
//! }
//!
//! let mut table = Table::new(97).unwrap();
//! table.bucket(1000).push(1000);
//! assert_eq!(table.buckets[30], [1000]);
//! assert!(Table::new(0).is_none());
//! ```
//!
//! # Slices
//!
//! To partition hashes, bucket timestamps or filter multiples, divide the whole slice in one call.
//! It may have any length and alignment, and the results are those of the operators.
//!
//! ```
//! use remopt_divisor::Divisor;
//!
//! let hour = Divisor::of(3600u64).unwrap();
//! let mut times = [59, 3600, 7300];
//!
//! let (mut seconds, mut on_the_hour) = ([0; 3], [false; 3]);
//! hour.rem_slice(&times, &mut seconds);
//! hour.divides_slice(&times, &mut on_the_hour);
//! hour.div_slice_in_place(&mut times);
//!
//! assert_eq!(seconds, [59, 0, 100]);
//! assert_eq!(on_the_hour, [false, true, false]);
//! assert_eq!(times, [0, 1, 2]);
//! ```
//!
//! # The feature `simd`
//!
//! With it, each slice call takes the widest vectors of the machine that runs it, so a build for the
//! baseline target needs no flags. Long slices then go several times as fast as with the operators.
//!
//! | Target | Types of up to 32 bits | 64 bits |
//! |---|---|---|
//! | x86-64, where detection needs `std` | AVX-512, AVX2 or SSE2 | AVX-512 or AVX2 |
//! | little-endian aarch64 | NEON | plain loops |
//! | others | plain loops | plain loops |
//!
//! Values of 128 bits are divided one by one. Without the feature, which is the default, the slice
//! functions are plain loops, and the crate is `no_std` and has no `unsafe`. It has no dependencies
//! either way.

#![no_std]
#![cfg_attr(not(feature = "simd"), forbid(unsafe_code))]

#[cfg(any(test, all(feature = "simd", target_arch = "x86_64", target_feature = "sse2")))]
extern crate std;

mod arithmetic;
mod dispatch;
mod divisor;
mod element;
mod integer;
mod lanes;
mod loops;
mod methods;
#[cfg(feature = "simd")]
mod simd;
mod slices;

pub use divisor::{Divisor, ZeroDivisorError};
pub use integer::Integer;

/// For the benchmark, which times each vector width. Not stable.
#[doc(hidden)]
pub mod internals {
    pub use crate::dispatch::{run, vector_widths};
    pub use crate::loops::{Job, Slices};
}
