//! Values of two words, with a reciprocal of one word. Let `B` be one more than the greatest word.
//!
//! **One step** is that of Möller and Granlund, *Improved division by invariant integers*. It divides
//! `u < t·B` by a word `t >= B/2`, given `v = floor((B² - 1) / t) - B`. With `u₁` the high word of
//! `u`, the high word of `v·u₁ + u`, plus one, is within one of the quotient. It is lowered if the
//! remainder that it leaves, modulo `B`, exceeds the low word of that sum. It is then right or, rarely,
//! one too small.
//!
//! **A divisor of one word** is shifted left until it is such a `t`. The numerator, shifted as far,
//! has three words, of which the highest is below `t`. So two steps give the quotient's two words.
//!
//! **A longer divisor** is `t·2^k + e`, with `k >= 1` and `e < 2^k`. One step gives
//! `floor(n / (t·2^k))`, which is not below the quotient. Before rounding, the two differ by
//! `n·e / (t·2^k·d) < 4·(2^k - 1) / 4^k <= 1`. So one less than that estimate is the quotient or one
//! below it, and its product with `d` cannot wrap.

/// The word is a parameter, so that the tests can try every case with words of 8 bits.
macro_rules! in_words_of {
    ($word:ty, $double:ty) => {
        use core::hint::select_unpredictable;

        const BITS: u32 = <$word>::BITS;

        /// The `v` of the divisor's leading bits. The cast subtracts `B`.
        #[inline]
        pub(crate) const fn reciprocal(d: $double) -> $word {
            (<$double>::MAX / ((d << d.leading_zeros()) >> BITS)) as $word
        }

        /// `zeros` is the number of leading zeros of `d`.
        #[inline]
        pub(crate) fn div_rem(n: $double, d: $double, v: $word, zeros: u32) -> ($double, $double) {
            let shift = zeros % BITS;
            // The upper two of the three words of `n << shift`.
            let upper = (n >> 1) >> (BITS - 1 - shift);
            if zeros >= BITS {
                let t = (d as $word) << shift;
                let (high_quotient, rest) = step(upper, t, v);
                let (low_quotient, rest) = step(join(rest, (n as $word) << shift), t, v);
                return (join(high_quotient, low_quotient), (rest >> shift).into());
            }
            let (estimate, _) = step(upper, ((d << shift) >> BITS) as $word, v);
            let quotient = <$double>::from(estimate.saturating_sub(1));
            let rest = n - quotient * d;
            let (reduced, is_below) = rest.overflowing_sub(d);
            (quotient + <$double>::from(!is_below), select_unpredictable(is_below, rest, reduced))
        }

        #[inline(always)]
        fn step(u: $double, t: $word, v: $word) -> ($word, $word) {
            let sum = ((u >> BITS) * <$double>::from(v)).wrapping_add(u);
            let quotient = ((sum >> BITS) as $word).wrapping_add(1);
            let rest = (u as $word).wrapping_sub(quotient.wrapping_mul(t));
            let is_over = rest > sum as $word;
            let quotient = quotient.wrapping_sub(is_over.into());
            let rest = select_unpredictable(is_over, rest.wrapping_add(t), rest);
            if rest >= t { add_one(quotient, rest, t) } else { (quotient, rest) }
        }

        /// Marked cold, so that it stays a branch and off the path of the usual case.
        #[cold]
        #[inline]
        fn add_one(quotient: $word, rest: $word, t: $word) -> ($word, $word) {
            (quotient.wrapping_add(1), rest - t)
        }

        #[inline(always)]
        fn join(high: $word, low: $word) -> $double {
            <$double>::from(high) << BITS | <$double>::from(low)
        }
    };
}

in_words_of!(u64, u128);

#[cfg(test)]
mod tests {
    in_words_of!(u8, u16);

    /// Below 512 every numerator is tried. For a longer divisor the estimate rises with the
    /// numerator, so it is furthest off at the ends of each quotient's range.
    #[test]
    fn every_divisor_of_two_bytes() {
        for d in 1..=u16::MAX {
            let v = reciprocal(d);
            let check = |n: u16| {
                assert_eq!(div_rem(n, d, v, d.leading_zeros()), (n / d, n % d), "{n} by {d}");
            };
            if d < 512 {
                (0..=u16::MAX).for_each(check);
            } else {
                let multiples = (0..=u16::MAX).step_by(d.into());
                multiples.flat_map(|n| [n, n.wrapping_sub(1)]).for_each(check);
            }
        }
    }
}
