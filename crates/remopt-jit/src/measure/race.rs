//! Times rivals fairly on a noisy machine: interleaved, in many short rounds, keeping each one's best.

/// Cranelift aligns no loop, and where one lies in its cache line changes its speed. So code is timed
/// at these offsets from the start of a line.
pub const PLACEMENTS: [usize; 4] = [0, 16, 32, 48];

pub struct Race {
    /// The least time of each rival so far.
    pub best: Vec<f64>,
}

impl Race {
    pub fn new(rivals: usize) -> Self {
        Self { best: vec![f64::INFINITY; rivals] }
    }

    /// `time` runs the rival at an index, and returns how long that took.
    pub fn run<E>(
        &mut self,
        rounds: usize,
        mut time: impl FnMut(usize) -> Result<f64, E>,
    ) -> Result<(), E> {
        for _ in 0..rounds {
            for (rival, best) in self.best.iter_mut().enumerate() {
                *best = best.min(time(rival)?);
            }
        }
        Ok(())
    }
}
