//! A speed-up with its spread.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
use std::fmt;

/// Builds that run the same instructions can differ by this much at every placement.
const LEAST_CHANGE: f64 = 0.02;

pub struct SpeedUp {
    pub ratio: f64,
    /// The 95% interval over the placements, if there are several.
    pub interval: Option<(f64, f64)>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Change {
    Faster,
    Slower,
    WithinNoise,
}

impl SpeedUp {
    /// Takes the time at each placement, before and after.
    pub fn new(before: &[f64], after: &[f64]) -> Self {
        let logarithms: Vec<f64> = before.iter().zip(after).map(|(b, a)| (b / a).ln()).collect();
        let count = logarithms.len();
        let mean = logarithms.iter().sum::<f64>() / count as f64;
        let interval = (count > 1).then(|| {
            let squares: f64 = logarithms.iter().map(|value| (value - mean).powi(2)).sum();
            let standard_error = (squares / (count * (count - 1)) as f64).sqrt();
            let margin = students_t(count - 1) * standard_error;
            ((mean - margin).exp(), (mean + margin).exp())
        });
        Self { ratio: mean.exp(), interval }
    }

    pub fn change(&self) -> Change {
        match self.interval {
            Some((low, _)) if low > 1.0 && self.ratio > 1.0 + LEAST_CHANGE => Change::Faster,
            Some((_, high)) if high < 1.0 && self.ratio < 1.0 - LEAST_CHANGE => Change::Slower,
            _ => Change::WithinNoise,
        }
    }
}

impl fmt::Display for SpeedUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(2);
        write!(f, "{:.digits$}", self.ratio)?;
        let Some((low, high)) = self.interval else { return Ok(()) };
        write!(f, " ({low:.digits$} to {high:.digits$})")
    }
}

/// The bound that Student's t stays within, in size, 95% of the time.
///
/// With `t = sqrt(freedom) * tan(a)`, the density of `a` goes as `cos(a)^(freedom - 1)`. Integrating
/// that by parts lowers the power by two, which gives the share within `±a` as a finite sum.
fn students_t(freedom: usize) -> f64 {
    let share_within = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let (mut share, mut term) = match freedom % 2 {
            0 => (0.0, sin),
            _ => (FRAC_2_PI * angle, FRAC_2_PI * sin * cos),
        };
        for power in (freedom % 2 + 2..=freedom).step_by(2) {
            share += term;
            term *= cos * cos * (power - 1) as f64 / power as f64;
        }
        share
    };
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        *if share_within(middle) < 0.95 { &mut low } else { &mut high } = middle;
    }
    (freedom as f64).sqrt() * low.tan()
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_t_has_its_published_values() {
        let values =
            [1, 2, 3, 4, 7, 10, 31, 1000].map(|freedom| format!("{:.3}", students_t(freedom)));
        assert_eq!(
            values,
            ["12.706", "4.303", "3.182", "2.776", "2.365", "2.228", "2.040", "1.962"]
        );
    }

    #[test]
    fn the_interval_is_students() {
        // The logarithms are 1, 2 and 3 times ln 2: their standard error is ln 2 / sqrt 3.
        assert_eq!(SpeedUp::new(&[2.0, 4.0, 8.0], &[1.0; 3]).to_string(), "4.00 (0.71 to 22.38)");
        assert_eq!(SpeedUp::new(&[3.0], &[2.0]).to_string(), "1.50");
    }

    #[test]
    fn noise_is_neither_a_gain_nor_a_loss() {
        let change = |after: &[f64]| SpeedUp::new(&[1.0; 4], after).change();
        assert_eq!(change(&[0.80, 0.82, 0.79, 0.81]), Change::Faster);
        assert_eq!(change(&[1.10, 1.12, 1.09, 1.11]), Change::Slower);
        assert_eq!(change(&[0.70, 1.10, 0.80, 1.05]), Change::WithinNoise);
        assert_eq!(change(&[0.99; 4]), Change::WithinNoise);
        assert_eq!(change(&[0.5]), Change::WithinNoise);
    }
}
