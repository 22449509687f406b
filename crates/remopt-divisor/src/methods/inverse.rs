//! Divisibility by the inverse, after Granlund and Montgomery, in lanes of `W` bits.
//!
//! Let `d = o·2^k` with `o` odd, and `p·o = 1` modulo `2^W`. The multiples of `d` are `j·d` for
//! `-J <= j <= K`, where `J = 0` if they are unsigned. The map `n -> rotr(n·p + J·2^k, k)` permutes the
//! lane's values and takes `j·d` to `j + J`, so the multiples, and only they, land below `J + K + 1`.
//!
//! A signed comparison needs the top bit of both sides flipped. For a multiple, adding the bit that
//! the rotation moves to the top does that, and the map is still a permutation.

use crate::element::Element;
use crate::lanes::Lanes;
use crate::loops::Loops;
use crate::methods::power_of_two;

#[inline]
pub(crate) fn divides<T: Element, L: Loops<T>>(loops: L, d: T, input: &[T], flags: &mut [bool]) {
    let d = d.magnitude();
    let k = d.trailing_zeros();
    if d.is_power_of_two() {
        return loops.test(
            input,
            flags,
            #[inline(always)]
            move |n| power_of_two::divides(n, k),
        );
    }
    let top = 1 << (L::Lanes::BITS - 1);
    // Only a power of two divides `top`, so signed multiples have `J = K`.
    let (negatives, positives) = match T::SIGNED {
        true => (top / d, top / d),
        false => (0, (top - 1 + top) / d),
    };
    let (mut offset, mut bound) = (negatives << k, negatives + positives + 1);
    if L::Lanes::SIGNED_COMPARISON {
        offset = offset.wrapping_add(if k == 0 { top } else { 1 << (k - 1) });
        bound ^= top;
    }
    let p = inverse(d >> k, L::Lanes::BITS);
    macro_rules! with_rotation {
        ($rotate:expr) => {
            loops.test(
                input,
                flags,
                #[inline(always)]
                move |n| {
                    let mut x = n.mul(n.splat(p));
                    if T::SIGNED || L::Lanes::SIGNED_COMPARISON {
                        x = x.add(n.splat(offset));
                    }
                    if $rotate { x.rotr(k) } else { x }.below(n.splat(bound))
                },
            )
        };
    }
    if k == 0 { with_rotation!(false) } else { with_rotation!(true) }
}

/// Newton's iteration doubles the correct low bits, and `3·odd ^ 2` has five.
#[inline]
fn inverse(odd: u64, width: u32) -> u64 {
    let steps = width.ilog2() - 2;
    (0..steps).fold(odd.wrapping_mul(3) ^ 2, |p, _| p.mul(2u64.sub(odd.mul(p))))
}
