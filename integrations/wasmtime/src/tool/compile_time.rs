//! `run compile-time`: the pass's time as a share of Cranelift's.

use std::any::Any;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anstream::println;
use cranelift_codegen::timing::{self, Profiler};
use wasmtime::{Config, Result, ensure};

use crate::args::CompileTimeArgs;
use crate::program::Program;
use crate::progress::Progress;

/// The time for each function of the present round, in the order of compilation.
type Times = Mutex<Vec<Duration>>;

static PASS: Times = Mutex::new(Vec::new());
static CRANELIFT: Times = Mutex::new(Vec::new());

pub fn run(args: &CompileTimeArgs) -> Result<()> {
    // One thread keeps the functions in one order, and all of them in this thread's profiler.
    let program = Program::read_with(&args.file, Config::new().parallel_compilation(false))?;
    timing::set_thread_profiler(Box::new(CompileProfiler));
    let progress = Progress::start(&program.name);
    let (mut pass, mut cranelift) = (Vec::new(), Vec::new());
    for round in 1..=args.rounds {
        progress.step(format!("compiling, round {round} of {}", args.rounds));
        program.compile_with_pass(args.pass.settings(), |optimizer, func, isa| {
            let _stopwatch = Stopwatch::start(&PASS);
            optimizer.run(func, isa);
        })?;
        keep_best(&mut pass, &PASS);
        keep_best(&mut cranelift, &CRANELIFT);
    }
    drop(progress);
    ensure!(!cranelift.is_empty(), "{} has no function to compile", program.name);
    let functions = pass.len();
    let [pass, cranelift] =
        [pass, cranelift].map(|times| 1e3 * times.iter().sum::<Duration>().as_secs_f64());
    println!(
        "Over {functions} functions the pass takes {pass:.1} ms and Cranelift {cranelift:.1} ms: {:.2}%.",
        100.0 * pass / cranelift
    );
    Ok(())
}

fn keep_best(best: &mut Vec<Duration>, round: &Times) {
    let round = std::mem::take(&mut *round.lock().unwrap());
    best.resize(round.len(), Duration::MAX);
    for (best, time) in best.iter_mut().zip(round) {
        *best = time.min(*best);
    }
}

/// Records its own lifetime.
struct Stopwatch {
    start: Instant,
    times: &'static Times,
}

impl Stopwatch {
    fn start(times: &'static Times) -> Self {
        Self { start: Instant::now(), times }
    }
}

impl Drop for Stopwatch {
    fn drop(&mut self) {
        let time = self.start.elapsed();
        self.times.lock().unwrap().push(time);
    }
}

/// Times `Context::compile` alone, without Wasmtime's translation and linking.
struct CompileProfiler;

impl Profiler for CompileProfiler {
    fn start_pass(&self, pass: timing::Pass) -> Box<dyn Any> {
        match pass {
            timing::Pass::compile => Box::new(Stopwatch::start(&CRANELIFT)),
            _ => Box::new(()),
        }
    }
}
