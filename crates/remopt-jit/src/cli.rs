//! The command line.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::choices::Choices;
use crate::command::Job;
use crate::console::{Console, Status};
use crate::exec::{protocol, worker};
use crate::mistakes::misplaced_argument;
use crate::target::Target;
use crate::view::Emit;
use crate::{explain, patch, trace};

const EXAMPLES: &str = "\
Examples:
  remopt-jit demo.clif                          stock Cranelift beside remopt
  remopt-jit --run --target aarch64 demo.clif   execute the `; run:` lines under qemu
  remopt-jit --bench demo.clif                  time their calls, with and without the pass
  remopt-jit --verify demo.clif                 prove each rewrite, test each function
  remopt-jit --emit summary dumps/              one line for each site in a folder
  remopt-jit explain 'x % 100 == 0'             the candidates and the winner

A target's name stands for its base instruction set, and x86_64 for Linux with x86-64-v3, so the
output is the same on every host.

Exit status: 0 on success; 1 for a wrong result, a trap or a time-out; otherwise 2 for bad usage, bad
input, or code that cannot run here.";

const EXPRESSIONS: &str = "\
Expressions:
  'x % 100 == 0'               a test, with ==, !=, <, <=, > or >=; the type is assumed
  'u32 % 95', 'size_t n / 7'   a type from Rust or C, first, as a cast or as a suffix
  'u32 /% 10'                  the quotient and the remainder
  'i32 mod 7'                  the remainder that is never negative, as rem_euclid
  'u64 % 2^61-1'               constants take + - * << and ^, which is a power; the divide comes last
  'u32 % n', 'u128 % d64'      a divisor that a loop does not change; one of at most 64 bits
  'u64 % 1 << k'               a power of two that is known only at run time
  'u32 % 12 or 24'             one of two constants
  'u32 (31*x + 27961) % 1000'  a step of a loop, where x is the previous result
  'u64 x*y % p', '(x+y) % p'   the same, with a product or a sum
  'i64 x*d / 24'               an exact division";

/// Shows, runs and verifies what the remopt pass does to divides in Cranelift IR
#[derive(Parser)]
#[command(name = "remopt-jit", after_help = EXAMPLES, subcommand_negates_reqs = true, disable_help_subcommand = true)]
struct Arguments {
    /// CLIF files, folders of .clif files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// x86_64, aarch64, riscv64, s390x, pulley64, native or a triple, perhaps with features, as in
    /// 'riscv64 has_zbb'; repeatable [default: x86_64 and aarch64; native for
    /// --run, --bench and --emit clif]
    #[arg(long = "target", value_name = "TARGET", global = true)]
    targets: Vec<Target>,

    /// What to print [default: asm, or nothing with --run, --bench and --verify]
    #[arg(long)]
    emit: Option<Emit>,

    /// Also show the functions that have no site
    #[arg(long)]
    all: bool,

    /// Print each decision of the pass and its reason to standard error, for each target in turn
    #[arg(long)]
    trace: bool,

    #[command(flatten)]
    choices: Choices,

    /// Execute the `; run:` lines on the rewritten code, with your rights
    #[arg(long)]
    run: bool,

    /// Time the calls of the `; run:` lines, stock beside remopt, with your rights. The work should
    /// be in a loop, since one divide is too short to measure
    #[arg(long)]
    bench: bool,

    /// How long one `; run:` line may take
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// Prove each rewrite, run its machine code against true division, and run each edited
    /// function before and after. A terminal shows the progress
    #[arg(long)]
    verify: bool,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Show the arithmetic, the candidates and the winner for an expression such as 'u32 % 95'
    #[command(after_help = EXPRESSIONS)]
    Explain {
        /// One remainder or quotient as in C or Rust, perhaps with a type and a comparison
        #[arg(required = true, allow_negative_numbers = true)]
        expression: Vec<String>,
    },
    /// Write a copy of a project's cranelift-codegen with a hook for the pass, and print what to add
    /// to the project
    PatchCranelift {
        /// The project's folder, or its Cargo.lock
        #[arg(default_value = ".")]
        project: PathBuf,
    },
    #[command(hide = true, name = protocol::WORKER)]
    Worker,
}

pub fn main() -> ExitCode {
    let version =
        format!("{} (Cranelift {})", env!("CARGO_PKG_VERSION"), cranelift_codegen::VERSION);
    let mut definition = Arguments::command().version(&*version.leak());
    let matches = definition.get_matches_mut();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if arguments.trace {
        trace::start();
    }
    let mut targets: Vec<Target> = Vec::new();
    for target in arguments.targets {
        if !targets.contains(&target) {
            targets.push(target);
        }
    }

    let mut console =
        Console::new(matches!(arguments.emit, Some(Emit::Clif | Emit::Json | Emit::Markdown)));
    let first_file = arguments.files.first();
    if let Some(advice) = first_file.and_then(|path| misplaced_argument(path, &definition)) {
        console.fail(Status::BadInput, advice);
        return console.status.code().into();
    }
    let written = match arguments.command {
        Some(Command::Worker) => worker::serve(),
        Some(Command::PatchCranelift { project }) => patch::patch_cranelift(&project, &mut console),
        Some(Command::Explain { expression }) => {
            let (targets, choices) = (Target::or_both(&targets), arguments.choices);
            choices.idle_tune(&targets).into_iter().for_each(|text| console.warning(text));
            explain::explain(&expression.join(" "), &targets, &choices.options(), &mut console)
        }
        None => Job {
            emit: arguments
                .emit
                .or((!arguments.run && !arguments.bench && !arguments.verify).then_some(Emit::Asm)),
            run: arguments.run,
            bench: arguments.bench,
            limit: Duration::from_secs(arguments.timeout.into()),
            verify: arguments.verify,
            targets,
            all: arguments.all,
            choices: arguments.choices,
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
