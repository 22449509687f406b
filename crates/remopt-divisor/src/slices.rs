//! The divisor's operations on slices.

use crate::dispatch;
use crate::divisor::Divisor;
use crate::loops::{self, Job, Slices};

/// Below this length the operators finish before a slice method has its constants.
const SHORT: usize = 16;

#[inline]
#[track_caller]
fn check_lengths(input: usize, output: usize) {
    assert!(
        input == output,
        "input slice length ({input}) does not match output slice length ({output})"
    );
}

macro_rules! slice_functions {
    ($($ty:ty),*) => {$(
        impl Divisor<$ty> {
            /// Sets each `output[i]` to `input[i] % self`.
            ///
            /// # Panics
            ///
            /// If the slices differ in length.
            #[inline]
            #[track_caller]
            pub fn rem_slice(self, input: &[$ty], output: &mut [$ty]) {
                check_lengths(input.len(), output.len());
                self.run(input.len(), Job::Remainders(Slices::Apart(input, output)));
            }

            /// Sets each `output[i]` to `input[i] / self`.
            ///
            /// # Panics
            ///
            /// If the slices differ in length.
            #[inline]
            #[track_caller]
            pub fn div_slice(self, input: &[$ty], output: &mut [$ty]) {
                check_lengths(input.len(), output.len());
                self.run(input.len(), Job::Quotients(Slices::Apart(input, output)));
            }

            /// Sets each `flags[i]` to whether `input[i]` is a multiple of the divisor.
            ///
            /// # Panics
            ///
            /// If the slices differ in length.
            #[inline]
            #[track_caller]
            pub fn divides_slice(self, input: &[$ty], flags: &mut [bool]) {
                check_lengths(input.len(), flags.len());
                self.run(input.len(), Job::Multiples(input, flags));
            }

            /// Replaces each value by its remainder.
            #[inline]
            pub fn rem_slice_in_place(self, values: &mut [$ty]) {
                self.run(values.len(), Job::Remainders(Slices::InPlace(values)));
            }

            /// Replaces each value by its quotient.
            #[inline]
            pub fn div_slice_in_place(self, values: &mut [$ty]) {
                self.run(values.len(), Job::Quotients(Slices::InPlace(values)));
            }

            #[inline(always)]
            fn run(self, length: usize, job: Job<'_, $ty>) {
                match job {
                    _ if length >= SHORT => dispatch::run(self.get(), job, u32::MAX),
                    Job::Quotients(slices) => slices.map(|n| n / self),
                    Job::Remainders(slices) => slices.map(|n| n % self),
                    Job::Multiples(input, flags) => loops::map_into(input, flags, |n| self.divides(n)),
                }
            }
        }
    )*};
}

slice_functions!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
