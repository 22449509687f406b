//! The inputs on which a remainder is most likely to be wrong, and random ones.

use fastrand::Rng;
use remopt_core::arith::bits::{mask, sign_bit};
use remopt_core::check;
use remopt_core::question::{Question, Shape, Want};

/// The arguments of a probe: numerator, factor, addend, divisor and scale.
pub type Arguments = [u128; 5];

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
pub fn numerators(
    question: &Question,
    divisor: u128,
    random_seeds: usize,
    rng: &mut Rng,
) -> Vec<u128> {
    let Question { ty, range, want, .. } = *question;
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

/// About `count` arguments that meet the question's premises, and do not trap.
pub fn for_question(question: &Question, count: usize, rng: &mut Rng) -> Vec<Arguments> {
    let (ty, all) = (question.ty, mask(question.ty.width));
    let mut divisors: Vec<u128> =
        edges(ty.width).chain((0..64).map(|_| random(rng, ty.width))).collect();
    divisors.retain(|&d| d != 0 && question.divisor.can_be(d, ty.width));
    let proved = check::divisors(question).0;
    divisors.extend(proved.iter().step_by(proved.len() / 256 + 1));
    divisors.sort_unstable();
    divisors.dedup();
    let share = count / divisors.len().max(1);
    let mut samples = Vec::new();
    for d in divisors {
        let mut found = match question.shape {
            Shape::Affine(sum) => from_parts(
                [sum.factor, (sum.scale, sum.scale), sum.addend.unwrap_or((0, 0))],
                sum.offset,
                share,
                rng,
            ),
            Shape::Product(product) => from_parts(
                [product.factor, product.scale, product.addend.unwrap_or((0, 0))],
                0,
                share,
                rng,
            ),
            _ => whole(question, d, share, rng),
        };
        found.iter_mut().for_each(|sample| {
            *sample = [sample[0], sample[1], sample[2], d, sample[4]].map(|bits| bits & all)
        });
        let overflows = |n: u128| question.may_overflow() && n == sign_bit(ty.width) && d == all;
        samples.extend(
            found.into_iter().filter(|&[n, ..]| question.range.contains(n) && !overflows(n)),
        );
    }
    samples
}

fn whole(question: &Question, divisor: u128, count: usize, rng: &mut Rng) -> Vec<Arguments> {
    let (ty, d) = (question.ty, question.ty.magnitude(divisor));
    let mut all = numerators(question, divisor, count / 7, rng);
    // The ends of the range come first, and are all kept.
    let (kept, total) = (all.len().min(49), all.len());
    rng.shuffle(&mut all[kept..]);
    all.truncate(if question.divisor.as_constant().is_some() { total } else { count.max(kept) });
    let shaped = |n: u128| match question.shape {
        Shape::Reduced => n % d,
        Shape::Successor => n.wrapping_sub(1) % d + 1,
        Shape::BelowTwice => {
            d.checked_mul(2).map_or(n, |twice| n % twice) & mask(ty.width - u32::from(ty.signed))
        }
        Shape::Multiple => n.wrapping_sub(ty.remainder(n, divisor)),
        _ => n,
    };
    all.into_iter().map(shaped).map(|n| [n, n.wrapping_sub(1), 0, 0, 0]).collect()
}

/// The numerators `x * y + z + offset`, from the bounds of `x`, `y` and `z`.
fn from_parts(
    bounds: [(i128, i128); 3],
    offset: i128,
    count: usize,
    rng: &mut Rng,
) -> Vec<Arguments> {
    let mut pick = |(low, high): (i128, i128)| {
        let near = rng.i128(..).rem_euclid((high - low + 1).min(256));
        [low + near, high - near, low, high, rng.i128(low..=high), rng.i128(low..=high)]
            [rng.usize(..6)] as u128
    };
    let arguments = |_| {
        let [x, y, z] = bounds.map(&mut pick);
        [x.wrapping_mul(y).wrapping_add(z).wrapping_add(offset as u128), x, z, 0, y]
    };
    (0..count).map(arguments).collect()
}
