//! Runs many races at once, and checks that the rivals of each agree.

use std::time::Instant;

use crate::race::Race;

/// Takes the data, the number of steps, the divisor and the trip count.
pub type Kernel = unsafe extern "C" fn(*const u128, u64, u64, u64) -> u64;

/// A task whose result the rivals must agree on.
pub type Task<'a> = Box<dyn Fn() -> u64 + 'a>;

/// How often all races are visited. A burst of noise then spoils only one visit to each.
const VISITS: usize = 8;

/// The best time in nanoseconds of each task of each race, or the position of a race whose tasks disagree.
pub fn race(races: &[Vec<Task<'_>>], rounds_per_visit: usize) -> Result<Vec<Vec<f64>>, usize> {
    let mut standings: Vec<Race> = races.iter().map(|tasks| Race::new(tasks.len())).collect();
    let (mut order, mut rng) = (Vec::from_iter(0..races.len()), fastrand::Rng::with_seed(3));
    for _ in 0..VISITS {
        // The first busy loop after an idle one runs slower, so no race always has that place.
        rng.shuffle(&mut order);
        for &index in &order {
            let mut agreed = None;
            standings[index].run(rounds_per_visit, |rival| {
                let start = Instant::now();
                let result = races[index][rival]();
                let time = start.elapsed().as_secs_f64() * 1e9;
                if *agreed.get_or_insert(result) == result { Ok(time) } else { Err(index) }
            })?;
        }
    }
    Ok(standings.into_iter().map(|race| race.best).collect())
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
