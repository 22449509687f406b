//! Times two runs at once on one core.
//!
//! On a shared machine, one run of a long program can take half as long again as the next. Two
//! that swap a core every few milliseconds meet the same machine, so their CPU times compare.

use wasmtime::Result;

/// Does `work` on both items, and returns each result with the CPU seconds that it took.
#[cfg(target_os = "linux")]
pub fn on_one_core<I: Send, T: Send>(
    items: [I; 2],
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<[(T, f64); 2]> {
    use std::time::Duration;
    use std::{panic, thread};

    use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};
    use rustix::time::{ClockId, clock_gettime};
    use wasmtime::error::Context as _;

    let mut core = CpuSet::new();
    core.set(sched_getcpu());
    let timed = |item| -> Result<(T, f64)> {
        sched_setaffinity(None, &core).context("cannot pin a thread; leave out --paired")?;
        let result = work(item)?;
        // The thread is new, so its clock holds nothing else.
        let time = Duration::try_from(clock_gettime(ClockId::ThreadCPUTime))?;
        Ok((result, time.as_secs_f64()))
    };
    let [first, second] = thread::scope(|scope| {
        let threads = items.map(|item| scope.spawn(|| timed(item)));
        threads.map(|thread| thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    });
    Ok([first?, second?])
}

#[cfg(not(target_os = "linux"))]
pub fn on_one_core<I, T>(_: [I; 2], _: impl Fn(I) -> Result<T>) -> Result<[(T, f64); 2]> {
    wasmtime::bail!("--paired needs Linux; leave it out")
}
