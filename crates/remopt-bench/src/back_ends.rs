//! The loops on Cranelift's other back ends: modelled for riscv64 and s390x, and timed for Pulley.

use anyhow::{Context as _, Result, anyhow};
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use remopt::Pass;
use remopt_jit::compile::{Options, compile};
use remopt_jit::disassemble::{Instruction, instructions};
use remopt_jit::exec::{Image, Interpreted};

use crate::case::{Case, Known, Loop};
use crate::data::{self, STEPS};
use crate::selection::Selection;
use crate::table::{self, Outcome};
use crate::timing::{self, Task};
use crate::{c, clif, codegen, groups, model};

/// Each core as LLVM spells it, and its target with the extensions that change a recipe's cost.
const CORES: [(&str, &str); 6] = [
    ("sifive-u74", "riscv64"),
    ("sifive-p550", "riscv64"),
    ("sifive-p550", "riscv64 has_zba has_zbb"),
    ("sifive-p670", "riscv64 has_zba has_zbb has_zbs"),
    ("spacemit-x60", "riscv64 has_zba has_zbb has_zbs has_zicond"),
    ("z14", "s390x"),
];

const CALLS_PER_ROUND: usize = 4;
const ROUNDS_PER_VISIT: usize = 4;

fn isa(target: &str, selection: &Selection) -> Result<OwnedTargetIsa> {
    let options = Options { opt_level: Some(selection.opt_level), ..Options::default() };
    let target = target.parse().map_err(|why: String| anyhow!(why))?;
    options.isa(&target, &["enable_verifier=false".into()])
}

/// The case as stock Cranelift gets it, and after the pass.
fn versions(case: Case, pass: &mut Pass) -> Result<[Function; 2]> {
    let stock = clif::function(case, "stock")?;
    let mut ours = clif::function(case, "ours")?;
    pass.run(&mut ours);
    Ok([stock, ours])
}

/// Models the cores whose name or target contains `named`.
pub fn model(named: &str, selection: &Selection) -> Result<()> {
    let Some(mca) = c::find_tool(&["llvm-mca-22"]) else { return Ok(()) };
    let divisors = selection.divisors();
    let mut cases = selection.cases_of(&groups::up_to_64_bits(&divisors));
    // The models follow no branch, and know nothing of a run-time divisor's value.
    cases.retain(|case| {
        !matches!(case.kind, Loop::Branch | Loop::HintedBranch | Loop::Digits)
            && (case.known == Known::Constant || case.divisor == divisors[0])
    });
    let mut rows = Vec::new();
    for (core, target) in CORES.into_iter().filter(|_| !cases.is_empty()) {
        let name = format!("{core}, {target}");
        if !name.contains(named) {
            continue;
        }
        let isa = isa(target, selection)?;
        let (mut pass, mut bodies) = (Pass::new(&*isa), Vec::new());
        for &case in &cases {
            for func in versions(case, &mut pass)? {
                bodies.push(loop_body(func, &*isa).with_context(|| format!("in `{case}`"))?);
            }
        }
        let cycles = model::cycles(mca, &isa.triple().to_string(), core, &bodies)?;
        let outcome = |(&case, &[stock, ours]): (&Case, &[f64; 2])| {
            let steps = case.steps() as f64;
            Outcome { case, ours: ours / steps, stock: Some(stock / steps), c: None }
        };
        rows.push((name, cases.iter().zip(cycles.as_chunks().0).map(outcome).collect()));
    }
    table::print("riscv64 and s390x, modelled", "Cycles per step", &rows, selection.cases);
    Ok(())
}

/// The assembly of the first loop to close that multiplies or loads. Set-up may hold one before it,
/// which counts a divisor's zeros.
fn loop_body(func: Function, isa: &dyn TargetIsa) -> Result<String> {
    let all = instructions(&compile(func, isa)?, isa)?;
    let loops = all.iter().enumerate().filter_map(|(end, branch)| {
        let start = all[..end].iter().position(|each| Some(each.offset) == branch.target)?;
        Some(&all[start..=end])
    });
    let works = |each: &Instruction| each.operands.contains('(') || each.mnemonic.starts_with('m');
    let bodies = loops.filter(|body| body.iter().any(works));
    let line = |Instruction { mnemonic, operands, target, .. }: &Instruction| match target {
        Some(_) => format!("{mnemonic} {operands}.\n"),
        None if mnemonic == "trap" => String::new(),
        None if operands == "trap" => format!("{mnemonic} .\n"),
        // A constant from the pool is loaded through the register that receives it.
        None if let Some((register, _)) = operands.split_once(", =") => {
            format!("{mnemonic} {register}, 0({register})\n")
        }
        None => format!("{mnemonic} {operands}\n"),
    };
    codegen::long_running(bodies.map(|body| body.iter().map(line).collect()).collect())
}

/// Times the loops that the pass changes in Pulley's interpreter.
pub fn pulley(selection: &Selection) -> Result<()> {
    let isa = isa("pulley64", selection)?;
    let (divisors, mut pass) = (selection.divisors(), Pass::new(&*isa));
    let mut rows = Vec::new();
    for (name, suite) in groups::UP_TO_64_BITS {
        let all = selection.cases_of(&suite(&divisors));
        let (mut cases, mut programs) = (Vec::new(), Vec::new());
        for &case in &all {
            let both = versions(case, &mut pass)?;
            if both[0].dfg == both[1].dfg {
                continue;
            }
            cases.push(case);
            let mut image = Image::new(isa.clone());
            let [stock, ours] = both.map(|func| image.define_callable(func));
            programs.push((Interpreted::new(&image)?, [stock?, ours?], data::numerators(case)));
        }
        let races = cases.iter().zip(&programs).map(|(case, (code, entries, data))| {
            let address = data.as_ptr().expose_provenance() as u128;
            let calls = [[address, STEPS.into(), case.divisor, 0]; CALLS_PER_ROUND];
            let task = |entry| -> Task<'_> {
                Box::new(move || {
                    code.call(entry, calls.as_flattened()).expect("no loop traps")[0] as u64
                })
            };
            entries.map(task).into()
        });
        let times = timing::race(&races.collect::<Vec<_>>(), ROUNDS_PER_VISIT)
            .map_err(|index| anyhow!("the results of `{}` disagree", cases[index]))?;
        let steps = STEPS as f64 * CALLS_PER_ROUND as f64;
        let outcome = |(&case, times): (&Case, Vec<f64>)| Outcome {
            case,
            ours: times[1] / steps,
            stock: Some(times[0] / steps),
            c: None,
        };
        let name = format!("{name}: {} of {} changed", cases.len(), all.len());
        rows.push((name, cases.iter().zip(times).map(outcome).collect()));
    }
    table::print("Pulley", "ns per step", &rows, selection.cases);
    Ok(())
}
