//! The measured loops: by constants, and by hoisted divisors.

use std::path::Path;

use anyhow::{Context as _, Result};
use remopt_core::arith::bits::IntType;
use remopt_jit::compile::Options;

use crate::case::{Case, DIVISORS, Loop, Test, WORDS, signed, unsigned};
use crate::contest::{Contestant, measure};
use crate::table::{self, Outcome, View, figure};
use crate::{c, clif};

const NARROW: [IntType; 4] = [unsigned(8), signed(8), unsigned(16), signed(16)];
const CHAIN_AND_SUM: [Loop; 2] = [Loop::Chain, Loop::Sum];

/// No step of an LCG takes under three cycles, and ours takes up to twelve.
const FOLDED_BEYOND: f64 = 4.0;

/// The few cases of the trip-count table would otherwise fit inside one burst of noise.
const SHORT_RACE_REPEATS: usize = 20;

fn count_and_pick(tests: &[Test]) -> Vec<Loop> {
    tests.iter().flat_map(|&test| [Loop::Count(test), Loop::Pick(test)]).collect()
}

fn constant_groups() -> [(&'static str, Vec<Case>); 10] {
    let primes = [1_000_000_007, (1 << 61) - 1, u64::MAX - 58];
    [
        ("u32, chain and sum", Case::all(&CHAIN_AND_SUM, &WORDS[..1], &DIVISORS)),
        ("i32, chain and sum", Case::all(&CHAIN_AND_SUM, &WORDS[1..2], &DIVISORS)),
        ("8 and 16 bits, chain and sum", Case::all(&CHAIN_AND_SUM, &NARROW, &DIVISORS)),
        ("64 bits, chain and sum", Case::all(&CHAIN_AND_SUM, &WORDS[2..], &DIVISORS)),
        ("u128, chain and sum", Case::all(&CHAIN_AND_SUM, &[unsigned(128)], &DIVISORS)),
        ("`a * b % p` in 128 bits", Case::all(&[Loop::MulMod], &[unsigned(64)], &primes)),
        ("`== 0`, count and pick", Case::all(&count_and_pick(&[Test::Zero]), &WORDS, &DIVISORS)),
        (
            "`== r` and `< r`, count and pick",
            Case::all(&count_and_pick(&[Test::EqualsHalf, Test::BelowHalf]), &WORDS, &DIVISORS),
        ),
        ("lcg, u32 and i32", Case::all(&[Loop::Lcg], &WORDS[..2], &DIVISORS)),
        (
            "digits, u32 and u64",
            Case::all(&[Loop::Digits], &[unsigned(32), unsigned(64)], &[10, 100]),
        ),
    ]
}

/// Writes the loops as `loops.clif` and `loops.c`, for reading their assembly.
pub fn write_sources(folder: &Path, view: View<'_>) -> Result<()> {
    let cases = view.select(constant_groups().into_iter().flat_map(|(_, cases)| cases).collect());
    let mut text = String::new();
    for (index, &case) in cases.iter().enumerate() {
        text += &format!("; {case}\n{}\n", clif::function(case, &format!("case{index}"))?);
    }
    std::fs::create_dir_all(folder)?;
    std::fs::write(folder.join("loops.clif"), text)?;
    Ok(std::fs::write(folder.join("loops.c"), c::source(&cases))?)
}

pub fn constants(view: View<'_>) -> Result<()> {
    table::print(
        "Constant divisors",
        "ns per step",
        &contest(constant_groups(), Options::default(), false, view)?,
        view,
    );

    let sums = NARROW
        .into_iter()
        .chain(WORDS)
        .map(|ty| (format!("{ty}, sum"), Case::all(&[Loop::Sum], &[ty], &DIVISORS)));
    table::heading("Against C with vectorisation on", &["Cases", "Over C"]);
    for (name, outcomes) in contest(sums, Options::default(), true, view)? {
        let ratios = outcomes.iter().filter_map(|outcome| Some(outcome.c? / outcome.ours));
        table::geometric_mean(ratios)
            .into_iter()
            .for_each(|mean| println!("| {name} | {mean:.2} |"));
    }
    Ok(())
}

pub fn hoisted(view: View<'_>) -> Result<()> {
    let options = Options { hoist: Some(true), ..Options::default() };
    let at_run_time = |cases: Vec<Case>| {
        cases.into_iter().map(|case| Case { constant: false, ..case }).collect::<Vec<_>>()
    };
    let values = WORDS.map(|ty| {
        (format!("{ty}, chain and sum"), at_run_time(Case::all(&CHAIN_AND_SUM, &[ty], &DIVISORS)))
    });
    let tests = (
        "`== 0`, count and pick".into(),
        at_run_time(Case::all(&count_and_pick(&[Test::Zero]), &WORDS, &DIVISORS)),
    );
    table::print(
        "Hoisted divisors",
        "ns per step",
        &contest(values.into_iter().chain([tests]), options, false, view)?,
        view,
    );

    let trips = [1, 2, 3, 4, 5, 6, 8, 12, 16];
    let titles: Vec<String> =
        ["Type".into()].into_iter().chain(trips.map(|trips| trips.to_string())).collect();
    table::heading(
        "Hoisting over stock, by trip count of the sum loop",
        &titles.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    let cases = WORDS.map(|ty| {
        trips.map(|trips| Case { kind: Loop::ShortSums, ty, divisor: 1000, constant: false, trips })
    });
    let mut best = vec![[f64::INFINITY; 2]; cases.as_flattened().len()];
    for _ in 0..SHORT_RACE_REPEATS {
        let all = measure(cases.as_flattened(), &[Contestant::Remopt(options), Contestant::Stock])?;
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
    groups: impl IntoIterator<Item = (impl ToString, Vec<Case>)>,
    options: Options,
    vectorised: bool,
    view: View<'_>,
) -> Result<Vec<(String, Vec<Outcome>)>> {
    let groups: Vec<(String, Vec<Case>)> =
        groups.into_iter().map(|(name, cases)| (name.to_string(), view.select(cases))).collect();
    let all: Vec<Case> = groups.iter().flat_map(|(_, cases)| cases.clone()).collect();
    let contestants =
        [vec![Contestant::Remopt(options), Contestant::Stock], Contestant::c(vectorised)].concat();
    let mut times = measure(&all, &contestants)?.into_iter();
    let mut outcome = |case: Case| {
        let times = times.next().context("a case has no times")?;
        let ours = times[0].context("remopt has no time")?;
        let mut c = times[2..].iter().flatten().copied().reduce(f64::min);
        if c.take_if(|c| case.kind == Loop::Lcg && ours > FOLDED_BEYOND * *c).is_some() {
            println!("\nA C compiler folds `{case}` away, so it does not count against C.");
        }
        Ok(Outcome { case, ours, stock: times[1], c })
    };
    groups
        .into_iter()
        .map(|(name, cases)| {
            Ok((name, cases.into_iter().map(&mut outcome).collect::<Result<_>>()?))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clif_and_c_compute_the_same() {
        let tests = count_and_pick(&[Test::Zero, Test::EqualsHalf, Test::BelowHalf]);
        let mut cases = Case::all(
            &[&CHAIN_AND_SUM[..], &tests].concat(),
            &[signed(8), unsigned(32), signed(64)],
            &[7],
        );
        cases.extend(Case::all(&[Loop::Lcg], &[signed(32)], &[95, 1_000_000_007]));
        cases.extend(Case::all(&[Loop::MulMod, Loop::Digits], &[unsigned(64)], &[10]));
        let contestants = [
            Contestant::Remopt(Options::default()),
            Contestant::C { compiler: "cc", vectorised: false },
        ];
        // `measure` fails if any results differ.
        assert_eq!(
            measure(&cases, &contestants).unwrap().iter().flatten().flatten().count(),
            2 * cases.len()
        );
    }
}
