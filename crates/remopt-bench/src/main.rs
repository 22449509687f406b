//! Benchmarks of remopt against Cranelift, C compilers and division libraries. Prints Markdown.

mod c;
mod case;
mod clif;
mod compile_time;
mod contest;
mod library;
mod loops;
mod model;
mod plot;
mod slices;
mod table;
mod timing;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Arguments {
    /// The suites to run [default: all]
    suites: Vec<Suite>,

    /// Also print every case
    #[arg(long)]
    cases: bool,

    /// Run only the loops whose name contains this, such as 'chain u32'
    #[arg(long, default_value = "")]
    only: String,

    /// Write the loops to this folder as CLIF and C, and run nothing
    #[arg(long, value_name = "FOLDER")]
    sources: Option<PathBuf>,

    /// Where the `plot` suite writes its SVG
    #[arg(long, default_value = "target/lcg.svg")]
    plot: PathBuf,

    /// The archive or folder of CLIF files for `compile-time`
    #[arg(long, default_value = "../shared/clif/sqlite.tar.xz")]
    corpus: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// Constant divisors against stock Cranelift, clang and gcc
    Constants,
    /// The same loops on aarch64, modelled by llvm-mca
    Model,
    /// Run-time divisors with hoisting
    Hoist,
    /// remopt-divisor against libdivide and other crates
    Library,
    /// remopt-divisor on arrays, against libdivide at each vector width
    Slices,
    /// The pass's share of compile time, and its growth
    CompileTime,
    /// Time against divisor on the paper's LCG
    Plot,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let view = table::View { cases: arguments.cases, only: &arguments.only };
    if let Some(folder) = &arguments.sources {
        return loops::write_sources(folder, view);
    }
    for suite in
        if arguments.suites.is_empty() { Suite::value_variants() } else { &arguments.suites }
    {
        match suite {
            Suite::Constants => loops::constants(view)?,
            Suite::Model => model::run(view)?,
            Suite::Hoist => loops::hoisted(view)?,
            Suite::Library => library::run()?,
            Suite::Slices => slices::run()?,
            Suite::CompileTime => compile_time::run(&arguments.corpus)?,
            Suite::Plot => plot::draw(&arguments.plot)?,
        }
    }
    Ok(())
}
