//! The tests.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::mem::discriminant;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt::{Strategy, Tune};
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::oracle::{faults, parse, predict};
use super::programs::{FORMS, alone, mixed};
use super::shapes::SHAPES;
use super::write::claim::Claim;
use super::write::dice::Dice;
use super::write::writer::{Form, Program};
use super::{families, variables};
use crate::support::{LEVELS, STRATEGIES, isa, runnable_targets, setting};

const HOISTING: [Option<bool>; 3] = [None, Some(true), Some(false)];
const TUNES: [Tune; 6] = [
    Tune::Generic,
    Tune::CortexA57,
    Tune::NeoverseN1,
    Tune::NeoverseV2,
    Tune::AppleM1,
    Tune::SapphireRapids,
];

/// At least `quick` seeds, and more until `REMOPT_SECONDS` have passed.
fn for_seeds(quick: u64, mut test: impl FnMut(u64)) {
    let (start, limit) = (Instant::now(), Duration::from_secs(setting("REMOPT_SECONDS", 0)));
    let mut count = 0;
    while count < quick || start.elapsed() < limit {
        test(setting("REMOPT_SEED", 0) + count);
        count += 1;
    }
    println!("{count} seeds in {:.0?}", start.elapsed());
}

fn any_options(hoist: Option<bool>, dice: &Dice) -> Options {
    Options {
        strategy: if dice.one_in(2) { Strategy::Auto } else { dice.pick(&STRATEGIES) },
        opt_level: Some(dice.pick(&LEVELS)),
        tune: dice.pick(&TUNES),
        hoist,
        // This also tests each fact that a rewrite relies on against execution.
        self_check: dice.one_in(2),
        constant_time: false,
    }
}

/// Options that show what the pass found, whatever the costs say of it.
fn forcing() -> Options {
    Options { hoist: Some(true), opt_level: Some(OptLevel::None), ..Options::default() }
}

/// In half of the programs the order of the blocks says nothing about dominance.
fn laid_out(program: &Program, dice: &Dice) -> Function {
    let mut func = parse(&program.text);
    let mut blocks: Vec<_> = func.layout.blocks().skip(1).filter(|_| dice.one_in(2)).collect();
    blocks.truncate(if dice.one_in(2) { blocks.len() } else { 0 });
    dice.shuffle(&mut blocks);
    for block in blocks {
        let insts: Vec<_> = func.layout.block_insts(block).collect();
        insts.iter().for_each(|&inst| func.layout.remove_inst(inst));
        func.layout.remove_block(block);
        func.layout.append_block(block);
        insts.iter().for_each(|&inst| func.layout.append_inst(inst, block));
    }
    func
}

/// Runs the pass once, or at times twice, and checks that it gives valid CLIF, and always the same.
fn rewrite(original: &Function, isa: &dyn TargetIsa, options: &Options, dice: &Dice) -> Function {
    let runs = dice.pick(&[1, 1, 1, 2]);
    let checked = catch_unwind(AssertUnwindSafe(|| {
        let mut pass = options.pass(isa);
        let (mut func, mut again) = (original.clone(), original.clone());
        pass.run(&mut func);
        pass.run(&mut again);
        assert!(func == again, "the pass is not deterministic");
        if runs == 2 {
            pass.run(&mut func);
        }
        cranelift_codegen::verify_function(&func, isa).unwrap_or_else(|errors| panic!("{errors}"));
        func
    }));
    checked.unwrap_or_else(|_| {
        panic!("in {runs} runs for {} with {options:?}\n{original}", isa.name())
    })
}

fn each_hoisting(dice: &Dice) -> Vec<Options> {
    HOISTING.map(|hoist| any_options(hoist, dice)).into()
}

fn check_behaviour(
    programs: &[Program],
    targets: &[Target],
    seed: u64,
    choices: impl Fn(&Dice) -> Vec<Options>,
) {
    let dice = Dice::new(seed);
    let Some(fastest) = targets.iter().max_by_key(|target| target.is_host()) else { return };
    let expected = predict(fastest, programs, &dice);
    let telling = expected.iter().filter(|each| each.checksums.len() >= 20).count();
    assert!(4 * telling > programs.len(), "only {telling} programs end on many inputs");

    let originals: Vec<Function> = programs.iter().map(|each| laid_out(each, &dice)).collect();
    for target in targets {
        for options in choices(&dice) {
            let isa = isa(target, &options);
            let rewritten: Vec<Function> =
                originals.iter().map(|func| rewrite(func, &*isa, &options, &dice)).collect();
            let found = faults(target, &options, &rewritten, &expected, &dice);
            let shortest = found.iter().min_by_key(|(index, _)| programs[*index].text.len());
            if let Some((index, fault)) = shortest {
                let names: Vec<_> =
                    found.iter().map(|(at, _)| originals[*at].name.to_string()).collect();
                panic!(
                    "{names:?} are wrong on {target} with {options:?}\n{fault}\n{}\nbecame\n{}",
                    originals[*index], rewritten[*index]
                );
            }
        }
    }
}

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
    let targets = Target::or_both(&[]);
    for_seeds(4000, |seed| {
        let dice = Dice::new(seed);
        let options = any_options(dice.pick(&HOISTING), &dice);
        let isa = isa(&targets[dice.below(targets.len())], &options);
        let program = if dice.one_in(4) { families::program(seed) } else { mixed(seed) };
        rewrite(&laid_out(&program, &dice), &*isa, &options, &dice);
    });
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
    let mut pass = options.pass(&*isa(&Target::or_both(&[])[0], &options));
    let (mut tried, mut wrong) = (HashSet::new(), BTreeMap::new());
    for_seeds(100, |seed| {
        for program in every_shape(seed, &[Form::Exact, Form::NearMiss]) {
            let mut func = parse(&program.text);
            let report = pass.run(&mut func);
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
