//! The aarch64 loops as `llvm-mca` models them.

use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use remopt::Tune;
use remopt_jit::compile::{Options, compile};
use remopt_jit::disassemble::instructions;
use remopt_jit::target::Target;

use crate::case::{Case, DIVISORS, Loop, Test, UNROLL, WORDS};
use crate::table::{self, Outcome, View};
use crate::{c, clif};

const ITERATIONS: usize = 100;

const CORES: [(&str, Tune); 4] = [
    ("cortex-a57", Tune::CortexA57),
    ("neoverse-n1", Tune::NeoverseN1),
    ("neoverse-v2", Tune::NeoverseV2),
    ("apple-m1", Tune::AppleM1),
];

pub fn run(view: View<'_>) -> Result<()> {
    let Some(mca) = c::find_tool(&["llvm-mca-22", "llvm-mca"]) else { return Ok(()) };
    let kinds = [
        Loop::Chain,
        Loop::Sum,
        Loop::Pick(Test::Zero),
        Loop::Pick(Test::EqualsHalf),
        Loop::Pick(Test::BelowHalf),
    ];
    let cases = view.select(Case::all(&kinds, &WORDS, &DIVISORS));
    let stock = cranelift_loops(&cases, None)?;
    let mut groups = Vec::new();
    for (core, own) in CORES {
        let stock = cycles(mca, core, &stock)?;
        let c = c::clang()
            .map(|clang| cycles(mca, core, &clang_loops(clang, core, &cases)?))
            .transpose()?;
        for tune in [Tune::Generic, own] {
            let ours = cycles(mca, core, &cranelift_loops(&cases, Some(tune))?)?;
            let outcome = |i: usize| Outcome {
                case: cases[i],
                ours: ours[i],
                stock: Some(stock[i]),
                c: c.as_ref().map(|c| c[i]),
            };
            let table = if tune == Tune::Generic { "default table" } else { "its own table" };
            groups.push((format!("{core}, {table}"), (0..cases.len()).map(outcome).collect()));
        }
    }
    table::print("aarch64, modelled", "Cycles per step", &groups, view);
    Ok(())
}

/// The body of each case's loop, with the pass if a table is given.
fn cranelift_loops(cases: &[Case], tune: Option<Tune>) -> Result<Vec<String>> {
    let isa = Options::default().isa(&Target::aarch64(), &[])?;
    let body = |&case: &Case| {
        let mut func = clif::function(case, "case")?;
        tune.map(|tune| remopt::Pass::new(&*isa).tune(tune).run(&mut func));
        let all = instructions(&compile(func, &*isa)?, &*isa)?;
        let span = all.iter().find_map(|each| {
            Some(each.target.filter(|&target| target < each.offset)?..=each.offset)
        });
        let span = span.context("there is no loop")?;
        let inside = all.iter().filter(|each| span.contains(&each.offset));
        Ok(inside
            .map(|each| {
                format!("{} {}{}\n", each.mnemonic, each.operands, each.target.map_or("", |_| "."))
            })
            .collect())
    };
    cases.iter().map(body).collect()
}

fn clang_loops(clang: &str, core: &str, cases: &[Case]) -> Result<Vec<String>> {
    let file = tempfile::Builder::new().suffix(".c").tempfile()?;
    std::fs::write(&file, c::source(cases))?;
    let flags = [
        "--target=aarch64-linux-gnu",
        "-O3",
        "-ffreestanding",
        "-fno-unroll-loops",
        "-S",
        "-o",
        "-",
    ];
    let assembly = c::output(
        Command::new(clang)
            .args(flags)
            .arg(format!("-mcpu={core}"))
            .args(c::SCALAR)
            .arg(file.path()),
    )?;
    let body = |function: &str| {
        let lines: Vec<&str> = function
            .lines()
            .map(|line| line.split("//").next().unwrap_or_default().trim())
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

/// Modelled cycles per step for each loop body.
fn cycles(mca: &str, core: &str, bodies: &[String]) -> Result<Vec<f64>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(
        &file,
        bodies
            .iter()
            .map(|body| format!("# LLVM-MCA-BEGIN\n{body}# LLVM-MCA-END\n"))
            .collect::<String>(),
    )?;
    let flags = [format!("-mcpu={core}"), format!("-iterations={ITERATIONS}")];
    let report = c::output(
        Command::new(mca)
            .args(["-mtriple=aarch64", "-all-views=false", "-summary-view"])
            .args(flags)
            .arg(file.path()),
    )?;
    let totals = report
        .lines()
        .filter_map(|line| line.strip_prefix("Total Cycles:")?.trim().parse::<f64>().ok());
    let all: Vec<f64> = totals.map(|total| total / (ITERATIONS * UNROLL) as f64).collect();
    ensure!(
        all.len() == bodies.len(),
        "llvm-mca reported on {} of {} loops",
        all.len(),
        bodies.len()
    );
    Ok(all)
}
