//! Splits Unix times in milliseconds into local calendar fields, and adds a term of days to each.

use std::hint::black_box;

use chrono::{DateTime, Datelike, Days, FixedOffset, Timelike};
use support::{Checksum, Random};

const TIMES: u32 = 3_000_000;

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    for _ in 0..TIMES {
        // The compiler would not know the range of real input.
        let milliseconds = black_box(i64::from(random.u32()) * 499);
        let zone = FixedOffset::east_opt((random.below(24) as i32 - 11) * 3600).unwrap();
        let time = DateTime::from_timestamp_millis(milliseconds).unwrap();
        let local = time.with_timezone(&zone).naive_local();
        checksum.record(local.year() as u32 + local.month() + local.day());
        checksum.record(local.hour() + local.minute() + local.second());

        let due = local + Days::new(random.below(365).into());
        checksum.record(due.iso_week().week() + due.weekday().number_from_monday());
        checksum.record(due.and_utc().timestamp() as u64);
    }
    checksum.print();
}
