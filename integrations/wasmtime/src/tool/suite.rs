//! `run suite`: the programs in `suite/`, against stock Wasmtime and native code.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anstream::println;
use wasmtime::error::Context as _;
use wasmtime::{Result, ensure};

use crate::args::{GuestArgs, SuiteArgs};
use crate::chart::{self, Row};
use crate::contest::Contest;
use crate::guest::Ending;
use crate::progress::Progress;
use crate::speed_up::geometric_mean;
use crate::toolchain::Toolchain;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/suite");
const NATIVE_ROUNDS: u32 = 5;

pub fn run(args: &SuiteArgs) -> Result<()> {
    let sources = sources(&args.names)?;
    let wasi = Toolchain::wasi()?;
    let with_native = !(args.no_native || args.effort.quick || args.effort.paired);
    let native = with_native.then(Toolchain::native).transpose()?;

    let (heading, rule) = if with_native { (" Over native |", "---|") } else { ("", "") };
    println!("| Program | Stock | Sites | Over stock (95% interval) |{heading}");
    println!("|---|---|---|---|{rule}");
    let mut rows = Vec::new();
    for source in &sources {
        let name = name_of(source);
        let progress = Progress::start_patiently(&name);
        progress.step("compiling to Wasm");
        let wasm = wasi.compile(source)?.display().to_string();
        let guest = GuestArgs { command: vec![wasm], ..GuestArgs::default() };
        let contest = Contest::hold(&guest, args.pass.options(), args.effort, &progress)
            .with_context(|| name.clone())?;
        let ending = &contest.behaviour.ending;
        ensure!(*ending == Ending::Exit(0), "{name} ended with {ending}");

        progress.step("timing the native builds");
        let native_time = native
            .as_ref()
            .map(|toolchains| best_native_time(toolchains, source, &contest.behaviour.stdout))
            .transpose()?;
        let over_native = native_time.map(|time| time / geometric_mean(&contest.remopt));
        let over_stock = contest.speed_up();
        println!(
            "| {name} | {:.0} ms | {} | {over_stock} |{}",
            1e3 * geometric_mean(&contest.stock),
            contest.rewritten,
            cell(over_native)
        );
        rows.push(Row { name, over_stock, over_native });
    }
    let mean = Row::mean(&rows);
    println!("| {} | | | {} |{}", mean.name, mean.over_stock, cell(mean.over_native));

    let Some(path) = &args.chart else { return Ok(()) };
    std::fs::write(path, chart::draw(rows))
        .with_context(|| format!("cannot write the chart to {}", path.display()))
}

fn cell(ratio: Option<f64>) -> String {
    ratio.map_or_else(String::new, |ratio| format!(" {ratio:.2} |"))
}

fn name_of(source: &Path) -> String {
    source.file_stem().unwrap_or_default().display().to_string()
}

/// The sources with these names, or all of them.
fn sources(names: &[String]) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(SOURCES).with_context(|| format!("cannot read {SOURCES}"))?;
    let mut all = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    all.retain(|path| path.extension().is_some_and(|end| end == "c" || end == "cpp"));
    all.sort();
    if names.is_empty() {
        return Ok(all);
    }
    let find = |name: &String| {
        all.iter().find(|source| name_of(source) == *name).cloned().with_context(|| {
            let known: Vec<String> = all.iter().map(|source| name_of(source)).collect();
            format!("the suite has no program `{name}`; choose from {}", known.join(", "))
        })
    };
    names.iter().map(find).collect()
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
