//! Rewrites composed programs, and holds each to its reference.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_codegen::ir::{Function, Opcode, TrapCode, Value};
use cranelift_codegen::settings::OptLevel;
use remopt::Report;
use remopt_jit::compile::{Options, compile};
use remopt_jit::target::Target;

use super::compose::Composition;
use super::defuse::defuse;
use super::pieces::Piece;
use super::run::{Batch, byte_pair};
use crate::random_programs::findings::Findings;
use crate::random_programs::growth::instructions;
use crate::random_programs::harness::{any_options, checking_pass, run_checked};
use crate::random_programs::inputs::{Row, rows};
use crate::random_programs::oracle::{isa, parse};
use crate::random_programs::write::dice::Dice;
use crate::random_programs::write::reference::trap_code;
use crate::random_programs::write::writer::{Form, Program, Writer};
use crate::support::{LEVELS, runnable_targets};

/// How many inputs a program gets if it has too many to try them all.
const ROWS: usize = 1000;

pub struct Trial {
    composition: Composition,
    pub program: Program,
    /// The positions of each step's aims.
    aims: Vec<Range<usize>>,
}

/// The faults, and evidence that the trials tested something.
#[derive(Default)]
pub struct Tally {
    findings: Findings,
    programs: usize,
    /// Programs that ended without a trap on some input, and those that trapped on some.
    ending: usize,
    trapping: usize,
    /// For each piece, how often it stood in its exact form, and how often the pass found that.
    found: BTreeMap<&'static str, [usize; 2]>,
}

impl Trial {
    pub fn new(composition: Composition, seed: u64) -> Self {
        let w = Writer::new(seed);
        let aims = composition.write(&w);
        Self { composition, program: w.finish("composed"), aims }
    }
}

impl Tally {
    fn count_found(&mut self, trial: &Trial, report: &Report) {
        let steps = trial.composition.steps.iter().zip(&trial.aims);
        for (step, aims) in steps.filter(|(step, _)| step.form == Form::Exact) {
            let [written, found] = self.found.entry(step.piece.name).or_default();
            *written += 1;
            *found +=
                usize::from(trial.program.aims[aims.clone()].iter().any(|aim| aim.is_met(report)));
        }
    }

    fn count_run(&mut self, inputs: usize, without_trap: usize) {
        self.programs += 1;
        self.ending += usize::from(without_trap > 0);
        self.trapping += usize::from(without_trap < inputs);
    }

    /// Composing spoils many claims, and so do some options, but not nearly all.
    pub fn assert_clean_and_telling(&self, pieces: &[Piece]) {
        let Self { programs, ending, trapping, found, findings } = self;
        println!(
            "{programs} programs ran, of which {ending} can end and {trapping} can trap\n{found:?}"
        );
        findings.assert_none();
        assert!(10 * ending >= 8 * programs && 10 * trapping >= *programs);
        for Piece { name, .. } in pieces.iter().filter(|_| *programs > 0) {
            let [written, found] = found[name];
            assert!(
                found > written / 50,
                "{name} was rewritten in only {found} of {written} programs"
            );
        }
    }
}

/// Whether anything uses the low bits of the second argument.
pub fn reads_y(func: &Function) -> bool {
    let dfg = &func.dfg;
    let users = |value: Value| {
        let uses =
            move |&inst: &_| dfg.inst_values(inst).any(|each| dfg.resolve_aliases(each) == value);
        instructions(func).filter(uses)
    };
    let mut narrowed =
        users(Value::from_u32(1)).filter(|&user| dfg.insts[user].opcode() == Opcode::Ireduce);
    narrowed.any(|inst| users(dfg.first_result(inst)).next().is_some())
}

struct Rewritten {
    trial: Trial,
    original: Function,
    func: Function,
    /// The composition and the options.
    about: String,
}

/// The pass for one target makes CLIF that runs on any, so the host runs the code of all.
fn rewrite(trial: Trial, level: OptLevel, dice: &Dice, tally: &mut Tally) -> Option<Rewritten> {
    let hoist = dice.pick(&[Some(true), Some(true), Some(true), None, None, Some(false)]);
    let options = Options { opt_level: Some(level), ..any_options(hoist, dice) };
    let target = dice.pick(&["x86_64", "x86_64", "aarch64", "riscv64gc-unknown-linux-gnu"]);
    let (isa, original) = (isa(&target.parse().unwrap(), &options), parse(&trial.program.text));
    let about = format!("{}, for {target} with {options:?}", trial.composition.describe());
    let mut func = original.clone();
    match run_checked(&mut func, &mut checking_pass(&options, &*isa), &*isa) {
        Ok(report) => tally.count_found(&trial, &report),
        Err(fault) => {
            tally.findings.add(&fault, &format!("{about}\n{original}"));
            return None;
        }
    }
    Some(Rewritten { trial, original, func, about })
}

/// The references, and the rewritten programs, both at the same positions.
struct Contest {
    references: Batch,
    rewritten: Batch,
}

impl Contest {
    /// The first row on which the two differ.
    fn on_rows(
        &mut self,
        [old, new]: [u128; 2],
        rows: &[Row],
        tally: &mut Tally,
    ) -> Option<String> {
        let expected = self.references.results(old, rows).unwrap();
        tally.count_run(rows.len(), expected.iter().filter(|[_, ending]| *ending == 0).count());
        let actual = match self.rewritten.results(new, rows) {
            Ok(actual) => actual,
            Err(failure) => return Some(failure.to_string()),
        };
        let wrong = (0..rows.len()).find(|&index| actual[index] != expected[index])?;
        let is_self_check = trap_code(actual[wrong][1]) == TrapCode::unwrap_user(1).as_raw().get();
        Some(format!(
            "{}\n{:x?} should give the checksum and trap {:x?}, not {:x?}",
            if is_self_check { "the self-check trapped" } else { "a wrong result" },
            rows[wrong],
            expected[wrong],
            actual[wrong]
        ))
    }

    fn on_all_bytes(
        &mut self,
        [old, new]: [u128; 2],
        count: u128,
        tally: &mut Tally,
    ) -> Option<String> {
        let expected = self.references.digest(old, count).unwrap();
        match self.rewritten.digest(new, count) {
            Ok(actual) if actual == expected => {
                tally.count_run(count as usize, expected.without_trap as usize);
                None
            }
            Ok(_) => {
                let rows: Vec<Row> = (0..count).map(byte_pair).collect();
                Some(self.on_rows([old, new], &rows, tally).unwrap_or("the digests differ".into()))
            }
            Err(failure) => Some(failure.to_string()),
        }
    }
}

/// Runs 8-bit programs on every input, and wider ones on a sample.
pub fn check(trials: Vec<Trial>, dice: &Dice, tally: &mut Tally) {
    let Some(host) = runnable_targets().into_iter().max_by_key(Target::is_host) else { return };
    let at = |level: OptLevel| Options { opt_level: Some(level), ..Options::default() };
    let level = dice.pick(&LEVELS[..2]);
    let rewritten: Vec<_> =
        trials.into_iter().filter_map(|trial| rewrite(trial, level, dice, tally)).collect();
    let defused = rewritten.iter().map(|each| {
        let mut func = each.func.clone();
        defuse(&mut func);
        func
    });
    let references = rewritten.iter().map(|each| parse(&each.trial.program.reference));
    let mut contest = Contest {
        references: Batch::new(&host, &at(OptLevel::None), references.collect()),
        rewritten: Batch::new(&host, &at(level), defused.collect()),
    };
    for (position, Rewritten { trial, original, func, about }) in rewritten.iter().enumerate() {
        let old = contest.references.addresses[position].clone();
        let fault = match (old, contest.rewritten.addresses[position].clone()) {
            (Ok(old), Ok(new)) if trial.composition.ty.width == 8 => contest.on_all_bytes(
                [old, new],
                if reads_y(original) { 1 << 16 } else { 1 << 8 },
                tally,
            ),
            (Ok(old), Ok(new)) => {
                contest.on_rows([old, new], &rows(&trial.program.constants, ROWS, dice), tally)
            }
            // Cranelift lacks some 128-bit instructions, and its optimiser makes some of those.
            (_, Err(why)) | (Err(why), _) => {
                let stock = compile(parse(&trial.program.reference), &*isa(&host, &at(level)));
                (trial.composition.ty.width < 128 || stock.is_ok()).then_some(why)
            }
        };
        if let Some(fault) = fault {
            tally.findings.add(&fault, &format!("{about}\n{original}\nbecame\n{func}"));
        }
    }
}
