//! Benchmarks of remopt against Cranelift, C compilers and division libraries. Prints Markdown.

mod back_ends;
mod c;
mod case;
mod clif;
mod codegen;
mod compile_time;
mod contest;
mod data;
mod groups;
mod library;
mod loops;
mod model;
mod plot;
#[path = "../../remopt-jit/src/measure/race.rs"]
mod race;
mod selection;
mod slices;
mod svg;
mod table;
mod timing;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::selection::Selection;

#[derive(Parser)]
struct Arguments {
    /// The suites to run [default: all]
    suites: Vec<Suite>,

    #[command(flatten)]
    selection: Selection,

    /// Model only the cores whose name contains this, such as 'apple'
    #[arg(long, value_name = "TEXT", default_value = "")]
    core: String,

    /// Write the loops to this folder as CLIF and C, and run nothing
    #[arg(long, value_name = "FOLDER")]
    sources: Option<PathBuf>,

    /// Print the assembly of the loops after the pass, and run nothing
    #[arg(long, conflicts_with = "sources")]
    assembly: bool,

    /// Where the `plot` suite writes its SVG
    #[arg(long, default_value = "target/lcg.svg")]
    plot: PathBuf,

    /// The archive or folder of CLIF files for `compile-time`
    #[arg(long, default_value = "../shared/clif/sqlite.tar.xz")]
    corpus: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// Remainders by constants, against stock Cranelift, clang and gcc
    Constants,
    /// Tests on remainders by constants
    Tests,
    /// Quotients by constants, alone and with their remainders
    Quotients,
    /// Divisors that are invariant in a loop
    Hoist,
    /// The trip count at which hoisting pays
    Trips,
    /// Divides of 128 bits, against C's __int128
    Wide,
    /// Sums of remainders against vectorised C
    Vectorised,
    /// Many divisors, to find every case that is behind stock Cranelift
    Sweep,
    /// Loops on Arm and Intel cores, modelled by llvm-mca
    Model,
    /// Loops on riscv64 and s390x cores, modelled by llvm-mca
    BackEnds,
    /// Loops in Pulley's interpreter
    Pulley,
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
    let selection = &arguments.selection;
    if let Some(folder) = &arguments.sources {
        return loops::write_sources(folder, selection);
    }
    if arguments.assembly {
        return loops::print_assembly(selection);
    }
    for suite in
        if arguments.suites.is_empty() { Suite::value_variants() } else { &arguments.suites }
    {
        match suite {
            Suite::Constants => loops::compare("Remainders", groups::remainders, selection)?,
            Suite::Tests => loops::compare("Tests", groups::tests, selection)?,
            Suite::Quotients => loops::compare("Quotients", groups::quotients, selection)?,
            Suite::Hoist => loops::compare("Run-time divisors", groups::run_time, selection)?,
            Suite::Trips => loops::short_loops(selection)?,
            Suite::Wide => loops::compare("128 bits", groups::wide, selection)?,
            Suite::Vectorised => loops::vectorised(selection)?,
            Suite::Sweep => loops::sweep(selection)?,
            Suite::Model => model::run(&arguments.core, selection)?,
            Suite::BackEnds => back_ends::model(&arguments.core, selection)?,
            Suite::Pulley => back_ends::pulley(selection)?,
            Suite::Library => library::run()?,
            Suite::Slices => slices::run()?,
            Suite::CompileTime => compile_time::run(&arguments.corpus)?,
            Suite::Plot => plot::draw(&arguments.plot)?,
        }
    }
    Ok(())
}
