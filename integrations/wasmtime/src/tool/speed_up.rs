//! A speed-up with its spread.

use std::fmt;

/// Student's t for a two-sided 95% interval, from one degree of freedom up.
const STUDENT_T: [f64; 10] = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23];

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
            let margin = STUDENT_T[(count - 2).min(STUDENT_T.len() - 1)] * standard_error;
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

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // The logarithms are 1, 2 and 3 times ln 2: their standard error is ln 2 / sqrt 3.
        assert_eq!(SpeedUp::new(&[2.0, 4.0, 8.0], &[1.0; 3]).to_string(), "4.00 (0.72 to 22.36)");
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
