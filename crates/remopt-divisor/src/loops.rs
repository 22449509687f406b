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
        slices.map(|n| T::from_lane(f(n.to_lane())));
    }

    fn test(self, input: &[T], flags: &mut [bool], f: impl Fn(T::Lane) -> bool + Copy) {
        map_into(input, flags, |n| f(n.to_lane()));
    }
}
