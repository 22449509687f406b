//! Prints the arithmetic, the candidates and the winner.

use std::io::{self, Write};

use num_bigint::BigUint;
use remopt_core::check::{Verdict, check};
use remopt_core::plan::Cost;
use remopt_core::plan::{Candidate, survey};
use remopt_core::question::{Question, Shape};

use super::{expression, program};
use crate::compile::Options;
use crate::console::{Console, Status};
use crate::error::printable;
use crate::input::Source;
use crate::rejection;
use crate::target::Target;
use crate::verify::extent;
use crate::view::asm;
use crate::view::facts::{Depth, gather};

pub(crate) fn explain(
    text: &str,
    targets: &[Target],
    options: &Options,
    console: &mut Console,
) -> io::Result<()> {
    let Err(error) = write(text, &Target::or_both(targets), options, console) else {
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
    let source = Source::parse("explain", program::clif(&expression::parse(text)?).as_bytes())?;
    let options = &Options { hoist: options.hoist.or(Some(true)), ..*options };
    let all = gather(&source, targets, options, Depth::CompileSites)?;
    if let Some(fault) = all.iter().find_map(|facts| facts.fault.as_ref()) {
        anyhow::bail!("{}", fault.message);
    }
    for (index, (target, facts)) in targets.iter().zip(all).enumerate() {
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
        if index == 0 {
            arithmetic(&question, &mut console.out)?;
        }

        let out = &mut console.out;
        writeln!(
            out,
            "\nOn {target}, in estimated cycles:\n\n  {:<64}{:>8}{:>12}{:>8}",
            "candidate", "latency", "throughput", "score"
        )?;
        match stock {
            Some(cost) => row(out, winner.is_none(), "stock Cranelift", cost)?,
            None => writeln!(out, "  stock Cranelift does not compile this")?,
        }
        candidates(out, survey(&question, table), winner.as_ref())?;
        if let Some(winner) = &winner {
            let verdict = match check(&question, &winner.recipe) {
                Verdict::Proved
                    if question.divisor.as_constant().is_some()
                        && question.shape == Shape::Plain =>
                {
                    "which the checker proves for every numerator".into()
                }
                Verdict::Proved => format!("which is {}", extent(&question)),
                Verdict::Undecided => "which the checker cannot decide".into(),
                Verdict::Wrong(found) => {
                    console.status = Status::WrongResult;
                    format!("which is WRONG for {}", question.ty.show(found.numerator))
                }
            };
            writeln!(out, "\nThe winner is {winner}, {verdict}:\n")?;
            winner.recipe.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))?;
            if plan.is_guarded {
                writeln!(out, "\nGuards send operands outside these ranges to a slower sequence.")?;
            }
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

/// The paper's fraction at `F = 2N` and at the least `F`. At 128 bits these exceed machine words.
fn arithmetic(question: &Question, out: &mut impl Write) -> io::Result<()> {
    let ty = question.ty;
    let Some(d) = question.divisor.as_constant().map(|bits| ty.magnitude(bits)) else {
        let (low, high) = question.divisor.range(ty.width).ends(ty.signed);
        let (low, high) = (ty.show(low), ty.show(high));
        return writeln!(out, "{question}\n\n  d is known only at run time, in {low}..={high}");
    };
    let (low, high) = question.range.ends(ty.signed);
    let largest = ty.magnitude(low).max(high);
    writeln!(out, "{question}\n\n  d = {d}\n  N = {largest}, the largest |n|")?;
    if d.is_power_of_two() {
        return writeln!(
            out,
            "\nd is a power of two, so the least F is {} and the reciprocal is c = 1: a mask is exact.",
            d.ilog2()
        );
    }
    let fraction = |bits: u32| {
        let m = BigUint::from(1u8) << bits;
        let c = &m / d + 1u8;
        let e = &c * d - &m;
        (&e * largest, m, c, e)
    };
    let exact = |&bits: &u32| matches!(fraction(bits), (error, m, ..) if error < m);
    let least = (1..2 * ty.width).find(exact).unwrap_or(2 * ty.width);
    for (bits, title) in [(2 * ty.width, "twice the width"), (least, "the least F that is exact")] {
        let (error, m, c, e) = fraction(bits);
        writeln!(
            out,
            "\nF = {bits}, {title}:\n  reciprocal  c = ceil(2^F / d) = {c}\n  excess      e = c*d - 2^F = {e}"
        )?;
        writeln!(out, "  exact, as   e*N = {error} < 2^F = {m}")?;
    }
    Ok(())
}
