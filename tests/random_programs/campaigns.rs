//! The tests of the shapes, and of the programs that mix them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::mem::discriminant;

use remopt::Strategy;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::findings::Findings;
use super::harness::{
    HOISTING, any_options, check_behaviour, checking_pass, each_hoisting, evidence, for_seeds,
    forcing, laid_out, rewrite, run_checked,
};
use super::oracle::{parse, predict};
use super::programs::{FORMS, alone, mixed};
use super::shapes::SHAPES;
use super::write::claim::Claim;
use super::write::dice::Dice;
use super::write::writer::{Form, Program};
use super::{families, variables};
use crate::support::{isa, other_runnable_targets, runnable_targets};

fn every_shape(seed: u64, forms: &[Form]) -> Vec<Program> {
    // With one seed for all, every shape would begin with the same choices.
    let pairs = SHAPES.iter().flat_map(|&shape| forms.iter().map(move |&form| (shape, form)));
    pairs.zip(seed * 1000..).map(|((shape, form), seed)| alone(shape, form, seed)).collect()
}

#[test]
fn shapes_and_their_near_misses_behave_as_before() {
    let targets = runnable_targets();
    for_seeds(7, |seed| check_behaviour(&every_shape(seed, &FORMS), &targets, seed, each_hoisting));
}

#[test]
fn mixed_programs_behave_as_before() {
    const BATCH: u64 = 50;
    let targets = runnable_targets();
    for_seeds(6, |seed| {
        let programs: Vec<Program> = (seed * BATCH..(seed + 1) * BATCH).map(mixed).collect();
        check_behaviour(&programs, &targets, seed, each_hoisting);
    });
}

#[test]
fn related_sites_behave_as_before() {
    const BATCH: u64 = 100;
    let targets = runnable_targets();
    for_seeds(4, |seed| {
        let programs: Vec<Program> =
            (seed * BATCH..(seed + 1) * BATCH).map(families::program).collect();
        // How sites meet hardly depends on the target, so more programs beat more targets.
        let target = targets.iter().cycle().nth(seed as usize).cloned();
        check_behaviour(&programs, target.as_slice(), seed, each_hoisting);
    });
}

/// Each runs alone, and so against references in its own byte order.
#[test]
fn programs_behave_as_before_on_the_other_back_ends() {
    let targets = other_runnable_targets();
    for_seeds(1, |round| {
        for (target, seed) in targets.iter().zip(round * targets.len() as u64..) {
            let mut programs = every_shape(seed, &FORMS);
            let seeds = seed * 40..(seed + 1) * 40;
            programs.extend(seeds.flat_map(|seed| [mixed(seed), families::program(seed)]));
            // Forcing rewrites what the target's costs would leave alone.
            let forced = Options { strategy: Strategy::Direct, ..forcing() };
            check_behaviour(&programs, std::slice::from_ref(target), seed, |dice| {
                [each_hoisting(dice), vec![forced]].concat()
            });
        }
    });
}

/// The facts do not depend on the target. With every site rewritten, the self-check sees the most.
#[test]
fn the_facts_hold_in_execution() {
    const BATCH: u64 = 200;
    let Some(target) = runnable_targets().into_iter().max_by_key(Target::is_host) else { return };
    let options = Options { self_check: true, ..forcing() };
    for_seeds(5, |seed| {
        let programs: Vec<Program> =
            (seed * BATCH..(seed + 1) * BATCH).map(variables::program).collect();
        check_behaviour(&programs, std::slice::from_ref(&target), seed, |_| vec![options]);
    });
}

/// Without compiling, many more programs fit in the time, and so rarer ways for sites to meet.
#[test]
fn rewritten_programs_are_valid() {
    let (targets, mut findings) = (Target::or_both(&[]), Findings::default());
    for_seeds(4000, |seed| {
        let dice = Dice::new(seed);
        let options = any_options(dice.pick(&HOISTING), &dice);
        let isa = isa(&targets[dice.below(targets.len())], &options);
        let program = if dice.one_in(4) { families::program(seed) } else { mixed(seed) };
        let func = laid_out(&program, &dice);
        if let Err(fault) = rewrite(&func, &*isa, &options, &dice) {
            findings.add(&fault, &evidence(&func, &*isa, &options));
        }
    });
    findings.assert_none();
}

/// A shape whose programs trap or run on would pass the other tests, and check nothing.
#[test]
fn every_shape_runs_to_its_end_on_many_inputs() {
    let Some(target) = runnable_targets().into_iter().max_by_key(Target::is_host) else { return };
    for &shape in SHAPES {
        for form in [Form::Exact, Form::NearMiss] {
            let programs: Vec<Program> = (0..8).map(|seed| alone(shape, form, seed)).collect();
            let expected = predict(&target, &programs, &Dice::new(0));
            let checksums = expected.iter().flat_map(|each| &each.checksums);
            let different: BTreeSet<u128> = checksums.clone().map(|&(_, sum)| sum).collect();
            assert!(checksums.count() > 400 && different.len() > 1, "{} {form:?}", shape.name);
        }
    }
}

#[test]
fn each_shape_is_found_and_its_near_misses_are_not() {
    let options = forcing();
    let isa = isa(&Target::x86_64(), &options);
    let mut pass = checking_pass(&options, &*isa);
    let (mut tried, mut wrong) = (HashSet::new(), BTreeMap::new());
    for_seeds(100, |seed| {
        for program in every_shape(seed, &[Form::Exact, Form::NearMiss]) {
            let mut func = parse(&program.text);
            let report = run_checked(&mut func, &mut pass, &*isa)
                .unwrap_or_else(|fault| panic!("{fault}\n{}", program.text));
            for aim in &program.aims {
                tried.insert((discriminant(&aim.claim), aim.holds));
                if !aim.is_met(&report) {
                    let name = func.name.to_string();
                    let shape = name.trim_end_matches(char::is_numeric).to_owned();
                    let all = report.sites().iter().chain(report.quotients());
                    let found: Vec<String> = all.map(ToString::to_string).collect();
                    let text = format!("{aim:?}\n{}\n{}", found.join("\n"), parse(&program.text));
                    wrong.entry(shape).or_insert(text);
                }
            }
        }
    });
    assert!(wrong.is_empty(), "{}", wrong.into_values().collect::<Vec<_>>().join("\n"));
    // A guess needs no fact, so no near miss rules it out.
    let exempt = [Claim::Replaced, Claim::GuessedRing].map(|claim| discriminant(&claim));
    for &(claim, holds) in tried.iter().filter(|(claim, _)| !exempt.contains(claim)) {
        assert!(tried.contains(&(claim, !holds)), "{claim:?} is only tested to be {holds}");
    }
}
