//! `run libraries`: the workloads of published libraries in `libraries/`, against stock Wasmtime.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use wasmtime::error::Context as _;
use wasmtime::{Result, ensure};

use crate::args::LibrariesArgs;
use crate::lineup::{Scoreboard, choose, name_of};
use crate::progress::Progress;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/libraries");

pub fn run(args: &LibrariesArgs) -> Result<()> {
    let commands = match &args.prebuilt {
        Some(folder) => choose(folder, &["wasm"], &args.names, &folder.display().to_string())?,
        None => drivers(args)?.iter().map(|driver| build(driver)).collect::<Result<_>>()?,
    };
    let mut scoreboard = Scoreboard::start(args.pass.settings(), args.effort, false);
    for wasm in &commands {
        let progress = Progress::start_patiently(&name_of(wasm));
        let contest = scoreboard.hold(wasm, &progress)?;
        scoreboard.add(wasm, &contest, None);
    }
    scoreboard.finish();
    Ok(())
}

fn drivers(args: &LibrariesArgs) -> Result<Vec<PathBuf>> {
    let (part, title) = if args.set_aside {
        ("set-aside", "the set-aside third")
    } else {
        ("tuning", "without --set-aside, the suite")
    };
    choose(&Path::new(FOLDER).join(part), &["c", "cpp", "rs"], &args.names, title)
}

/// Fetches a driver's library and builds the two, and returns the path of the command.
fn build(driver: &Path) -> Result<PathBuf> {
    let progress = Progress::start_patiently(&name_of(driver));
    progress.step("compiling to Wasm");
    let script = Path::new(FOLDER).join("build");
    let output = Command::new(&script)
        .arg(driver)
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {}", script.display()))?;
    ensure!(output.status.success(), "cannot build {}", name_of(driver));
    Ok(String::from_utf8(output.stdout)?.trim_end().into())
}
