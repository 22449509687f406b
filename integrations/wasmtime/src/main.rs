//! Runs Wasm modules in Wasmtime with and without the pass, comparing results and times.
//!
//! Each module imports nothing and exports `run: i32 -> i32`.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    Function, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, types,
};
use cranelift_codegen::isa::TargetIsa;
use remopt::Pass;
use wasmtime::{Engine, Instance, Module, Result, Store, TypedFunc, ensure};
use wasmtime_internal_cranelift::BEFORE_COMPILE;

const ROUNDS: u32 = 150;

/// Cranelift does not align loops, and where a branchy one lands changes its speed by up to half.
/// So each version is compiled at this many placements, and its time is their geometric mean.
const PLACEMENTS: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Stock,
    Remopt,
    Hoisting,
}

/// The hook is a plain function, so its arguments and its result pass through here.
struct Job {
    mode: Mode,
    placement: u32,
    rewritten: usize,
}

static JOB: Mutex<Job> = Mutex::new(Job { mode: Mode::Stock, placement: 0, rewritten: 0 });

fn before_compile(func: &mut Function, isa: &dyn TargetIsa) {
    let mut job = JOB.lock().expect("no compilation has panicked");
    if job.mode != Mode::Stock {
        job.rewritten += Pass::new(isa).hoist(job.mode == Mode::Hoisting).run(func).rewritten();
    }
    shift_code(func, job.placement);
}

/// Moves the function's body by `stores` instructions that cost next to nothing.
fn shift_code(func: &mut Function, stores: u32) {
    let Some(entry) = func.layout.entry_block() else { return };
    let slot = func.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        4 * PLACEMENTS,
        2,
    ));
    let mut cursor = FuncCursor::new(func).at_first_insertion_point(entry);
    let (address, one) =
        (cursor.ins().stack_addr(types::I64, slot, 0), cursor.ins().iconst(types::I32, 1));
    for store in 0..stores {
        cursor.ins().store(MemFlagsData::trusted(), one, address, 4 * store as i32);
    }
}

/// One module in one mode: its `run` and best time so far at each placement.
struct Version {
    placements: Vec<(TypedFunc<u32, u32>, Duration)>,
    rewritten: usize,
}

impl Version {
    fn compile(store: &mut Store<()>, wasm: &[u8], mode: Mode) -> Result<Self> {
        let job = || JOB.lock().expect("no compilation has panicked");
        let load = |placement: u32| {
            *job() = Job { mode, placement, rewritten: 0 };
            let module = Module::new(store.engine(), wasm)?;
            let instance = Instance::new(&mut *store, &module, &[])?;
            Ok((instance.get_typed_func(&mut *store, "run")?, Duration::MAX))
        };
        let placements = (0..PLACEMENTS).map(load).collect::<Result<_>>()?;
        Ok(Self { placements, rewritten: job().rewritten })
    }

    /// The result at each placement.
    fn run(&mut self, store: &mut Store<()>, seed: u32) -> Result<Vec<u32>> {
        let time = |(run, best): &mut (TypedFunc<u32, u32>, Duration)| {
            let start = Instant::now();
            let result = run.call(&mut *store, seed);
            *best = start.elapsed().min(*best);
            result
        };
        self.placements.iter_mut().map(time).collect()
    }

    fn milliseconds(&self) -> f64 {
        let logarithms = self.placements.iter().map(|(_, best)| best.as_secs_f64().ln());
        1e3 * (logarithms.sum::<f64>() / f64::from(PLACEMENTS)).exp()
    }
}

fn compare(engine: &Engine, path: &Path) -> Result<()> {
    let wasm = std::fs::read(path)?;
    let store = &mut Store::new(engine, ());
    let mut stock = Version::compile(store, &wasm, Mode::Stock)?;
    let mut plain = Version::compile(store, &wasm, Mode::Remopt)?;
    let mut hoisting = Version::compile(store, &wasm, Mode::Hoisting)?;
    for seed in 0..ROUNDS {
        let expected = stock.run(store, seed)?;
        for version in [&mut plain, &mut hoisting] {
            let results = version.run(store, seed)?;
            ensure!(results == expected, "the pass changed {expected:?} to {results:?}");
        }
    }
    let (name, time) = (path.file_stem().unwrap_or_default().display(), stock.milliseconds());
    let cells =
        |version: &Version| format!("{} | {:.2}", version.rewritten, time / version.milliseconds());
    println!("| {name} | {time:.2} ms | {} | {} |", cells(&plain), cells(&hoisting));
    Ok(())
}

fn main() -> Result<()> {
    *BEFORE_COMPILE.write().expect("nothing has been compiled") = Some(before_compile);
    let engine = Engine::default();
    println!("| Program | Stock | Sites | Speed-up | Sites with hoisting | Speed-up |");
    println!("|---|---|---|---|---|---|");
    for path in std::env::args_os().skip(1) {
        compare(&engine, path.as_ref())
            .map_err(|error| error.context(path.display().to_string()))?;
    }
    Ok(())
}
