//! What the examples share: counting the sites that the hook rewrites, and comparing two builds of
//! a loop.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use remopt::Hook;

/// The loops that each example has. Each takes a count of trips and a modulus, which it may ignore.
pub const LOOPS: [&str; 4] = ["generator", "factorial", "digit_sums", "leap_years"];

/// Trips and moduli on which the two builds must agree, besides those that are timed.
const CASES: [(u32, u32); 5] = [(0, 0), (1, 1), (1000, 2), (1000, 65_537), (100_000, u32::MAX)];
const TIMED: (u32, u32) = (1_000_000, 1_000_000_007);
const ROUNDS: usize = 15;

/// Counts the sites that a hook rewrites.
#[derive(Default)]
pub struct Sites(Arc<AtomicUsize>);

impl Sites {
    pub fn counting(&self, hook: Hook) -> Hook {
        let count = self.0.clone();
        hook.on_report(move |_, report| {
            count.fetch_add(report.rewritten() + report.rewritten_quotients(), Ordering::Relaxed);
        })
    }

    /// The count since the last call.
    pub fn take(&self) -> usize {
        self.0.swap(0, Ordering::Relaxed)
    }
}

/// Panics unless both builds give the same results, and prints the ratio of their best times.
pub fn compare(
    name: &str,
    mut stock: impl FnMut(u32, u32) -> u32,
    mut rewritten: impl FnMut(u32, u32) -> u32,
) {
    for (trips, modulus) in CASES.into_iter().chain([TIMED]) {
        assert_eq!(stock(trips, modulus), rewritten(trips, modulus), "{name}({trips}, {modulus})");
    }
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        best = [best[0].min(time(&mut stock)), best[1].min(time(&mut rewritten))];
    }
    println!("  {name:<12}same results, {:.2} times as fast", best[0].div_duration_f64(best[1]));
}

fn time(build: &mut impl FnMut(u32, u32) -> u32) -> Duration {
    let start = Instant::now();
    build(TIMED.0, TIMED.1);
    start.elapsed()
}
