//! Detection, and the loops over vectors. All of the crate's `unsafe` is written here, for three needs.
//!
//! - An instruction may run only on a machine that has it. The first vector of a loop is made by
//!   [`Vectors`], which exists only after detection, and every other is made from a vector.
//! - Vectors are loaded and stored through pointers, which lets one loop work in place or apart.
//! - A few instructions are written as assembly, because their intrinsics compile badly in loops.

#![allow(unsafe_code)]

use core::marker::PhantomData;

use crate::element::Element;
use crate::lanes::Lanes;
use crate::loops::{Job, Loops, Slices};

/// A vector register, as [`register!`] declares it.
///
/// # Safety
///
/// Every bit pattern is a value, there is no padding, and `detected` covers every instruction that
/// `enabled` and the type's operations use.
pub(crate) unsafe trait Register: Copy {
    const NAME: &'static str;

    fn detected() -> bool;

    /// Calls `f`, compiled with the register's instructions.
    ///
    /// # Safety
    ///
    /// `detected` is true.
    unsafe fn enabled(f: impl FnOnce());
}

/// Turns masks into memory's terms.
pub(crate) trait Vector: Register + Lanes {
    /// All ones in the lanes where `mask` holds.
    fn fill(self, mask: Self::Mask) -> Self;

    /// A byte of all ones or zeros for each lane of the masks 0 to `BITS / 8 - 1`, in order.
    fn pack(self, mask: impl Fn(usize) -> Self::Mask) -> Self;
}

/// Declares a vector type, with one list of the features that it detects and enables.
macro_rules! register {
    ($ty:ident($inner:ty), $name:literal $(, $feature:tt)*) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub(crate) struct $ty<const W: u32>($inner);

        #[allow(unsafe_code)]
        // SAFETY: the type holds only integers, and its file uses only the listed features and those
        // that the target always has.
        unsafe impl<const W: u32> $crate::simd::vector::Register for $ty<W> {
            const NAME: &'static str = $name;

            #[inline]
            fn detected() -> bool {
                true $(&& std::is_x86_feature_detected!($feature))*
            }

            $(#[target_feature(enable = $feature)])*
            unsafe fn enabled(f: impl FnOnce()) {
                f()
            }
        }
    };
}

/// Defines methods of a vector type that call its intrinsics, none of which takes a pointer.
macro_rules! intrinsics {
    ($(fn $name:ident($self:ident $(, $parameter:ident: $ty:ty)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        #[allow(unsafe_code)]
        fn $name($self $(, $parameter: $ty)*) -> $result {
            // SAFETY: `self` exists, so its instructions were detected.
            unsafe { $body }
        }
    )*};
}

/// Defines a function that is exactly one instruction, from `{a}` and `{b}` to `{result}`, or in SSE2's
/// form, from `{a}` and `{b}` to `{a}`.
///
/// Some intrinsics are several generic operations, which LLVM must recognise as the instruction.
/// When one operand is a loop's constant, it hoists part of them and emits up to five instructions.
#[cfg(target_arch = "x86_64")]
macro_rules! instruction {
    ($name:ident(__m128i, $feature:literal), $text:literal) => {
        instruction!($name(a, b, result): __m128i, $feature, $text,
            a = inlateout(xmm_reg) a => result, b = in(xmm_reg) b);
    };
    ($name:ident($ty:ty, $class:ident, $feature:literal), $text:literal) => {
        instruction!($name(a, b, result): $ty, $feature, $text,
            result = lateout($class) result, a = in($class) a, b = in($class) b);
    };
    ($name:ident($a:ident, $b:ident, $result:ident): $ty:ty, $feature:literal, $($assembly:tt)*) => {
        #[inline]
        #[target_feature(enable = $feature)]
        #[allow(unsafe_code)]
        fn $name($a: $ty, $b: $ty) -> $ty {
            let $result;
            // SAFETY: the function's feature has the instruction, which writes only its result.
            unsafe { core::arch::asm!($($assembly)*, options(pure, nomem, nostack, preserves_flags)) };
            $result
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub(crate) use instruction;
pub(crate) use {intrinsics, register};

/// The loops over `V`, and the proof that the machine has it.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<V>(PhantomData<V>);

/// Vectors for each turn of a loop. Loading them all before the first store hides their latency.
const UNROLL: usize = 4;

impl<V: Vector> Vectors<V> {
    const BITS: u32 = 8 * size_of::<V>() as u32;

    pub(crate) fn name() -> Option<(u32, &'static str)> {
        V::detected().then_some((Self::BITS, V::NAME))
    }

    /// `None` unless the machine has `V`, it is at most `widest` bits, and the results fill one.
    #[inline]
    pub(crate) fn for_job<T>(job: &Job<'_, T>, widest: u32) -> Option<Self> {
        let bytes = match job {
            Job::Quotients(slices) | Job::Remainders(slices) => match slices {
                Slices::Apart(_, output) | Slices::InPlace(output) => size_of_val(*output),
            },
            Job::Multiples(_, flags) => flags.len(),
        };
        (Self::BITS <= widest && bytes >= size_of::<V>() && V::detected())
            .then_some(Self(PhantomData))
    }
}

impl<T: Element, V: Vector> Loops<T> for Vectors<V> {
    type Lanes = V;

    /// The first and last vectors overlap the others, so that those are stored aligned and no single
    /// values are left. They are read first and written last, which is right in place too.
    #[inline]
    fn map(self, slices: Slices<'_, T>, f: impl Fn(V) -> V + Copy) {
        let (input, output, length) = match slices {
            Slices::Apart(input, output) => {
                (input.as_ptr(), output.as_mut_ptr(), input.len().min(output.len()))
            }
            Slices::InPlace(values) => {
                let start = values.as_mut_ptr();
                (start.cast_const(), start, values.len())
            }
        };
        let step = size_of::<V>() / size_of::<T>();
        let last = length.checked_sub(step).expect("the results fill a vector");
        // SAFETY: `self` proves detection. Every index is at most `last`, so its vector is inside
        // both slices, and any bits are valid for a vector and for an element.
        unsafe {
            V::enabled(
                #[inline(always)]
                move || {
                    let step = size_of::<V>() / size_of::<T>();
                    let ends = [
                        on_elements::<T, V>(load(input, 0), f),
                        on_elements::<T, V>(load(input, last), f),
                    ];
                    let mut at = to_boundary::<T, V>(output);
                    while at + (UNROLL - 1) * step <= last {
                        let mut group = [ends[0]; UNROLL];
                        for (index, vector) in group.iter_mut().enumerate() {
                            *vector = on_elements::<T, V>(load(input, at + index * step), f);
                        }
                        for vector in group {
                            store(output, at, vector);
                            at += step;
                        }
                    }
                    while at < last {
                        store(output, at, on_elements::<T, V>(load(input, at), f));
                        at += step;
                    }
                    store(output, 0, ends[0]);
                    store(output, last, ends[1]);
                },
            );
        }
    }

    /// Several vectors make one of flags, so here it is the loads that are aligned.
    #[inline]
    fn test(self, input: &[T], flags: &mut [bool], f: impl Fn(V) -> V::Mask + Copy) {
        let length = input.len().min(flags.len());
        let last = length.checked_sub(size_of::<V>()).expect("the flags fill a vector");
        let (input, flags) = (input.as_ptr(), flags.as_mut_ptr());
        // SAFETY: `self` proves detection. `at` is at most `last`, so a vector's worth of bytes
        // follows it in `flags`, and as many values in `input`.
        unsafe {
            V::enabled(
                #[inline(always)]
                move || {
                    let mut at = to_boundary::<T, V>(input);
                    if at > 0 {
                        test_block(input, flags, 0, f);
                    }
                    while at < last {
                        test_block(input, flags, at, f);
                        at += size_of::<V>();
                    }
                    test_block(input, flags, last, f);
                },
            );
        }
    }
}

/// Writes one vector of flags, each masked to a valid `bool`.
#[inline(always)]
unsafe fn test_block<T: Element, V: Vector>(
    input: *const T,
    flags: *mut bool,
    at: usize,
    f: impl Fn(V) -> V::Mask + Copy,
) {
    let step = size_of::<V>() / size_of::<T>();
    // SAFETY: the caller has detected `V`, and both slices have `size_of::<V>()` items from `at` on.
    unsafe {
        let first: V = load(input, at);
        let bytes = match T::BITS {
            8 => on_elements::<T, V>(
                first,
                #[inline(always)]
                |n| n.fill(f(n)),
            ),
            _ => first.pack(
                #[inline(always)]
                |index| f(load(input, at + index * step)),
            ),
        };
        store(flags, at, bytes.and(bytes.splat(0x0101_0101_0101_0101)));
    }
}

/// Applies `f` to each element. Bytes go through it as two vectors of 16-bit lanes.
#[inline(always)]
fn on_elements<T: Element, V: Lanes>(n: V, f: impl Fn(V) -> V) -> V {
    if T::BITS > 8 {
        return f(n);
    }
    let (even, odd) = match T::SIGNED {
        true => (n.shl(8).shr_signed(8), n.shr_signed(8)),
        false => (n.and(n.splat(0xff)), n.shr(8)),
    };
    f(even).and(n.splat(0xff)).or(f(odd).shl(8))
}

/// The elements from `start` to the next address that is aligned for `V`.
#[inline(always)]
fn to_boundary<T, V>(start: *const T) -> usize {
    start.addr().wrapping_neg() % size_of::<V>() / size_of::<T>()
}

#[inline(always)]
unsafe fn load<T: Element, V: Register>(start: *const T, index: usize) -> V {
    // SAFETY: the caller has detected `V`, and keeps the vector inside its slice.
    unsafe { start.add(index).cast::<V>().read_unaligned() }
}

#[inline(always)]
unsafe fn store<T, V: Register>(start: *mut T, index: usize, vector: V) {
    // SAFETY: the caller keeps the vector inside its slice, and its bytes valid for `T`.
    unsafe { start.add(index).cast::<V>().write_unaligned(vector) }
}
