//! Random programs, rewritten under every option, against the original's machine code.
//!
//! `REMOPT_SECONDS` keeps the test going for that long, and `REMOPT_SEED` is its first seed.

mod generator;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use cranelift_codegen::ir::Function;
use cranelift_codegen::settings::OptLevel;
use fastrand::Rng;
use remopt::{Outcome, Tune};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Failure, Image, Process, Trap};
use remopt_jit::target::Target;
use remopt_jit::verify::samples::{edges, random};

use self::generator::{SLOW_REMAINDERS, program};
use crate::support::{LEVELS, STRATEGIES, isa, parse, runnable_targets, setting};

const BATCH: u64 = 25;
const QUICK_BATCHES: u64 = 6;
const QUICK_VERIFIED: u64 = 4000;
const TUNES: [Tune; 5] =
    [Tune::Generic, Tune::CortexA57, Tune::NeoverseN1, Tune::NeoverseV2, Tune::AppleM1];

/// The results of each function on all the arguments, or its first trap.
fn run(
    target: &Target,
    options: &Options,
    functions: Vec<Function>,
    arguments: &[u128],
) -> Vec<Result<Vec<u128>, Trap>> {
    let mut image = Image::new(isa(target, options));
    parse(SLOW_REMAINDERS).into_iter().for_each(|helper| drop(image.define(helper).unwrap()));
    let mut define = |func: Function| {
        image
            .define_callable(func.clone())
            .unwrap_or_else(|why| panic!("{why} on {target} with {options:?}\n{func}"))
    };
    let entries: Vec<_> = functions.into_iter().map(&mut define).collect();
    let mut process = Process::standalone(target, image).unwrap();
    let call = |entry| match process.call(entry, arguments, Duration::from_secs(60)) {
        Ok(results) => Ok(results),
        Err(Failure::Trap(trap)) => Err(trap),
        Err(other) => panic!("{other}"),
    };
    entries.into_iter().map(call).collect()
}

fn check_batch(first_seed: u64, targets: &[Target], methods: &mut BTreeSet<&'static str>) {
    let (seeds, mut rng) = (first_seed..first_seed + BATCH, Rng::with_seed(first_seed));
    let edges: Vec<u128> = edges(64).collect();
    let arguments: Vec<u128> =
        (0..4 * 200)
            .map(|_| {
                if rng.u8(..3) == 0 {
                    edges[rng.usize(..edges.len())]
                } else {
                    random(&mut rng, 64)
                }
            })
            .collect();
    let programs = |reference: bool| {
        seeds.clone().flat_map(|seed| parse(&program(seed, reference))).collect::<Vec<_>>()
    };
    let originals = programs(false);
    for target in targets {
        // Unoptimised, every remainder of the original is a hardware divide.
        let expected = run(
            target,
            &Options { opt_level: Some(OptLevel::None), ..Options::default() },
            programs(true),
            &arguments,
        );
        for (strategy, level) in
            STRATEGIES.into_iter().flat_map(|strategy| LEVELS.map(|level| (strategy, level)))
        {
            let options = Options {
                strategy,
                opt_level: Some(level),
                hoist: Some(rng.bool()),
                self_check: false,
                tune: TUNES[rng.usize(..TUNES.len())],
            };
            let mut pass = options.pass(&*isa(target, &options));
            let mut rewritten = originals.clone();
            for (func, original) in rewritten.iter_mut().zip(&originals) {
                for site in pass.run(func).sites() {
                    methods.extend(if let Outcome::Rewritten(method) = site.outcome() {
                        Some(method.name())
                    } else {
                        None
                    });
                }
                let (mut again, mut twice) = (original.clone(), func.clone());
                pass.run(&mut again);
                assert!(
                    again == *func,
                    "not deterministic on {target} with {options:?}\n{original}"
                );
                let report = pass.run(&mut twice);
                assert!(
                    twice == *func,
                    "not idempotent on {target} with {options:?}\n{report}\n{original}"
                );
            }
            for ((actual, expected), original) in
                run(target, &options, rewritten, &arguments).iter().zip(&expected).zip(&originals)
            {
                assert!(
                    actual == expected,
                    "wrong on {target} with {options:?}: {:?}, {:?}\n{original}",
                    actual.as_ref().err(),
                    expected.as_ref().err()
                );
            }
        }
    }
}

#[test]
fn rewritten_programs_behave_as_the_originals() {
    let (start, limit) = (Instant::now(), Duration::from_secs(setting("REMOPT_SECONDS", 0)));
    let (targets, mut methods) = (runnable_targets(), BTreeSet::new());
    let mut batches = 0;
    while batches < QUICK_BATCHES || start.elapsed() < limit {
        check_batch(setting("REMOPT_SEED", 0) + batches * BATCH, &targets, &mut methods);
        batches += 1;
    }
    println!("{} programs in {:.0?}", batches * BATCH, start.elapsed());
    assert!(targets.is_empty() || methods.len() == 12, "the programs reach only {methods:?}");
}

/// Without compiling, many more programs fit in the time, and so rarer ways for sites to meet.
#[test]
fn rewritten_programs_verify_and_stay_as_they_are() {
    let (start, limit) = (Instant::now(), Duration::from_secs(setting("REMOPT_SECONDS", 0)));
    let mut passes: Vec<_> = Target::or_both(&[])
        .iter()
        .flat_map(|target| [OptLevel::None, OptLevel::Speed].map(|level| (target, level)))
        .flat_map(|(target, level)| [false, true].map(|hoist| (target, level, hoist)))
        .map(|(target, level, hoist)| {
            let options =
                Options { opt_level: Some(level), hoist: Some(hoist), ..Options::default() };
            let isa = isa(target, &options);
            (options.pass(&*isa), isa)
        })
        .collect();
    let mut count = 0;
    while count < QUICK_VERIFIED || start.elapsed() < limit {
        let seed = setting("REMOPT_SEED", 0) + count;
        let text = program(seed, false);
        let mut func = cranelift_reader::parse_functions(&text).unwrap().remove(0);
        let choice = Rng::with_seed(seed).usize(..passes.len());
        let (pass, isa) = &mut passes[choice];
        pass.run(&mut func);
        cranelift_codegen::verify_function(&func, &**isa)
            .unwrap_or_else(|errors| panic!("{errors}\n{text}"));
        let report = pass.run(&mut func);
        assert_eq!(report.rewritten(), 0, "not idempotent\n{report}\n{text}");
        count += 1;
    }
    println!("{count} programs verified");
}
