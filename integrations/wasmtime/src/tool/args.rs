//! The command line.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, ValueEnum, value_parser};
use remopt::Strategy;
use remopt_wasmtime::optimizer::{Options, Settings};

#[derive(Parser)]
#[command(name = "run", bin_name = "run")]
pub enum Command {
    /// Run a WASI command, count its divides, and say what the pass does with the hottest
    #[command(after_help = "Examples:\n  run profile app.wasm input.txt\n  \
        run profile --json sites.json --dir data::/data app.wasm /data/input.txt")]
    Profile(ProfileArgs),

    /// Check that the pass keeps a WASI command's output and exit status, and time the two
    #[command(after_help = "Examples:\n  run compare app.wasm 1000 <input.txt\n  \
        run compare --self-check --quick --dir . app.wasm input.txt")]
    Compare(CompareArgs),

    /// Time the suite's programs against stock Wasmtime and native code
    #[command(after_help = "Examples:\n  run suite --chart suite.svg\n  \
        run suite --quick --no-hoist ntt radix")]
    Suite(SuiteArgs),

    /// Fetch, build and time published libraries that divide heavily
    #[command(after_help = "Examples:\n  run libraries --quick eigen libtommath\n  \
        run libraries --set-aside")]
    Libraries(LibrariesArgs),

    /// Write the CLIF and the machine code of each function that divides, before and after the pass
    #[command(after_help = "Example:\n  run dump --function main app.wasm listings")]
    Dump(DumpArgs),

    /// Measure the pass's share of Cranelift's compile time
    #[command(after_help = "Example:\n  run compile-time --hoist app.wasm")]
    CompileTime(CompileTimeArgs),

    /// What `run FILE.wasm...` does
    #[command(hide = true)]
    Exports { files: Vec<PathBuf> },
}

#[derive(Args)]
pub struct ProfileArgs {
    /// Also write every site that ran to this file, as JSON
    #[arg(long, value_name = "OUT")]
    pub json: Option<PathBuf>,
    /// How many sites to print
    #[arg(long, value_name = "N", default_value_t = 15)]
    pub top: usize,
    #[command(flatten)]
    pub guest: GuestArgs,
    #[command(flatten)]
    pub pass: PassArgs,
}

#[derive(Args)]
pub struct CompareArgs {
    #[command(flatten)]
    pub guest: GuestArgs,
    #[command(flatten)]
    pub effort: EffortArgs,
    #[command(flatten)]
    pub pass: PassArgs,
}

#[derive(Args)]
pub struct SuiteArgs {
    /// The programs to run [default: all]
    pub names: Vec<String>,
    /// Draw the speed-ups into this SVG file
    #[arg(long, value_name = "OUT")]
    pub chart: Option<PathBuf>,
    /// Leave out the native builds, as --quick and --paired do
    #[arg(long)]
    pub no_native: bool,
    #[command(flatten)]
    pub effort: EffortArgs,
    #[command(flatten)]
    pub pass: PassArgs,
}

#[derive(Args)]
pub struct LibrariesArgs {
    /// The workloads to run [default: all]
    pub names: Vec<String>,
    /// Run the third that is set aside from tuning, instead of the rest
    #[arg(long)]
    pub set_aside: bool,
    /// Build nothing, and run the .wasm commands in this folder instead
    #[arg(long, value_name = "FOLDER", conflicts_with = "set_aside")]
    pub prebuilt: Option<PathBuf>,
    #[command(flatten)]
    pub effort: EffortArgs,
    #[command(flatten)]
    pub pass: PassArgs,
}

#[derive(Args)]
pub struct DumpArgs {
    #[arg(value_name = "FILE.wasm")]
    pub file: PathBuf,
    /// Where the listings go
    pub folder: PathBuf,
    /// Only the functions whose names contain this
    #[arg(long, value_name = "TEXT")]
    pub function: Option<String>,
    #[command(flatten)]
    pub pass: PassArgs,
}

#[derive(Args)]
pub struct CompileTimeArgs {
    #[arg(value_name = "FILE.wasm")]
    pub file: PathBuf,
    /// How often to compile; each function's best times count
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u32).range(1..))]
    pub rounds: u32,
    #[command(flatten)]
    pub pass: PassArgs,
}

/// A WASI command and what it may see.
#[derive(Args, Default)]
pub struct GuestArgs {
    /// Let the program read and write a folder, under its own name or as GUEST
    #[arg(long = "dir", value_name = "HOST[::GUEST]")]
    pub folders: Vec<String>,
    /// Set an environment variable, or pass on yours
    #[arg(long = "env", value_name = "NAME[=VALUE]")]
    pub variables: Vec<String>,
    /// The program. All that follows it is its own arguments
    #[arg(value_names = ["FILE.wasm", "ARGS"], required = true, num_args = 1.., trailing_var_arg = true)]
    pub command: Vec<String>,
}

impl GuestArgs {
    pub fn file(&self) -> &Path {
        self.command[0].as_ref()
    }

    /// Each folder's name for the host, and for the program.
    pub fn folders(&self) -> impl Iterator<Item = (&str, &str)> {
        self.folders.iter().map(|folder| folder.split_once("::").unwrap_or((folder, folder)))
    }

    pub fn host_folders(&self) -> Vec<&str> {
        self.folders().map(|(host, _)| host).collect()
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Timing")]
pub struct EffortArgs {
    /// A rough figure: three placements, run once each
    #[arg(long)]
    pub quick: bool,
    /// Run the two versions at once on one core, and compare CPU times. This suits a busy machine
    #[arg(long)]
    pub paired: bool,
    /// How many placements of the code to time [default: 8, or 4 for a module over 2 MB]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=64))]
    pub placements: Option<u32>,
    /// How often to run each placement [default: what fits in 6 seconds, from 2 to 30]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
}

#[derive(Args)]
#[command(next_help_heading = "The pass")]
pub struct PassArgs {
    /// Which sequences the pass chooses among
    #[arg(long, default_value = "auto")]
    strategy: StrategyName,
    /// Hoist the reciprocal of every loop-invariant divisor [default: where it should pay]
    #[arg(long, conflicts_with = "no_hoist")]
    hoist: bool,
    /// Hoist no reciprocal
    #[arg(long)]
    no_hoist: bool,
    /// Check each rewritten divide against the original as it runs, and imply --check-edits
    #[arg(long)]
    self_check: bool,
    /// Compare each edited function with the original, and fail if that finds a fault
    #[arg(long)]
    check_edits: bool,
    /// Add no branch or divide that depends on a numerator, and replace every divide by a constant
    #[arg(long)]
    constant_time: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrategyName {
    Auto,
    Direct,
    Quotient,
}

impl PassArgs {
    pub fn settings(&self) -> Settings {
        let strategy = match self.strategy {
            StrategyName::Auto => Strategy::Auto,
            StrategyName::Direct => Strategy::Direct,
            StrategyName::Quotient => Strategy::Quotient,
        };
        let hoist = (self.hoist || self.no_hoist).then_some(self.hoist);
        let mut settings = Settings::from(Options { strategy, hoist, self_check: self.self_check });
        settings.check_edits = self.check_edits;
        settings.constant_time = self.constant_time;
        settings
    }
}
