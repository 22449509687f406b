//! `run FILE.wasm...`: times modules that import nothing and export `run: i32 -> i32`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anstream::println;
use remopt_wasmtime::optimizer::Options;
use wasmtime::error::Context as _;
use wasmtime::{Instance, Result, Store, TypedFunc, ensure};

use crate::placement::PLACEMENTS;
use crate::program::Program;
use crate::speed_up::geometric_mean;

const ROUNDS: u32 = 150;

pub fn run(files: &[PathBuf]) -> Result<()> {
    println!("| Program | Stock | Sites | Speed-up | Sites with hoisting | Speed-up |");
    println!("|---|---|---|---|---|---|");
    files.iter().try_for_each(|path| compare(path))
}

fn compare(path: &Path) -> Result<()> {
    let program = Program::read(path)?;
    let store = &mut Store::new(&program.engine, ());
    let always_hoist = Options { hoist: Some(true), ..Options::default() };
    let mut stock = Version::compile(store, &program, None)?;
    let mut plain = Version::compile(store, &program, Some(Options::default()))?;
    let mut hoisting = Version::compile(store, &program, Some(always_hoist))?;
    let name = &program.name;
    for seed in 0..ROUNDS {
        let expected = stock.run(store, seed).with_context(|| name.clone())?;
        for version in [&mut plain, &mut hoisting] {
            let results = version.run(store, seed).with_context(|| name.clone())?;
            ensure!(results == expected, "{name}: the pass changed {expected:?} to {results:?}");
        }
    }
    let (stem, time) = (path.file_stem().unwrap_or_default().display(), stock.milliseconds());
    let cells =
        |version: &Version| format!("{} | {:.2}", version.rewritten, time / version.milliseconds());
    println!("| {stem} | {time:.2} ms | {} | {} |", cells(&plain), cells(&hoisting));
    Ok(())
}

/// One module under one setting: its `run` and best seconds so far at each placement.
#[derive(Default)]
struct Version {
    placements: Vec<(TypedFunc<u32, u32>, f64)>,
    rewritten: usize,
}

impl Version {
    fn compile(store: &mut Store<()>, program: &Program, options: Option<Options>) -> Result<Self> {
        let mut version = Self::default();
        for placement in 0..PLACEMENTS {
            let build = program.build(options.map(Into::into), placement)?;
            let run = Instance::new(&mut *store, &build.module, &[])
                .and_then(|instance| instance.get_typed_func(&mut *store, "run"))
                .with_context(|| {
                    format!(
                        "{0} must import nothing and export `run: i32 -> i32`; for a WASI \
                         command, use `run compare {0}`",
                        program.name
                    )
                })?;
            version.placements.push((run, f64::MAX));
            version.rewritten = build.rewritten;
        }
        Ok(version)
    }

    /// The result at each placement.
    fn run(&mut self, store: &mut Store<()>, seed: u32) -> Result<Vec<u32>> {
        let time = |(run, best): &mut (TypedFunc<u32, u32>, f64)| {
            let start = Instant::now();
            let result = run.call(&mut *store, seed);
            *best = start.elapsed().as_secs_f64().min(*best);
            result
        };
        self.placements.iter_mut().map(time).collect()
    }

    fn milliseconds(&self) -> f64 {
        let times: Vec<f64> = self.placements.iter().map(|(_, best)| *best).collect();
        1e3 * geometric_mean(&times)
    }
}
