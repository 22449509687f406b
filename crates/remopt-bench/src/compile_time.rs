//! What the pass costs the compiler.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use walkdir::WalkDir;

use crate::codegen::Target;
use crate::{c, clif, table};

const ROUNDS: usize = 3;

pub fn run(corpus: &Path) -> Result<()> {
    if corpus.exists() {
        share(&read(corpus)?)?;
    } else {
        eprintln!("skipped: there is no corpus at {}; name one with --corpus", corpus.display());
    }
    growth()
}

fn read(corpus: &Path) -> Result<Vec<Function>> {
    let unpacked = tempfile::tempdir()?;
    if !corpus.is_dir() {
        c::output(Command::new("tar").arg("-xf").arg(corpus).arg("-C").arg(unpacked.path()))?;
    }
    let mut functions = Vec::new();
    let folder = if corpus.is_dir() { corpus } else { unpacked.path() };
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "clif") {
            let parse =
                || anyhow::Ok(cranelift_reader::parse_functions(&std::fs::read_to_string(&path)?)?);
            functions.extend(parse().with_context(|| format!("cannot read {}", path.display()))?);
        }
    }
    ensure!(!functions.is_empty(), "{} holds no CLIF function", corpus.display());
    Ok(functions)
}

fn time<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed(), result)
}

/// The verifier is off, as in a release build of a JIT, which makes Cranelift's time the least.
fn share(functions: &[Function]) -> Result<()> {
    table::heading(
        "Compile time",
        &["Target", "Functions", "Cranelift", "The pass", "Share", "Allocations without a divide"],
    );
    for target in [Target::X86_64, Target::Aarch64] {
        let isa = target.isa(OptLevel::Speed)?;
        let (mut compiling, mut rewriting, mut allocations) = (Duration::ZERO, Duration::ZERO, 0);
        let mut context = Context::new();
        for func in functions {
            let mut best = (Duration::MAX, Duration::MAX);
            for _ in 0..ROUNDS {
                context.clear();
                context.func = func.clone();
                let (rewrite, _) = time(|| remopt::optimize(&mut context.func, &*isa));
                let (compile, compiled) =
                    time(|| context.compile(&*isa, &mut ControlPlane::default()).is_ok());
                ensure!(compiled, "{} does not compile", func.name);
                best = (best.0.min(compile), best.1.min(rewrite));
            }
            (compiling, rewriting) = (compiling + best.0, rewriting + best.1);
            if !["urem", "srem", "udiv", "sdiv"]
                .iter()
                .any(|opcode| func.to_string().contains(opcode))
            {
                let mut func = func.clone();
                allocations +=
                    allocation_counter::measure(|| drop(remopt::optimize(&mut func, &*isa)))
                        .count_total;
            }
        }
        let percent = 100.0 * rewriting.div_duration_f64(compiling);
        println!(
            "| {} | {} | {compiling:.2?} | {rewriting:.1?} | {percent:.2}% | {allocations} |",
            isa.triple().architecture,
            functions.len()
        );
    }
    Ok(())
}

fn growth() -> Result<()> {
    table::heading(
        "Growth within one function",
        &["Sites", "Time", "Per site", "Peak memory per site"],
    );
    let isa = Target::X86_64.isa(OptLevel::Speed)?;
    for sites in [10_000, 30_000, 100_000] {
        let func = chain_of_sites(sites)?;
        let (best, bytes) = best_run(&func, &*isa);
        println!(
            "| {sites} | {best:.0?} | {:.1?} | {} bytes |",
            best / sites,
            bytes / u64::from(sites)
        );
    }
    Ok(())
}

fn best_run(func: &Function, isa: &dyn TargetIsa) -> (Duration, u64) {
    let run = |mut func: Function| {
        let mut elapsed = Duration::ZERO;
        let peak =
            allocation_counter::measure(|| elapsed = time(|| remopt::optimize(&mut func, isa)).0)
                .bytes_max;
        (elapsed, peak)
    };
    (0..ROUNDS).map(|_| run(func.clone())).min().unwrap_or_default()
}

/// Divisors repeat too rarely for any plan to be reused.
fn chain_of_sites(sites: u32) -> Result<Function> {
    let site = |index: u32| {
        let (x, d, mixed, next) = (3 * index, 3 * index + 1, 3 * index + 2, 3 * index + 3);
        format!(
            "v{d} = iconst.i32 {}\nv{mixed} = iadd v{x}, v0\nv{next} = urem v{mixed}, v{d}\n",
            index % 10_000 + 3
        )
    };
    let body: String = (0..sites).map(site).collect();
    let text = format!(
        "function %sites(i32) -> i32 {{\nblock0(v0: i32):\n{body}return v{}\n}}",
        3 * sites
    );
    clif::parse(&text)
}
