//! The inputs on which a remainder is most likely to be wrong, and random ones.

use fastrand::Rng;
use remopt_core::bits::{IntType, mask};
use remopt_core::question::{Question, Want};

/// The arguments of a probe: numerator, factor, addend and divisor.
pub type Arguments = [u128; 4];

/// A value of any size and sign.
pub fn random(rng: &mut Rng, width: u32) -> u128 {
    let value = rng.u128(..) & mask(if rng.bool() { width } else { rng.u32(1..=width) });
    (if rng.u8(..4) == 0 { value.wrapping_neg() } else { value }) & mask(width)
}

/// Each power of two and its negation, with their neighbours.
pub fn edges(width: u32) -> impl Iterator<Item = u128> {
    let powers = (0..width).flat_map(|k| [1u128 << k, (1u128 << k).wrapping_neg()]);
    powers.flat_map(move |power| {
        [power.wrapping_sub(1), power, power.wrapping_add(1)].map(|value| value & mask(width))
    })
}

/// Numerators in the question's range. A reciprocal's error grows with the numerator and first
/// shows beside a multiple of the divisor, so each seed brings the values around its multiple.
pub fn numerators(question: &Question, random_seeds: usize, rng: &mut Rng) -> Vec<u128> {
    let Question { ty, divisor, range, want, .. } = *question;
    let (low, high) = range.ends(ty.signed);
    let (d, span) = (ty.magnitude(divisor), high.wrapping_sub(low) & mask(ty.width));
    let compared = if let Want::Test(_, constant) = want { constant } else { d / 2 };
    let inside = |rng: &mut Rng| {
        if rng.bool() { low.wrapping_add(rng.u128(..=span)) } else { random(rng, ty.width) }
    };
    let ends = [low, high, low.wrapping_add(d), high.wrapping_sub(d), 0, d, d.wrapping_neg()];
    let mut all = Vec::new();
    for seed in
        ends.into_iter().chain(edges(ty.width)).chain((0..random_seeds).map(|_| inside(rng)))
    {
        let seed = seed & mask(ty.width);
        let multiple = seed.wrapping_sub(ty.remainder(seed, divisor));
        all.push(seed);
        for centre in [multiple, multiple.wrapping_add(compared)] {
            all.extend(
                [centre.wrapping_sub(1), centre, centre.wrapping_add(1)]
                    .map(|value| value & mask(ty.width)),
            );
        }
    }
    all.retain(|&value| range.contains(value));
    all
}

pub fn for_constant(question: &Question, count: usize, rng: &mut Rng) -> Vec<Arguments> {
    let Some(affine) = question.affine else {
        return numerators(question, count / 7, rng)
            .into_iter()
            .map(|n| [n, 0, 0, question.divisor])
            .collect();
    };
    let mut pick = |(low, high): (i128, i128)| {
        let near = rng.i128(..).rem_euclid((high - low + 1).min(256));
        [low + near, high - near, low, high, rng.i128(low..=high), rng.i128(low..=high)]
            [rng.usize(..6)] as u128
    };
    let arguments = |_| {
        let (x, y) = (pick(affine.factor), pick(affine.addend.unwrap_or((0, 0))));
        let n = x
            .wrapping_mul(affine.scale as u128)
            .wrapping_add(y)
            .wrapping_add(affine.offset as u128);
        [n, x, y, question.divisor].map(|value| value & mask(question.ty.width))
    };
    (0..count).map(arguments).collect()
}

/// Every divisor but zero, which traps before the recipe.
pub fn for_any_divisor(ty: IntType, rng: &mut Rng) -> Vec<Arguments> {
    let divisors: Vec<u128> =
        edges(ty.width).chain((0..64).map(|_| random(rng, ty.width))).filter(|&d| d != 0).collect();
    let each = |d: u128| {
        let numerators = numerators(&Question::new(ty, d), 16, rng);
        // The ends of the range come first, and all are kept.
        numerators
            .into_iter()
            .enumerate()
            .filter(|(index, _)| *index < 49 || index % 5 == 0)
            .map(move |(_, n)| [n, 0, 0, d])
    };
    divisors.into_iter().flat_map(each).collect()
}
