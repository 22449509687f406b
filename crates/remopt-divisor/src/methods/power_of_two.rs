//! Divisors of size `2^s`. A shift rounds down, so a negative numerator first gains `2^s - 1`.

use crate::element::Element;
use crate::lanes::Lanes;

/// `sign` is all ones for a negative divisor, and otherwise zero.
#[inline(always)]
pub(crate) fn quotient<T: Element, V: Lanes>(n: V, s: u32, sign: u64) -> V {
    if !T::SIGNED {
        return n.shr(s);
    }
    let bias = n.signs().and(n.splat((1 << s) - 1));
    n.add(bias).shr_signed(s).xor(n.splat(sign)).sub(n.splat(sign))
}

#[inline(always)]
pub(crate) fn remainder<T: Element, V: Lanes>(n: V, s: u32) -> V {
    let mask = n.splat((1 << s) - 1);
    if !T::SIGNED {
        return n.and(mask);
    }
    let bias = n.signs().and(mask);
    n.add(bias).and(mask).sub(bias)
}

/// The masked value has no top bit, so a signed comparison serves too.
#[inline(always)]
pub(crate) fn divides<V: Lanes>(n: V, s: u32) -> V::Mask {
    n.and(n.splat((1 << s) - 1)).below(n.splat(1))
}
