//! `run suite`: the programs in `suite/`, against stock Wasmtime and native code.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use wasmtime::error::Context as _;
use wasmtime::{Result, ensure};

use crate::args::SuiteArgs;
use crate::chart;
use crate::lineup::{Scoreboard, choose, name_of};
use crate::progress::Progress;
use crate::toolchain::Toolchain;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/suite");
const NATIVE_ROUNDS: u32 = 5;

pub fn run(args: &SuiteArgs) -> Result<()> {
    let sources = choose(SOURCES.as_ref(), &["c", "cpp"], &args.names, "the suite")?;
    let wasi = Toolchain::wasi()?;
    let with_native = !(args.no_native || args.effort.quick || args.effort.paired);
    let native = with_native.then(Toolchain::native).transpose()?;

    let mut scoreboard = Scoreboard::start(args.pass.settings(), args.effort, with_native);
    for source in &sources {
        let progress = Progress::start_patiently(&name_of(source));
        progress.step("compiling to Wasm");
        let wasm = wasi.compile(source)?;
        let contest = scoreboard.hold(&wasm, &progress)?;

        progress.step("timing the native builds");
        let native_time = native
            .as_ref()
            .map(|toolchains| best_native_time(toolchains, source, &contest.behaviour.stdout))
            .transpose()?;
        scoreboard.add(&wasm, &contest, native_time);
    }
    let rows = scoreboard.finish();

    let Some(path) = &args.chart else { return Ok(()) };
    std::fs::write(path, chart::draw(rows))
        .with_context(|| format!("cannot write the chart to {}", path.display()))
}

/// The best time in seconds of any native build, each of which must print `expected`.
fn best_native_time(toolchains: &[Toolchain], source: &Path, expected: &[u8]) -> Result<f64> {
    let mut best = f64::MAX;
    for toolchain in toolchains {
        let executable = toolchain.compile(source)?;
        for _ in 0..NATIVE_ROUNDS {
            let start = Instant::now();
            let output = Command::new(&executable).output()?;
            best = best.min(start.elapsed().as_secs_f64());
            ensure!(
                output.status.success() && output.stdout == expected,
                "{} does not print what the Wasm build does",
                executable.display()
            );
        }
    }
    Ok(best)
}
