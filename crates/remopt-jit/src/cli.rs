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
use crate::target::Target;
use crate::view::Emit;
use crate::{explain, patch};

const EXAMPLES: &str = "\
Examples:
  remopt-jit demo.clif                          stock Cranelift beside remopt
  remopt-jit --run --target aarch64 demo.clif   execute the `; run:` lines under qemu
  remopt-jit --verify demo.clif                 prove each rewrite, test each function
  remopt-jit --emit summary dumps/              one line for each site in a folder
  remopt-jit explain 'u32 % 100 < 5'            the candidates and the winner

Exit status: 0 on success, 1 for a wrong result, 2 for bad usage or input.";

/// Shows, runs and verifies what the remopt pass does to divides in Cranelift IR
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

    /// Also show the functions that have no site
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    choices: Choices,

    /// Execute the `; run:` lines on the rewritten code, with your rights
    #[arg(long)]
    run: bool,

    /// How long one `; run:` line may take
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// Prove each rewrite, run its machine code against true division, and run each edited
    /// function before and after
    #[arg(long)]
    verify: bool,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Show the arithmetic, the candidates and the winner for an expression such as 'u32 % 95'
    Explain {
        /// TYPE, perhaps a numerator (x*y, x+1, x+y or x*d), an operator (%, /, /% or mod), a divisor
        /// (a number, d, d64, '1 << k' or '12 or 24'), and perhaps a comparison: 'i64 % 100 == 0'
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
    let matches = Arguments::command().version(&*version.leak()).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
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
        Some(Command::PatchCranelift { project }) => patch::patch_cranelift(&project, &mut console),
        Some(Command::Explain { expression }) => explain::explain(
            &expression.join(" "),
            &targets,
            &arguments.choices.options(),
            &mut console,
        ),
        None => Job {
            emit: arguments.emit.or((!arguments.run && !arguments.verify).then_some(Emit::Asm)),
            run: arguments.run.then(|| Duration::from_secs(arguments.timeout.into())),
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
