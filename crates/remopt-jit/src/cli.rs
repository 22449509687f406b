//! The command line.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use cranelift_codegen::settings::OptLevel;
use remopt::{Strategy, Tune};

use crate::command::Job;
use crate::compile::Options;
use crate::console::{Console, Status};
use crate::exec::worker;
use crate::explain;
use crate::target::Target;

const EXAMPLES: &str = "\
Examples:
  remopt-jit demo.clif                          stock Cranelift beside remopt
  remopt-jit --run --target aarch64 demo.clif   execute the `; run:` lines under qemu
  remopt-jit --verify demo.clif                 prove and test each rewrite
  remopt-jit --emit summary dumps/              one line for each site in a folder
  remopt-jit explain 'u32 % 100 < 5'            the candidates and the winner

Exit status: 0 on success, 1 for a wrong result, 2 for bad usage or input.";

/// Shows, runs and verifies what the remopt pass does to remainders in Cranelift IR
#[derive(Parser)]
#[command(name = "remopt-jit", after_help = EXAMPLES, subcommand_negates_reqs = true, disable_help_subcommand = true)]
struct Arguments {
    /// CLIF files, folders of .clif files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// x86_64, aarch64, native or a triple; repeatable [default: x86_64 and aarch64; native for
    /// --run and --emit clif]
    #[arg(long = "target", value_name = "TARGET", global = true)]
    targets: Vec<Target>,

    /// What to print [default: asm, or nothing with --run and --verify]
    #[arg(long)]
    emit: Option<Emit>,

    /// Which sequences to choose among
    #[arg(long, global = true, default_value = "auto")]
    strategy: StrategyName,

    /// Cranelift's optimisation level, for both columns [default: the file's own, or speed]
    #[arg(long, global = true, value_name = "LEVEL")]
    opt_level: Option<LevelName>,

    /// The aarch64 core to choose sequences for
    #[arg(long, global = true, value_name = "CORE", default_value = "generic")]
    tune: CoreName,

    /// Also rewrite remainders by loop-invariant divisors
    #[arg(long)]
    hoist: bool,

    /// Execute the `; run:` lines on the rewritten code, with your rights
    #[arg(long)]
    run: bool,

    /// How long one `; run:` line may take
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// Prove each rewrite, and run its machine code against true division
    #[arg(long)]
    verify: bool,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Show the arithmetic, the candidates and the winner for an expression such as 'u32 % 95'
    Explain {
        /// TYPE % DIVISOR, and perhaps a comparison: 'i64 % 100 == 0'
        #[arg(required = true, allow_negative_numbers = true)]
        expression: Vec<String>,
    },
    #[command(hide = true, name = worker::SUBCOMMAND)]
    Worker,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Emit {
    /// Stock Cranelift beside remopt
    Asm,
    /// The rewritten input, for one target
    Clif,
    /// One line for each site
    Summary,
    /// The report, for tools
    Json,
    /// The report, for a pull request
    Markdown,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrategyName {
    /// The cheapest on the target
    Auto,
    /// The paper's direct remainder and LKK test wherever they are exact
    Direct,
    /// The classic lowering
    Quotient,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "snake_case")]
enum LevelName {
    None,
    Speed,
    SpeedAndSize,
}

#[derive(Clone, Copy, ValueEnum)]
enum CoreName {
    Generic,
    CortexA57,
    NeoverseN1,
    NeoverseV2,
    AppleM1,
}

impl Arguments {
    fn options(&self) -> Options {
        Options {
            strategy: match self.strategy {
                StrategyName::Auto => Strategy::Auto,
                StrategyName::Direct => Strategy::Direct,
                StrategyName::Quotient => Strategy::Quotient,
            },
            opt_level: self.opt_level.map(|level| match level {
                LevelName::None => OptLevel::None,
                LevelName::Speed => OptLevel::Speed,
                LevelName::SpeedAndSize => OptLevel::SpeedAndSize,
            }),
            tune: match self.tune {
                CoreName::Generic => Tune::Generic,
                CoreName::CortexA57 => Tune::CortexA57,
                CoreName::NeoverseN1 => Tune::NeoverseN1,
                CoreName::NeoverseV2 => Tune::NeoverseV2,
                CoreName::AppleM1 => Tune::AppleM1,
            },
            hoist: self.hoist,
        }
    }
}

pub fn main() -> ExitCode {
    let version =
        format!("{} (Cranelift {})", env!("CARGO_PKG_VERSION"), cranelift_codegen::VERSION);
    let matches = Arguments::command().version(&*version.leak()).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let options = arguments.options();
    let mut targets: Vec<Target> = Vec::new();
    for target in arguments.targets {
        if !targets.contains(&target) {
            targets.push(target);
        }
    }

    let mut console =
        Console::new(matches!(arguments.emit, Some(Emit::Clif | Emit::Json | Emit::Markdown)));
    let written = match arguments.command {
        Some(Command::Worker) => worker::serve(),
        Some(Command::Explain { expression }) => {
            explain::explain(&expression.join(" "), &targets, &options, &mut console)
        }
        None => Job {
            emit: arguments.emit.or((!arguments.run && !arguments.verify).then_some(Emit::Asm)),
            run: arguments.run.then(|| Duration::from_secs(arguments.timeout.into())),
            verify: arguments.verify,
            targets,
            options,
        }
        .process(&arguments.files, &mut console),
    };
    match written.and_then(|()| console.out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            console.fail(Status::BadInput, format_args!("cannot write the output: {error}"));
        }
        _ => {}
    }
    console.status.code().into()
}
