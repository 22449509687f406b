//! The loops on cores that this machine lacks, as `llvm-mca` models them.

use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use remopt::{Pass, Tune};

use crate::case::Case;
use crate::codegen::{self, Target};
use crate::contest::machine_code;
use crate::selection::Selection;
use crate::table::{self, Outcome};
use crate::{c, groups};

const ITERATIONS: usize = 50;

#[derive(Clone, Copy)]
struct Core {
    /// As LLVM spells it.
    name: &'static str,
    target: Target,
    /// Its own cost table, if it has one.
    tune: Option<Tune>,
}

const CORES: [Core; 7] = [
    Core { name: "cortex-a57", target: Target::Aarch64, tune: Some(Tune::CortexA57) },
    Core { name: "neoverse-n1", target: Target::Aarch64, tune: Some(Tune::NeoverseN1) },
    Core { name: "neoverse-v2", target: Target::Aarch64, tune: Some(Tune::NeoverseV2) },
    Core { name: "apple-m1", target: Target::Aarch64, tune: Some(Tune::AppleM1) },
    Core { name: "skylake", target: Target::X86_64, tune: None },
    Core { name: "icelake-server", target: Target::X86_64, tune: None },
    Core { name: "sapphirerapids", target: Target::X86_64, tune: Some(Tune::SapphireRapids) },
];

/// Models the cores whose name contains `named`.
pub fn run(named: &str, selection: &Selection) -> Result<()> {
    let cores: Vec<Core> = CORES.into_iter().filter(|core| core.name.contains(named)).collect();
    let names = CORES.map(|core| core.name).join(", ");
    ensure!(!cores.is_empty(), "no core has `{named}` in its name; they are {names}");
    let Some(mca) = c::find_tool(&["llvm-mca-22", "llvm-mca"]) else { return Ok(()) };
    let clang = if selection.no_c { None } else { c::clang() };
    let cases = selection.filter(groups::straight_line(&selection.divisors()));
    let mut rows = Vec::new();
    for core in cores.into_iter().filter(|_| !cases.is_empty()) {
        let isa = selection.isa(core.target)?;
        let cycles = |bodies: &[String]| cycles(mca, core.target.triple(), core.name, bodies);
        let cranelift = |pass: Option<&Pass>| {
            let body = |&case| codegen::main_loop(&machine_code(case, pass, &*isa)?, &*isa);
            cycles(&cases.iter().map(body).collect::<Result<Vec<_>>>()?)
        };
        let stock = cranelift(None)?;
        let c = clang.map(|clang| cycles(&clang_loops(clang, core, &cases)?)).transpose()?;
        for tune in [Tune::Generic].into_iter().chain(core.tune) {
            let ours = cranelift(Some(&Pass::new(&*isa).tune(tune)))?;
            let outcome = |i: usize| {
                let per_step = |cycles: &Vec<f64>| cycles[i] / cases[i].steps() as f64;
                let (stock, c) = (Some(per_step(&stock)), c.as_ref().map(per_step));
                Outcome { case: cases[i], ours: per_step(&ours), stock, c }
            };
            let table = if tune == Tune::Generic { "default table" } else { "its own table" };
            rows.push((format!("{}, {table}", core.name), (0..cases.len()).map(outcome).collect()));
        }
    }
    table::print("Other cores, modelled", "Cycles per step", &rows, selection.cases);
    Ok(())
}

fn clang_loops(clang: &str, core: Core, cases: &[Case]) -> Result<Vec<String>> {
    let file = tempfile::Builder::new().suffix(".c").tempfile()?;
    std::fs::write(&file, c::source(cases))?;
    let flags = ["-O3", "-ffreestanding", "-fno-unroll-loops", "-S", "-o", "-"];
    let (cpu, comment) =
        if core.target == Target::Aarch64 { ("-mcpu", "//") } else { ("-march", "#") };
    let assembly = c::output(
        Command::new(clang)
            .args(flags)
            .args([format!("--target={}", core.target.triple()), format!("{cpu}={}", core.name)])
            .args(c::SCALAR)
            .arg(file.path()),
    )?;
    let body = |function: &str| {
        let lines: Vec<&str> = function
            .lines()
            .map(|line| line.split(comment).next().unwrap_or_default().trim())
            .collect();
        let label = |line: &str| {
            line.rfind(".LBB").and_then(|at| {
                lines.iter().position(|each| each.strip_suffix(':') == Some(&line[at..]))
            })
        };
        let (start, end) = lines
            .iter()
            .enumerate()
            .rev()
            .find_map(|(end, line)| Some((label(line).filter(|&start| start < end)?, end)))?;
        let code =
            lines[start..=end].iter().filter(|line| !line.is_empty() && !line.starts_with('.'));
        Some(
            code.map(|line| {
                line.rfind(".LBB")
                    .map_or_else(|| format!("{line}\n"), |at| format!("{}.\n", &line[..at]))
            })
            .collect(),
        )
    };
    assembly
        .split("-- Begin function")
        .skip(1)
        .map(|function| body(function).context("clang's code has no loop"))
        .collect()
}

/// Modelled cycles per trip for each loop body.
pub fn cycles(mca: &str, triple: &str, core: &str, bodies: &[String]) -> Result<Vec<f64>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(
        &file,
        bodies
            .iter()
            .map(|body| format!("# LLVM-MCA-BEGIN\n{body}# LLVM-MCA-END\n"))
            .collect::<String>(),
    )?;
    let flags = [
        format!("-mtriple={triple}"),
        format!("-mcpu={core}"),
        format!("-iterations={ITERATIONS}"),
    ];
    let report = c::output(
        Command::new(mca).args(["-all-views=false", "-summary-view"]).args(flags).arg(file.path()),
    )?;
    let totals = report
        .lines()
        .filter_map(|line| line.strip_prefix("Total Cycles:")?.trim().parse::<f64>().ok());
    let all: Vec<f64> = totals.map(|total| total / ITERATIONS as f64).collect();
    ensure!(
        all.len() == bodies.len(),
        "llvm-mca reported on {} of {} loops",
        all.len(),
        bodies.len()
    );
    Ok(all)
}
