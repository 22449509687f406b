//! Prices the lines of invoices with tax, converts their currency, and prints them.

use rust_decimal::Decimal;
use support::{Checksum, Random};

const LINES: u32 = 500_000;

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    for _ in 0..LINES {
        let price = Decimal::new(random.below(1_000_000).into(), 2);
        let quantity = Decimal::from(1 + random.below(50));
        let tax = Decimal::new((1000 + random.below(250)).into(), 3);
        let exchange_rate = Decimal::new((5000 + random.below(15_000)).into(), 4);
        let total = (price * quantity * tax / exchange_rate).round_dp(2);
        checksum.record_bytes(total.to_string());
    }
    checksum.print();
}
