//! Work on slices, and the loops that carry a method across them.

use crate::element::Element;
use crate::lanes::Lanes;

/// Where the numerators are, and where the results go. Two slices have the same length.
pub enum Slices<'a, T> {
    /// From the first slice to the second.
    Apart(&'a [T], &'a mut [T]),
    /// Each result replaces its numerator.
    InPlace(&'a mut [T]),
}

/// One call of a slice function.
pub enum Job<'a, T> {
    /// `n / d`.
    Quotients(Slices<'a, T>),
    /// `n % d`.
    Remainders(Slices<'a, T>),
    /// `n % d == 0`.
    Multiples(&'a [T], &'a mut [bool]),
}

impl<T: Copy> Slices<'_, T> {
    #[inline(always)]
    pub(crate) fn map(self, f: impl Fn(T) -> T) {
        match self {
            Self::Apart(input, output) => map_into(input, output, f),
            Self::InPlace(values) => values.iter_mut().for_each(|n| *n = f(*n)),
        }
    }

    /// For 64-bit high multiplies, which LLVM would carry to vectors and back at a loss. The empty
    /// `black_box` forbids that. It stops unrolling too, so the loop takes several values a turn.
    #[inline(always)]
    fn map_unvectorised(self, f: impl Fn(T) -> T + Copy) {
        const UNROLL: usize = 8;
        let f = move |n| {
            core::hint::black_box(());
            f(n)
        };
        match self {
            Self::Apart(input, output) => {
                let (groups, rest) = input.as_chunks::<UNROLL>();
                let (output_groups, output_rest) = output.as_chunks_mut::<UNROLL>();
                for (group, results) in groups.iter().zip(output_groups) {
                    map_into(group, results, f);
                }
                map_into(rest, output_rest, f);
            }
            Self::InPlace(values) => {
                let (groups, rest) = values.as_chunks_mut::<UNROLL>();
                for group in groups {
                    Slices::InPlace(group).map(f);
                }
                Slices::InPlace(rest).map(f);
            }
        }
    }
}

#[inline(always)]
pub(crate) fn map_into<T: Copy, U>(input: &[T], output: &mut [U], f: impl Fn(T) -> U) {
    output.iter_mut().zip(input).for_each(|(result, &n)| *result = f(n));
}

/// Runs a function of lanes over slices of `T`. A value that is narrower than its lane arrives
/// extended. The function must be `#[inline(always)]`, to be compiled with the loop's instructions.
pub(crate) trait Loops<T: Element>: Copy {
    type Lanes: Lanes;

    fn map(self, slices: Slices<'_, T>, f: impl Fn(Self::Lanes) -> Self::Lanes + Copy);

    fn test(
        self,
        input: &[T],
        flags: &mut [bool],
        f: impl Fn(Self::Lanes) -> <Self::Lanes as Lanes>::Mask + Copy,
    );
}

/// One value at a time.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl<T: Element> Loops<T> for Plain {
    type Lanes = T::Lane;

    fn map(self, slices: Slices<'_, T>, f: impl Fn(T::Lane) -> T::Lane + Copy) {
        let f = move |n: T| T::from_lane(f(n.to_lane()));
        if T::BITS < 64 { slices.map(f) } else { slices.map_unvectorised(f) }
    }

    fn test(self, input: &[T], flags: &mut [bool], f: impl Fn(T::Lane) -> bool + Copy) {
        map_into(input, flags, |n| f(n.to_lane()));
    }
}
