//! Runs Wasm modules in Wasmtime with and without the pass, comparing results and times.
//!
//! Each module imports nothing and exports `run: i32 -> i32`.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use wasmtime::{Engine, Instance, Module, Result, Store, TypedFunc, ensure};
use wasmtime_internal_cranelift::BEFORE_COMPILE;

type Hook = fn(&mut Function, &dyn TargetIsa);

const ROUNDS: u32 = 900;

/// Where code lands in memory changes its speed by several percent, so each version is loaded
/// this many times and keeps its best.
const COPIES: usize = 3;

static REWRITTEN: AtomicUsize = AtomicUsize::new(0);

fn count(report: remopt::Report) {
    REWRITTEN.fetch_add(report.rewritten(), Ordering::Relaxed);
}

/// One compilation of a module, and its best time so far.
struct Version {
    copies: Vec<TypedFunc<u32, u32>>,
    rewritten: usize,
    best: Duration,
}

impl Version {
    fn compile(store: &mut Store<()>, wasm: &[u8], hook: Option<Hook>) -> Result<Self> {
        *BEFORE_COMPILE.write().expect("no compilation has panicked") = hook;
        let load = |_| {
            let module = Module::new(store.engine(), wasm)?;
            Instance::new(&mut *store, &module, &[])?.get_typed_func(&mut *store, "run")
        };
        let copies = (0..COPIES).map(load).collect::<Result<_>>()?;
        Ok(Self {
            copies,
            rewritten: REWRITTEN.swap(0, Ordering::Relaxed) / COPIES,
            best: Duration::MAX,
        })
    }

    fn run(&mut self, store: &mut Store<()>, round: u32) -> Result<u32> {
        let start = Instant::now();
        let result = self.copies[round as usize % COPIES].call(store, round / COPIES as u32)?;
        self.best = self.best.min(start.elapsed());
        Ok(result)
    }
}

fn compare(engine: &Engine, path: &Path) -> Result<()> {
    let wasm = std::fs::read(path)?;
    let store = &mut Store::new(engine, ());
    let mut stock = Version::compile(store, &wasm, None)?;
    let mut plain =
        Version::compile(store, &wasm, Some(|func, isa| count(remopt::optimize(func, isa))))?;
    let mut hoisting = Version::compile(
        store,
        &wasm,
        Some(|func, isa| count(remopt::Pass::new(isa).hoist(true).run(func))),
    )?;
    for round in 0..ROUNDS {
        let expected = stock.run(store, round)?;
        for version in [&mut plain, &mut hoisting] {
            let result = version.run(store, round)?;
            ensure!(result == expected, "the pass changed a result from {expected} to {result}");
        }
    }
    let name = path.file_stem().unwrap_or_default().display();
    let cells = |version: &Version| {
        format!("{} | {:.2}", version.rewritten, stock.best.div_duration_f64(version.best))
    };
    println!("| {name} | {:.2?} | {} | {} |", stock.best, cells(&plain), cells(&hoisting));
    Ok(())
}

fn main() -> Result<()> {
    let engine = Engine::default();
    println!("| Program | Stock | Sites | Speed-up | Sites with hoisting | Speed-up |");
    println!("|---|---|---|---|---|---|");
    for path in std::env::args_os().skip(1) {
        compare(&engine, path.as_ref())
            .map_err(|error| error.context(path.display().to_string()))?;
    }
    Ok(())
}
