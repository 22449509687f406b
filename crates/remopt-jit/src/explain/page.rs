//! Prints the arithmetic, the candidates and the winner.

use std::io::{self, Write};
use std::time::Duration;

use remopt::Plan;
use remopt_core::plan::{Candidate, Cost, survey};

use super::parse::{Reading, parse};
use super::premises::premises;
use super::proof::prove;
use super::{arithmetic, program};
use crate::compile::Options;
use crate::console::{Console, Status};
use crate::error::printable;
use crate::input::Source;
use crate::rejection;
use crate::target::Target;
use crate::view::asm;
use crate::view::facts::{Depth, gather};

/// The proofs of all targets share this, so that an answer comes within two seconds.
const PROOF_TIME: Duration = Duration::from_millis(1200);

pub(crate) fn explain(
    text: &str,
    targets: &[Target],
    options: &Options,
    console: &mut Console,
) -> io::Result<()> {
    let Err(error) = write(text, targets, options, console) else {
        return Ok(());
    };
    match error.downcast::<io::Error>() {
        Ok(error) => return Err(error),
        Err(why) => console
            .fail(Status::BadInput, format_args!("cannot explain '{}': {why}", printable(text))),
    }
    Ok(())
}

fn write(
    text: &str,
    targets: &[Target],
    options: &Options,
    console: &mut Console,
) -> anyhow::Result<()> {
    let Reading { expression, assumptions } = parse(text)?;
    let source = Source::parse("explain", program::clif(&expression).as_bytes())?;
    let options = &Options { hoist: options.hoist.or(Some(true)), ..*options };
    let all = gather(&source, targets, options, Depth::CompileSites)?;
    if let Some(fault) = all.iter().find_map(|facts| facts.fault.as_ref()) {
        anyhow::bail!("{}", fault.message);
    }
    let setting =
        if expression.is_chain() { ", in a loop where x is the previous result" } else { "" };
    writeln!(console.out, "{expression}{setting}")?;
    assumptions.iter().try_for_each(|sentence| writeln!(console.out, "{sentence}"))?;
    let mut stated = None;
    for (target, facts) in targets.iter().zip(all) {
        let isa = options.isa(target, &[])?;
        let mut pass = options.pass(&*isa);
        let report = pass.run(&mut source.functions[0].func.clone());
        rejection::report(&source, &source.functions[0], target, report.rejection(), console);
        let left = facts.divides().iter().find_map(|site| site.reason.clone());
        let Some(plan) =
            report.sites().iter().chain(report.quotients()).flat_map(|site| site.plans()).next()
        else {
            let why = left.unwrap_or_default();
            console.result(format_args!("On {target} no method applies: {why}."))?;
            continue;
        };
        let (question, stock, table) = (plan.question, plan.stock, pass.table());
        let winner = Some(Candidate::clone(&plan.candidate)).filter(|_| left.is_none());
        let out = &mut console.out;
        // A target may get other guards, and so other premises.
        let given = givens(plan);
        if stated.replace(given.clone()).is_none_or(|earlier| earlier != given) {
            writeln!(out, "\n{given}")?;
            arithmetic::write(&question, out)?;
        }
        writeln!(
            out,
            "\nOn {target}, in modelled cycles:\n\n  {:<64}{:>8}{:>12}{:>8}",
            "candidate", "latency", "throughput", "score"
        )?;
        match stock {
            Some(cost) => row(out, winner.is_none(), "stock Cranelift", cost)?,
            None => writeln!(out, "  stock Cranelift does not compile this")?,
        }
        candidates(out, survey(&question, table), winner.as_ref())?;
        if let Some(winner) = &winner {
            let proof = prove(&question, &winner.recipe, PROOF_TIME / targets.len() as u32);
            if proof.is_wrong {
                console.status = Status::WrongResult;
            }
            writeln!(out, "\nThe winner is {winner}, {}:\n", proof.text)?;
            winner.recipe.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))?;
            if winner.cost.set_up > 0.0 {
                let cycles = winner.cost.set_up;
                writeln!(
                    out,
                    "\nThe steps on invariant values alone run ahead of the loop, in about {cycles:.0} cycles."
                )?;
            }
        }
        left.iter()
            .try_for_each(|reason| writeln!(out, "\nThe winner is stock Cranelift: {reason}."))?;
        writeln!(out, "\n{}", asm::columns(&facts).join("\n"))?;
    }
    Ok(())
}

fn givens(plan: &Plan) -> String {
    let guards = match plan.is_guarded {
        true => "\nGuards send other operands to a slower sequence.",
        false => "",
    };
    let clauses = premises(&plan.question).join("\n  ");
    format!("The sequences below are right only where:\n  {clauses}{guards}")
}

fn row(out: &mut impl Write, wins: bool, name: &str, cost: Cost) -> io::Result<()> {
    writeln!(
        out,
        "{} {name:<64}{:>8.2}{:>12.2}{:>8.2}",
        if wins { '*' } else { ' ' },
        cost.latency,
        cost.throughput,
        cost.score()
    )
}

type Survey = Vec<(&'static str, Result<Vec<Candidate>, remopt_core::plan::Decline>)>;

/// The candidates by score, each name once, and then the methods that declined.
fn candidates(out: &mut impl Write, survey: Survey, winner: Option<&Candidate>) -> io::Result<()> {
    let wins = |candidate: &Candidate| {
        winner.is_some_and(|winner| {
            winner.recipe == candidate.recipe && winner.to_string() == candidate.to_string()
        })
    };
    let mut offered: Vec<&Candidate> =
        survey.iter().filter_map(|(_, offers)| offers.as_ref().ok()).flatten().collect();
    offered.sort_by(|a, b| a.cost.score().total_cmp(&b.cost.score()));
    let mut shown: Vec<(String, bool)> = Vec::new();
    for candidate in offered {
        let line = (candidate.to_string(), wins(candidate));
        if !shown.iter().any(|(name, won)| *name == line.0 && (*won || !line.1)) {
            row(out, line.1, &line.0, candidate.cost)?;
            shown.push(line);
        }
    }
    for (method, offers) in &survey {
        offers.as_ref().err().map_or(Ok(()), |why| writeln!(out, "  {method} declines: {why}"))?;
    }
    Ok(())
}
