//! Computes rows of binomial coefficients, and prints some of each row in decimal.

use num_bigint::BigUint;
use support::{Checksum, Random};

const ROWS: u32 = 40;

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    for _ in 0..ROWS {
        let n = 1000 + random.below(2000);
        let mut coefficient = BigUint::from(1u32);
        for k in 1..=n {
            coefficient = coefficient * (n - k + 1) / k;
            if random.below(16) == 0 {
                checksum.record_bytes(coefficient.to_string());
            }
        }
    }
    checksum.print();
}
