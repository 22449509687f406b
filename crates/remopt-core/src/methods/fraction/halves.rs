//! A 64-bit fraction from both halves of one multiply. Here `m = 2^64`.
//!
//! Let `m = c·d + k` and `c·n = hi·m + lo`. Then `n·m / d` is `lo + k·n/d` modulo `m`, and
//! `n/d = hi + (lo + k·n/d) / m` lies in `hi..hi + 2`. So `lo + k·hi + 2k` is a fraction with
//! `E <= 2k·d`. It pays for `d = 2^j - 1`, where `k` is a power of two and no multiply follows.
//!
//! Where `k = 1`, the words of a 128-bit numerator weigh the same. Their sum with its carry added
//! back is then one word with the same remainder.

use super::value::Fraction;
use crate::question::Problem;
use crate::recipe::Binary;

pub(super) fn fractions(problem: &Problem) -> Vec<Fraction> {
    let (d, word) = (problem.d, problem.word());
    let (c, k) = ((1 << 64) / d, (1 << 64) % d);
    if problem.is_signed()
        || d >> 62 != 0
        || !(word == 64 && (d + 1).is_power_of_two() || word == 128 && k == 1)
    {
        return Vec::new();
    }
    let (mut builder, mut n) = problem.start(word);
    if word == 128 {
        n = builder.fold_words(n);
    }
    let c = builder.constant(64, c);
    let product = builder.binary(Binary::MulWide, c, n);
    let (low, high) = builder.split(product);
    let raised = builder.with_constant(Binary::Add, low, 2 * k);
    let scaled = builder.with_constant(Binary::Mul, high, k);
    let value = builder.add(raised, scaled);
    vec![Fraction::new(builder, value, 64, 2 * k * d, "both halves".into())]
}
