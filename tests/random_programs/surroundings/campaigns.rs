//! The tests of programs with surroundings.

use std::collections::HashSet;
use std::rc::Rc;

use cranelift_codegen::ir::{Function, InstructionData, Opcode};
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::{Options, compile};
use remopt_jit::target::Target;

use super::back_ends::{self, BACK_ENDS, BackEnd, without_wide_divides};
use super::scatter::{Catalogue, Need, parse_for};
use crate::random_programs::composed::sample::any_composition;
use crate::random_programs::findings::Findings;
use crate::random_programs::growth::instructions;
use crate::random_programs::harness::{
    HOISTING, any_options, check_behaviour, checking_pass, each_hoisting, evidence, for_seeds,
    laid_out, rewrite, run_checked,
};
use crate::random_programs::oracle::{isa, parse};
use crate::random_programs::write::dice::Dice;
use crate::random_programs::write::writer::{Program, Writer};
use crate::support::{other_runnable_targets, runnable_targets};

const LEVELS: [OptLevel; 2] = [OptLevel::None, OptLevel::Speed];

fn catalogue_to_compile(back_end: BackEnd) -> Rc<Catalogue> {
    Catalogue::new(LEVELS.map(|level| back_ends::isa(back_end, level)).into(), Need::Compile)
}

fn catalogue_to_run(target: &Target) -> Rc<Catalogue> {
    let at = |level| isa(target, &Options { opt_level: Some(level), ..Options::default() });
    Catalogue::new(LEVELS.map(at).into(), Need::Run)
}

#[test]
fn surrounded_programs_behave_as_before() {
    const BATCH: u64 = 100;
    let targets = runnable_targets();
    let catalogues: Vec<_> = targets.iter().map(catalogue_to_run).collect();
    for_seeds(4, |seed| {
        // Two batches in a row go through most of the catalogue.
        let turn = targets.iter().zip(&catalogues).cycle().nth(seed as usize / 2);
        let Some((target, catalogue)) = turn else { return };
        let seeds = seed * BATCH..(seed + 1) * BATCH;
        let programs: Vec<_> = seeds.map(|seed| catalogue.program(seed)).collect();
        check_behaviour(&programs, std::slice::from_ref(target), seed, |dice| {
            each_hoisting(dice)[..2].to_vec()
        });
    });
}

#[test]
fn surrounded_programs_behave_as_before_on_the_other_back_ends() {
    const BATCH: u64 = 60;
    for target in other_runnable_targets() {
        let catalogue = catalogue_to_run(&target);
        for_seeds(1, |seed| {
            let seeds = seed * BATCH..(seed + 1) * BATCH;
            let programs: Vec<_> = seeds.map(|seed| catalogue.program(seed)).collect();
            check_behaviour(&programs, std::slice::from_ref(&target), seed, |dice| {
                each_hoisting(dice)[..2].to_vec()
            });
        });
    }
}

/// Without compiling, many more programs fit in the time. Between them they hold every opcode.
#[test]
fn every_opcode_surrounds_sites_and_leaves_the_rewrite_valid() {
    let catalogue =
        Catalogue::new(vec![back_ends::isa(BACK_ENDS[0], OptLevel::None)], Need::Verify);
    let (mut findings, mut seen) = (Findings::default(), HashSet::new());
    for_seeds(12_000, |seed| {
        let dice = Dice::new(seed);
        let back_end = dice.pick(&BACK_ENDS[..4]);
        let options = any_options(dice.pick(&HOISTING), &dice);
        let isa = back_ends::isa(back_end, options.opt_level.unwrap());
        let func = laid_out(&catalogue.program(seed), &dice);
        match rewrite(&func, &*isa, &options, &dice) {
            Ok(rewritten) if rewritten == func => {}
            Ok(_) => seen.extend(instructions(&func).map(|inst| func.dfg.insts[inst].opcode())),
            Err(fault) => findings.add(&fault, &evidence(&func, &*isa, &options)),
        }
    });
    let is_missing = |opcode: &&Opcode| !seen.contains(*opcode);
    let missing: Vec<_> = Opcode::all().iter().filter(is_missing).collect();
    if !missing.is_empty() {
        findings.add(&format!("no rewritten program has {missing:?}"), "Add a row to the table.");
    }
    findings.assert_none();
}

/// Whether it does but for the 128-bit divides. Both levels must, since the optimiser can drop a
/// branch that has an instruction which the back end lacks.
fn stock_compiles(func: &Function, back_end: BackEnd) -> bool {
    let at = |level| compile(without_wide_divides(func), &*back_ends::isa(back_end, level));
    LEVELS.into_iter().all(|level| at(level).is_ok())
}

/// Compiles programs for each back end, at each level, with and without the self-check.
fn check_back_ends<const COUNT: usize>(
    all: [BackEnd; COUNT],
    seeds: u64,
    program: impl Fn(&Rc<Catalogue>, u64) -> Program,
) {
    let mut findings = Findings::default();
    let mut each = all.map(|back_end| (back_end, catalogue_to_compile(back_end), [0, 0]));
    for_seeds(seeds, |seed| {
        for (back_end, catalogue, [tried, compiled]) in &mut each {
            let (dice, level) = (Dice::new(!seed), LEVELS[seed as usize % 2]);
            let options =
                Options { opt_level: Some(level), ..any_options(dice.pick(&HOISTING), &dice) };
            let isa = back_ends::isa(*back_end, level);
            let original = parse_for(&program(catalogue, seed), &*isa);
            let mut func = original.clone();
            let outcome = run_checked(&mut func, &mut checking_pass(&options, &*isa), &*isa)
                .and_then(|_| {
                    compile(func, &*isa).map_err(|why| format!("{why}\non {back_end:?}"))
                });
            *tried += 1;
            match outcome {
                Ok(_) => *compiled += 1,
                Err(_) if !stock_compiles(&original, *back_end) => {}
                Err(fault) => findings.add(&fault, &evidence(&original, &*isa, &options)),
            }
        }
    });
    let counts = each.map(|(back_end, _, counts)| (back_end, counts));
    println!("programs tried and compiled: {counts:?}");
    findings.assert_none();
    assert!(counts.iter().all(|(_, [tried, compiled])| 4 * compiled > *tried));
}

#[test]
fn what_stock_compiles_still_compiles_on_every_back_end() {
    check_back_ends(BACK_ENDS, 600, Catalogue::program);
}

fn wide(seed: u64) -> Program {
    let w = Writer::new(seed);
    any_composition(128, &w.dice).write(&w);
    w.finish(&format!("wide_{seed}"))
}

/// At 128 bits the back ends lack the most, and the pass emits the most.
#[test]
fn wide_divides_compile_on_every_back_end() {
    check_back_ends(BACK_ENDS, 200, |_, seed| wide(seed));
}

/// Pulley lacks by far the most, so it gets more programs.
#[test]
fn wide_divides_compile_on_pulley() {
    check_back_ends([("pulley64", "")], 4000, |_, seed| wide(seed));
}

/// Neither the parser nor the verifier takes a divide of vectors today, but a builder can make one.
#[test]
fn a_divide_of_vectors_is_left_alone() {
    let isa = back_ends::isa(BACK_ENDS[1], OptLevel::None);
    let template = parse(
        "function %f(i32x4, i32) -> i32x4, i32 {
        block0(v0: i32x4, v1: i32):
            v2 = iconst.i32 7
            v3 = splat.i32x4 v2
            v4 = iadd v0, v3
            v5 = urem v1, v2
            return v4, v5
        }",
    );
    for opcode in [Opcode::Udiv, Opcode::Sdiv, Opcode::Urem, Opcode::Srem] {
        let mut func = template.clone();
        let inst = instructions(&func).nth(2).unwrap();
        let InstructionData::Binary { args, .. } = func.dfg.insts[inst] else { unreachable!() };
        let divide = InstructionData::Binary { opcode, args };
        func.dfg.insts[inst] = divide;
        let report = remopt::optimize(&mut func, &*isa);
        assert_eq!((report.rewritten(), report.sites().len(), report.quotients().len()), (1, 1, 0));
        assert!(func.layout.inst_block(inst).is_some() && func.dfg.insts[inst] == divide);
    }
}
