//! Encodes keys and signatures in base 58, and decodes them again.

use support::{Checksum, Random};

const TRANSACTIONS: u32 = 15_000;

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    for _ in 0..TRANSACTIONS {
        for length in [32, 32, 64] {
            let bytes = random.bytes(length);
            let text = bs58::encode(&bytes).into_string();
            assert_eq!(bs58::decode(&text).into_vec().unwrap(), bytes);
            checksum.record_bytes(text);
        }
    }
    checksum.print();
}
