//! How often a recipe must run to repay its set-up.

use crate::report::Plan;

/// The cycles that a hoisted recipe saves over the in-line long division of 128 bits. The figure is
/// a judgement.
const LONG_DIVISION_SAVING: f32 = 50.0;
/// A loop of this many trips fills the processor's window by itself. Fitted to hashes of 4 to 64
/// bytes, of which those of 20 were the first to gain.
const LONG_LOOP: f32 = 12.0;

/// The runs for each set-up from which the plan is ahead of Cranelift's code.
pub(super) fn break_even(plan: &Plan) -> f32 {
    let cost = plan.candidate.cost;
    let Some(stock) = plan.stock else { return cost.set_up / LONG_DIVISION_SAVING };
    let runs = |saved: f32| if saved > 0.0 { cost.set_up / saved } else { f32::INFINITY };
    // Short loops overlap one another in the processor, so a shorter chain does not help them.
    let overlapped = runs(stock.throughput - cost.throughput).min(LONG_LOOP);
    runs(stock.cycles() - cost.cycles()).max(overlapped)
}
