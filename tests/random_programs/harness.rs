//! What every campaign does: it draws seeds and options, runs the pass, and checks the result.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt::{Pass, Report, Strategy, Tune};
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::growth;
use super::oracle::{faults, isa, parse, predict};
use super::write::dice::Dice;
use super::write::writer::Program;
use crate::support::{LEVELS, STRATEGIES, setting};

pub const HOISTING: [Option<bool>; 3] = [None, Some(true), Some(false)];
const TUNES: [Tune; 6] = [
    Tune::Generic,
    Tune::CortexA57,
    Tune::NeoverseN1,
    Tune::NeoverseV2,
    Tune::AppleM1,
    Tune::SapphireRapids,
];

/// At least `quick` seeds, and more until `REMOPT_SECONDS` have passed.
pub fn for_seeds(quick: u64, mut test: impl FnMut(u64)) {
    let (start, limit) = (Instant::now(), Duration::from_secs(setting("REMOPT_SECONDS", 0)));
    let mut count = 0;
    while count < quick || start.elapsed() < limit {
        test(setting("REMOPT_SEED", 0) + count);
        count += 1;
    }
    println!("{count} seeds in {:.0?}", start.elapsed());
}

pub fn any_options(hoist: Option<bool>, dice: &Dice) -> Options {
    Options {
        strategy: if dice.one_in(2) { Strategy::Auto } else { dice.pick(&STRATEGIES) },
        opt_level: Some(dice.pick(&LEVELS)),
        tune: dice.pick(&TUNES),
        hoist,
        // This also tests each fact that a rewrite relies on against execution.
        self_check: dice.one_in(2),
        constant_time: dice.one_in(4),
        ..Options::default()
    }
}

/// Options that show what the pass found, whatever the costs say of it.
pub fn forcing() -> Options {
    Options { hoist: Some(true), opt_level: Some(OptLevel::None), ..Options::default() }
}

/// In half of the programs the order of the blocks says nothing about dominance.
pub fn laid_out(program: &Program, dice: &Dice) -> Function {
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

/// Runs the pass, and checks that it does not panic, and that its edits are accepted, valid and
/// bounded.
pub fn run_checked(
    func: &mut Function,
    pass: &mut Pass,
    isa: &dyn TargetIsa,
) -> Result<Report, String> {
    let allowance = growth::allowance(func);
    let report =
        catch_unwind(AssertUnwindSafe(|| pass.run(func))).map_err(|_| "the pass panicked")?;
    if let Some(why) = report.rejection() {
        return Err(format!("rejected: {why}"));
    }
    cranelift_codegen::verify_function(func, isa).map_err(|errors| format!("invalid: {errors}"))?;
    match growth::size(func) {
        size if size > allowance => {
            Err(format!("it grew to {size} instructions, over {allowance}"))
        }
        _ => Ok(report),
    }
}

pub fn checking_pass(options: &Options, isa: &dyn TargetIsa) -> Pass {
    options.pass(isa).check_edits(true).library_calls(true)
}

/// Runs the pass once, or at times twice, and also checks that it always gives the same.
pub fn rewrite(
    original: &Function,
    isa: &dyn TargetIsa,
    options: &Options,
    dice: &Dice,
) -> Result<Function, String> {
    let mut pass = checking_pass(options, isa);
    let (mut func, mut again) = (original.clone(), original.clone());
    run_checked(&mut func, &mut pass, isa)?;
    pass.check_edits(false).run(&mut again);
    if func != again {
        return Err("the pass is not deterministic".into());
    }
    if dice.one_in(4) {
        run_checked(&mut func, &mut checking_pass(options, isa), isa)
            .map_err(|fault| format!("in a second run, {fault}"))?;
    }
    Ok(func)
}

/// What it takes to repeat a run of the pass.
pub fn evidence(original: &Function, isa: &dyn TargetIsa, options: &Options) -> String {
    format!("for {} with {options:?}\n{original}", isa.triple())
}

pub fn each_hoisting(dice: &Dice) -> Vec<Options> {
    HOISTING.map(|hoist| any_options(hoist, dice)).into()
}

pub fn check_behaviour(
    programs: &[Program],
    targets: &[Target],
    seed: u64,
    choices: impl Fn(&Dice) -> Vec<Options>,
) {
    let dice = Dice::new(seed);
    let Some(fastest) = targets.iter().max_by_key(|target| target.is_host()) else { return };
    // No reference with a 128-bit divide compiles for Pulley, which has the host's byte order.
    let judge = if fastest.is_pulley() { &Target::native() } else { fastest };
    let expected = predict(judge, programs, &dice);
    let telling = expected.iter().filter(|each| each.checksums.len() >= 20).count();
    assert!(4 * telling > programs.len(), "only {telling} programs end on many inputs");

    let originals: Vec<Function> = programs.iter().map(|each| laid_out(each, &dice)).collect();
    for target in targets {
        for options in choices(&dice) {
            let isa = isa(target, &options);
            let rewrite = |func: &Function| {
                rewrite(func, &*isa, &options, &dice)
                    .unwrap_or_else(|fault| panic!("{fault}\n{}", evidence(func, &*isa, &options)))
            };
            let rewritten: Vec<Function> = originals.iter().map(rewrite).collect();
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
