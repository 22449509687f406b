//! The suites that time loops on this machine.

use std::path::Path;

use anyhow::{Context as _, Result};
use remopt::{Pass, Strategy};

use crate::case::{Case, Known, Loop, WORDS, Wanted};
use crate::codegen::{self, Target};
use crate::contest::{Contestant, machine_code, measure};
use crate::groups::{self, Group, up_to_64_bits};
use crate::selection::Selection;
use crate::table::{self, Outcome, figure};
use crate::{c, clif};

const REMOPT: Contestant = Contestant::Remopt(Strategy::Auto);

/// No step of a chain takes under a quarter of ours, unless the compiler has removed it.
const FOLDED_BEYOND: f64 = 4.0;

/// The few cases of the trip-count table would otherwise fit inside one burst of noise.
const SHORT_RACE_REPEATS: usize = 20;

/// How often a case that is behind stock is timed again, to tell a loss from noise.
const RETRIALS: usize = 4;

fn every_case(selection: &Selection) -> Vec<Case> {
    let divisors = selection.divisors();
    selection.cases_of(&[up_to_64_bits(&divisors), groups::wide(&divisors)].concat())
}

/// Prints the loop that the pass and Cranelift make of each case.
pub fn print_assembly(selection: &Selection) -> Result<()> {
    let isa = selection.isa(Target::Native)?;
    for case in every_case(selection) {
        let code = machine_code(case, Some(&Pass::new(&*isa)), &*isa)?;
        println!("# {case}\n{}", codegen::main_loop(&code, &*isa)?);
    }
    Ok(())
}

/// Writes the loops as `loops.clif` and `loops.c`, for reading their assembly.
pub fn write_sources(folder: &Path, selection: &Selection) -> Result<()> {
    let cases = every_case(selection);
    let mut text = String::new();
    for (index, &case) in cases.iter().enumerate() {
        text += &format!("; {case}\n{}\n", clif::function(case, &format!("case{index}"))?);
    }
    let write = || {
        std::fs::create_dir_all(folder)?;
        std::fs::write(folder.join("loops.clif"), text)?;
        std::fs::write(folder.join("loops.c"), c::source(&cases))
    };
    write().with_context(|| format!("cannot write to {}", folder.display()))
}

/// Prints the table of one suite, against stock Cranelift and scalar C.
pub fn compare(title: &str, suite: fn(&[u128]) -> Vec<Group>, selection: &Selection) -> Result<()> {
    let c = if selection.no_c { Vec::new() } else { Contestant::c(false) };
    let rows = contest(suite(&selection.divisors()), &c, selection)?;
    table::print(title, "ns per step", &rows, selection.cases);
    Ok(())
}

pub fn vectorised(selection: &Selection) -> Result<()> {
    let c = if selection.no_c { Vec::new() } else { Contestant::c(true) };
    table::heading("Against C with vectorisation on", &["Cases", "Over C"]);
    for (name, outcomes) in contest(groups::sums_by_type(&selection.divisors()), &c, selection)? {
        if let Some(mean) = table::geometric_mean(outcomes.iter().filter_map(Outcome::over_c)) {
            println!("| {name} | {mean:.2} |");
        }
    }
    Ok(())
}

/// Looks for cases behind stock among many divisors.
pub fn sweep(selection: &Selection) -> Result<()> {
    let isa = selection.isa(Target::Native)?;
    let groups = up_to_64_bits(&selection.divisors_or(groups::many_divisors()));
    let mut rows = contest(groups, &[], selection)?;
    for _ in 0..RETRIALS {
        let outcomes = rows.iter_mut().flat_map(|(_, outcomes)| outcomes);
        let behind: Vec<&mut Outcome> = outcomes.filter(|outcome| outcome.is_behind()).collect();
        let cases: Vec<Case> = behind.iter().map(|outcome| outcome.case).collect();
        let again = measure(&cases, &[REMOPT, Contestant::Stock], &*isa)?;
        for (outcome, times) in behind.into_iter().zip(again) {
            outcome.ours = times[0].into_iter().fold(outcome.ours, f64::min);
            outcome.stock = times[1].into_iter().chain(outcome.stock).reduce(f64::min);
        }
    }
    let count: usize = rows.iter().map(|(_, outcomes)| outcomes.len()).sum();
    table::print(&format!("Sweep of {count} cases"), "ns per step", &rows, selection.cases);
    Ok(())
}

/// The trip count at which hoisting starts to pay.
pub fn short_loops(selection: &Selection) -> Result<()> {
    let isa = selection.isa(Target::Native)?;
    let trips = [1, 2, 3, 4, 5, 6, 8, 12, 16];
    let titles: Vec<String> =
        ["Type".into()].into_iter().chain(trips.map(|trips| trips.to_string())).collect();
    table::heading(
        "Hoisting over stock, by trip count of the sum loop",
        &titles.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    let cases = WORDS.map(|ty| {
        let case = Case::new(Loop::ShortSums, ty, 1000);
        trips.map(|trips| Case { known: Known::Invariant, trips, ..case })
    });
    let mut best = vec![[f64::INFINITY; 2]; cases.as_flattened().len()];
    for _ in 0..SHORT_RACE_REPEATS {
        let all = measure(cases.as_flattened(), &[Contestant::Hoisting, Contestant::Stock], &*isa)?;
        for (best, time) in best.as_flattened_mut().iter_mut().zip(all.into_iter().flatten()) {
            *best = best.min(time.context("a contestant has no time")?);
        }
    }
    for (ty, row) in WORDS.iter().zip(best.chunks(trips.len())) {
        let ratios: Vec<String> =
            row.iter().map(|[ours, stock]| figure(Some(stock / ours))).collect();
        println!("| {ty} | {} |", ratios.join(" | "));
    }
    Ok(())
}

/// Times all groups in one interleaved run.
fn contest(
    groups: Vec<Group>,
    c: &[Contestant],
    selection: &Selection,
) -> Result<Vec<(String, Vec<Outcome>)>> {
    let contestants = [&[REMOPT, Contestant::Stock], c].concat();
    let isa = selection.isa(Target::Native)?;
    let mut times = measure(&selection.cases_of(&groups), &contestants, &*isa)?.into_iter();
    let mut outcome = |case: Case| {
        let times = times.next().context("a case has no times")?;
        let ours = times[0].context("remopt has no time")?;
        let mut c = times[2..].iter().flatten().copied().reduce(f64::min);
        let may_fold = case.known == Known::Constant
            && matches!(case.kind, Loop::Lcg | Loop::Chain(Wanted::Quotient));
        if c.take_if(|c| may_fold && ours > FOLDED_BEYOND * *c).is_some() {
            println!("\nA C compiler folds `{case}` away, so it does not count against C.");
        }
        Ok(Outcome { case, ours, stock: times[1], c })
    };
    let row = |(name, cases): Group| {
        Ok((name, selection.filter(cases).into_iter().map(&mut outcome).collect::<Result<_>>()?))
    };
    groups.into_iter().map(row).collect()
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::settings::OptLevel;

    use super::*;

    #[test]
    fn clif_and_c_compute_the_same() {
        let groups = up_to_64_bits(&[7]);
        let cases: Vec<Case> = groups.into_iter().flat_map(|(_, cases)| cases).collect();
        let contestants = [REMOPT, Contestant::C { compiler: "cc", vectorised: false }];
        let isa = Target::Native.isa(OptLevel::Speed).unwrap();
        // `measure` fails if any results differ.
        let times = measure(&cases, &contestants, &*isa).unwrap();
        assert_eq!(times.iter().flatten().flatten().count(), 2 * cases.len());
    }
}
