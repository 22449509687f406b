//! The divisor's operations on slices.

use crate::arithmetic::one_by_one;
use crate::divisor::Divisor;
use crate::integer::Integer;
use crate::loops::{Job, Slices};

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

impl<T: Integer> Divisor<T> {
    /// Sets each `output[i]` to `input[i] % self`.
    ///
    /// # Panics
    ///
    /// If the slices differ in length.
    #[inline]
    #[track_caller]
    pub fn rem_slice(self, input: &[T], output: &mut [T]) {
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
    pub fn div_slice(self, input: &[T], output: &mut [T]) {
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
    pub fn divides_slice(self, input: &[T], flags: &mut [bool]) {
        check_lengths(input.len(), flags.len());
        self.run(input.len(), Job::Multiples(input, flags));
    }

    /// Replaces each value by its remainder.
    #[inline]
    pub fn rem_slice_in_place(self, values: &mut [T]) {
        self.run(values.len(), Job::Remainders(Slices::InPlace(values)));
    }

    /// Replaces each value by its quotient.
    #[inline]
    pub fn div_slice_in_place(self, values: &mut [T]) {
        self.run(values.len(), Job::Quotients(Slices::InPlace(values)));
    }

    #[inline(always)]
    fn run(self, length: usize, job: Job<'_, T>) {
        if length >= SHORT { T::long_job_by(self, job) } else { one_by_one(self, job) }
    }
}
