//! What the times of one run line say.

use crate::measure::race::PLACEMENTS;
use crate::measure::speed_up::{Change, SpeedUp, geometric_mean};

/// With more of a call's time in the calling itself, the ratio says little about the function.
const MAX_CALLING_SHARE: f64 = 0.1;

/// Nanoseconds for one call, at each placement.
pub struct Times<'a> {
    remopt: &'a [f64],
    /// Empty if stock Cranelift cannot run the function.
    stock: &'a [f64],
    empty_call: f64,
}

impl<'a> Times<'a> {
    /// Takes the times in the order of the fields.
    pub fn new(all: &'a [f64]) -> Self {
        let (remopt, stock) = all[..all.len() - 1].split_at(PLACEMENTS.len());
        Self { remopt, stock, empty_call: all[all.len() - 1] }
    }

    /// The time of the slower version.
    fn longest(&self) -> f64 {
        let versions = [self.remopt, self.stock].into_iter().filter(|times| !times.is_empty());
        versions.map(geometric_mean).fold(0.0, f64::max)
    }

    pub fn is_too_short(&self) -> bool {
        self.empty_call > MAX_CALLING_SHARE * self.longest()
    }

    pub fn finding(&self) -> String {
        if self.is_too_short() {
            let [call, empty] = [self.longest(), self.empty_call].map(duration);
            return format!("too short to measure: {call}, and an empty call takes {empty}");
        }
        let remopt = duration(geometric_mean(self.remopt));
        if self.stock.is_empty() {
            return format!("remopt {remopt}; stock Cranelift cannot run it");
        }
        let speed_up = SpeedUp::new(self.stock, self.remopt);
        let verdict = match speed_up.change() {
            Change::Faster => "faster",
            Change::Slower => "slower",
            Change::WithinNoise => "within noise",
        };
        format!(
            "stock {}, remopt {remopt}: {speed_up}, {verdict}",
            duration(geometric_mean(self.stock))
        )
    }
}

fn duration(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "us")];
    let (size, unit) = units.into_iter().find(|unit| nanoseconds >= unit.0).unwrap_or((1.0, "ns"));
    format!("{:.2} {unit}", nanoseconds / size)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finding(remopt: f64, stock: &[f64]) -> String {
        Times::new(&[&[remopt; PLACEMENTS.len()], stock, &[1.5]].concat()).finding()
    }

    #[test]
    fn each_kind_of_result_is_told() {
        assert_eq!(
            finding(900.0, &[1800.0; 4]),
            "stock 1.80 us, remopt 900.00 ns: 2.00 (2.00 to 2.00), faster"
        );
        assert!(finding(4e6, &[2e6; 4]).ends_with("4.00 ms: 0.50 (0.50 to 0.50), slower"));
        assert!(finding(100.0, &[80.0, 130.0, 90.0, 120.0]).ends_with("within noise"));
        assert_eq!(finding(20.0, &[]), "remopt 20.00 ns; stock Cranelift cannot run it");
    }

    #[test]
    fn a_call_is_too_short_only_if_both_versions_are() {
        assert_eq!(
            finding(2.0, &[14.0; 4]),
            "too short to measure: 14.00 ns, and an empty call takes 1.50 ns"
        );
        assert!(finding(2.0, &[16.0; 4]).ends_with("faster"));
    }
}
