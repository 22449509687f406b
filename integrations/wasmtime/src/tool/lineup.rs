//! Chooses programs from a folder, times each with and without the pass, and prints a table.

use std::path::{Path, PathBuf};

use anstream::println;
use remopt_wasmtime::optimizer::Settings;
use wasmtime::error::Context as _;
use wasmtime::{Result, ensure};

use crate::args::{EffortArgs, GuestArgs};
use crate::chart::Row;
use crate::contest::Contest;
use crate::guest::Ending;
use crate::progress::Progress;
use crate::speed_up::geometric_mean;

pub fn name_of(program: &Path) -> String {
    program.file_stem().unwrap_or_default().display().to_string()
}

/// The programs in `folder` that have these names, or all of them. Errors call the folder `title`.
pub fn choose(
    folder: &Path,
    extensions: &[&str],
    names: &[String],
    title: &str,
) -> Result<Vec<PathBuf>> {
    let entries =
        std::fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut all = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    all.retain(|path| extensions.iter().any(|end| path.extension() == Some(end.as_ref())));
    all.sort();
    ensure!(!all.is_empty(), "{title} has no .{} file", extensions.join(" or ."));
    if names.is_empty() {
        return Ok(all);
    }
    let find = |name: &String| {
        all.iter().find(|program| name_of(program) == *name).cloned().with_context(|| {
            let known: Vec<String> = all.iter().map(|program| name_of(program)).collect();
            format!("{title} has no program `{name}`; choose from {}", known.join(", "))
        })
    };
    names.iter().map(find).collect()
}

/// A table of speed-ups in Markdown, which is printed a row at a time.
pub struct Scoreboard {
    settings: Settings,
    effort: EffortArgs,
    rows: Vec<Row>,
}

impl Scoreboard {
    pub fn start(settings: Settings, effort: EffortArgs, with_native: bool) -> Self {
        let (heading, rule) = if with_native { (" Over native |", "---|") } else { ("", "") };
        println!("| Program | Stock | Sites | Over stock (95% interval) |{heading}");
        println!("|---|---|---|---|{rule}");
        Self { settings, effort, rows: Vec::new() }
    }

    /// Times a WASI command that takes no arguments and must succeed.
    pub fn hold(&self, wasm: &Path, progress: &Progress) -> Result<Contest> {
        let guest = GuestArgs { command: vec![wasm.display().to_string()], ..GuestArgs::default() };
        let contest = Contest::hold(&guest, self.settings, self.effort, progress)
            .with_context(|| name_of(wasm))?;
        let ending = &contest.behaviour.ending;
        ensure!(*ending == Ending::Exit(0), "{} ended with {ending}", name_of(wasm));
        Ok(contest)
    }

    pub fn add(&mut self, wasm: &Path, contest: &Contest, native_seconds: Option<f64>) {
        let name = name_of(wasm);
        let over_native = native_seconds.map(|time| time / geometric_mean(&contest.remopt));
        let over_stock = contest.speed_up();
        println!(
            "| {name} | {:.0} ms | {} | {over_stock} |{}",
            1e3 * geometric_mean(&contest.stock),
            contest.rewritten,
            cell(over_native)
        );
        self.rows.push(Row { name, over_stock, over_native });
    }

    /// Prints the geometric means, and returns the programs' rows.
    pub fn finish(self) -> Vec<Row> {
        let mean = Row::mean(&self.rows);
        println!("| {} | | | {} |{}", mean.name, mean.over_stock, cell(mean.over_native));
        self.rows
    }
}

fn cell(ratio: Option<f64>) -> String {
    ratio.map_or_else(String::new, |ratio| format!(" {ratio:.2} |"))
}
