//! Splits secrets into Shamir's shares and recovers them, in fields that are chosen at run time.

use num_modular::{ModularCoreOps, ModularUnaryOps};
use support::{Checksum, Random};

const SECRETS: u32 = 20_000;
const SHARES: u32 = 20;
const PRIMES: [u32; 4] = [998_244_353, 1_000_000_007, 2_013_265_921, 2_147_483_647];

fn evaluate(coefficients: &[u32], x: u32, p: &u32) -> u32 {
    coefficients.iter().rev().fold(0, |sum, &coefficient| sum.mulm(x, p).addm(coefficient, p))
}

fn interpolate_at_zero(shares: &[(u32, u32)], p: &u32) -> u32 {
    shares.iter().fold(0, |sum, &(x, y)| {
        let (mut numerator, mut denominator) = (y, 1);
        for &(other, _) in shares.iter().filter(|(other, _)| *other != x) {
            numerator = numerator.mulm(other, p);
            denominator = other.subm(x, p).mulm(denominator, p);
        }
        sum.addm(numerator.mulm(denominator.invm(p).unwrap(), p), p)
    })
}

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    for _ in 0..SECRETS {
        let p = PRIMES[random.below(4) as usize];
        let coefficients: Vec<u32> = (0..SHARES).map(|_| random.below(p)).collect();
        let shares: Vec<_> = (1..=SHARES).map(|x| (x, evaluate(&coefficients, x, &p))).collect();
        assert_eq!(interpolate_at_zero(&shares, &p), coefficients[0]);
        shares.iter().for_each(|&(_, y)| checksum.record(y));
    }
    checksum.print();
}
