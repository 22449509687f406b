//! Times rivals fairly on a noisy machine: interleaved, in many short rounds, keeping each one's best.

use std::time::Instant;

/// Takes the data, the number of steps, the divisor and the trip count.
pub type Kernel = unsafe extern "C" fn(*const u128, u64, u64, u64) -> u64;

/// A task whose result the rivals must agree on.
pub type Task<'a> = Box<dyn Fn() -> u64 + 'a>;

/// How often all races are visited. A burst of noise then spoils only one visit to each.
const VISITS: usize = 8;

/// The best time in nanoseconds of each task of each race, or the position of a race whose tasks disagree.
pub fn race(races: &[Vec<Task<'_>>], rounds_per_visit: usize) -> Result<Vec<Vec<f64>>, usize> {
    let mut best: Vec<Vec<f64>> =
        races.iter().map(|tasks| vec![f64::INFINITY; tasks.len()]).collect();
    let (mut order, mut rng) = (Vec::from_iter(0..races.len()), fastrand::Rng::with_seed(3));
    for _ in 0..VISITS {
        // The first busy loop after an idle one runs slower, so no race always has that place.
        rng.shuffle(&mut order);
        for &index in &order {
            let (tasks, best) = (&races[index], &mut best[index]);
            let mut agreed = None;
            for _ in 0..rounds_per_visit {
                for (task, best) in tasks.iter().zip(&mut *best) {
                    let start = Instant::now();
                    let result = task();
                    *best = best.min(start.elapsed().as_secs_f64() * 1e9);
                    if *agreed.get_or_insert(result) != result {
                        return Err(index);
                    }
                }
            }
        }
    }
    Ok(best)
}

/// Calls a kernel that reads at most `count` elements of 16 bytes.
pub fn call(kernel: Kernel, data: &[u128], count: u64, divisor: u64, trips: u64) -> u64 {
    #[allow(unsafe_code)]
    // SAFETY: the kernels are this program's own loops, and each caller passes as much data as
    // its kernel reads.
    unsafe {
        kernel(data.as_ptr(), count, divisor, trips)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rivals_that_disagree_are_refused() {
        let tasks =
            |results: [u64; 2]| results.map(|result| Box::new(move || result) as Task<'_>).into();
        assert_eq!(race(&[tasks([1, 1]), tasks([1, 2])], 1), Err(1));
    }
}
