//! What a recipe costs, and how costs compare.

use crate::question::Pace;

/// A modelled throughput under this share of another is also the better one on hardware. In
/// Wasmtime on Zen 3, a Caesar cipher runs at 0.99 of stock with this rule, and at 0.85 without.
const CLEAR_GAIN: f32 = 0.9;

/// A model's estimate, in cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// From the operands to the result.
    pub latency: f32,
    /// Between the starts of independent evaluations.
    pub throughput: f32,
    /// Issue slots, with those that build constants.
    pub operations: f32,
    /// Paid once each time the loop is entered.
    pub set_up: f32,
    /// The latency of the later result of a pair, which may be the one that a chain waits for.
    pub(super) last_result: f32,
    pub(super) pace: Pace,
}

impl Cost {
    /// The figure that the planner minimises. The weights are a judgement. Where a site may be
    /// bound by latency or by throughput, they make a tenth of either worth about the same.
    pub fn score(self) -> f32 {
        let (latency, throughput) = match self.pace {
            Pace::Unknown => (1.0, 3.0),
            Pace::Latency => (1.75, 0.75),
            Pace::Throughput => (0.25, 5.25),
        };
        latency * self.latency + throughput * self.throughput + 0.125 * self.operations
    }

    /// The cycles that one evaluation adds to its loop, at best.
    pub fn cycles(self) -> f32 {
        if self.pace == Pace::Latency { self.latency } else { self.throughput }
    }

    /// Whether this is worth emitting in place of `stock`. Where throughput bounds a site, sequences
    /// that tie in the model measure a few percent apart, in a direction that depends on the core.
    pub fn beats(self, stock: Self) -> bool {
        self.score() < stock.score()
            && (self.pace != Pace::Throughput
                || self.throughput < CLEAR_GAIN * stock.throughput
                || self.operations + 1.0 <= stock.operations)
    }

    /// Whether this is no slower than `other`, whatever may bound the site.
    pub fn never_behind(self, other: Self) -> bool {
        let latency = self.latency <= other.latency && self.last_result <= other.last_result;
        let throughput = self.throughput <= other.throughput;
        match self.pace {
            Pace::Unknown => latency && throughput,
            Pace::Latency => {
                latency && self.throughput <= other.throughput.max(other.latency / 2.0)
            }
            // A result that is much later fills the processor's window, and delays branches on it.
            // The allowance of two cycles is a judgement.
            Pace::Throughput => throughput && self.latency <= other.latency + 2.0,
        }
    }
}
