//! The subcommands of `run` that compile and run Wasm, with and without the pass.

mod args;
mod behaviour;
mod chart;
mod compare;
mod compile_time;
mod contest;
mod divides;
mod dump;
mod exports;
mod failure;
mod functions;
mod guest;
mod libraries;
mod lineup;
mod paired;
mod placement;
mod profile;
mod program;
mod progress;
mod referee;
mod replay;
#[path = "../../../../crates/remopt-jit/src/measure/speed_up.rs"]
mod speed_up;
mod suite;
#[path = "../../../../crates/remopt-bench/src/svg.rs"]
mod svg;
mod toolchain;
mod written;

use std::process::ExitCode;

use args::Command;
use clap::Parser;
use failure::WrongResult;

fn main() -> ExitCode {
    let command = Command::parse();
    let result = match &command {
        Command::Profile(args) => profile::command::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Suite(args) => suite::run(args),
        Command::Libraries(args) => libraries::run(args),
        Command::Dump(args) => dump::run(args),
        Command::CompileTime(args) => compile_time::run(args),
        Command::Exports { files } => exports::run(files),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    let is_failure = error.is::<WrongResult>() || matches!(command, Command::Exports { .. });
    ExitCode::from(if is_failure { 1 } else { 2 })
}
