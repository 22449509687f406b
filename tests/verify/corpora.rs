//! Whole functions from real files: the interpreter is right about them, and raises no false alarm.

use std::path::Path;
use std::process::Command;

use cranelift_codegen::ir::{Function, Inst};
use cranelift_reader::{Comparison, RunCommand};
use remopt::Outcome;
use remopt_jit::compile::Options;
use remopt_jit::exec::to_slot;
use remopt_jit::input::run_lines::run_lines;
use remopt_jit::input::{Source, files};
use remopt_jit::target::Target;
use remopt_jit::verify::interpreter::{Effect, Limits, Machine, Program, Stop, World};
use remopt_jit::verify::values::Values;
use remopt_jit::verify::whole::{Verdict, compare};

use crate::support::{isa, root, run_pass, shared};

/// The files that parse, of those that divide.
fn sources(folder: &Path) -> impl Iterator<Item = Source> {
    let divides = |text: &str| ["udiv", "sdiv", "urem", "srem"].iter().any(|op| text.contains(op));
    let paths = files(folder).into_iter().map(Result::unwrap);
    paths
        .filter(move |path| divides(&std::fs::read_to_string(path).unwrap()))
        .filter_map(|path| Source::read(&path).ok())
}

/// Rewrites and compares each function. Returns how many sites were reached, and of how many.
fn reach(sources: impl Iterator<Item = Source>, target: &Target) -> (usize, usize) {
    let options = Options { hoist: Some(true), ..Options::default() };
    let mut pass = options.pass(&*isa(target, &options));
    let (mut reached, mut all) = (0, 0);
    for source in sources {
        for item in &source.functions {
            let mut edited = item.func.clone();
            let report = run_pass(&mut pass, &mut edited);
            let sites: Vec<Inst> = (report.sites().iter().chain(report.quotients()))
                .filter(|site| matches!(site.outcome(), Outcome::Rewritten(_)))
                .map(|site| site.inst())
                .collect();
            if sites.is_empty() {
                continue;
            }
            let verdict = compare(&item.func, &edited, &[], &sites);
            let Verdict::Agree(found) = verdict else {
                panic!("{}:{}: {verdict:?}", source.name, item.line)
            };
            reached += sites.len() - found.unreached.len();
            all += sites.len();
        }
    }
    println!("{reached} of {all} sites reached");
    (reached, all)
}

#[test]
fn our_cases_agree_and_all_their_sites_are_reached() {
    let folders = ["tests/clif", "tests/faults"].map(|folder| root().join(folder));
    let (reached, all) = reach(folders.iter().flat_map(|path| sources(path)), &Target::aarch64());
    assert!(all > 100 && reached == all);
}

#[test]
fn cranelifts_filetests_agree() {
    let Some(folder) = shared("clif/cranelift-filetests") else { return };
    let (reached, all) = reach(sources(&folder), &Target::x86_64());
    assert!(all > 50 && reached == all);
}

#[test]
fn a_part_of_sqlite_agrees() {
    let Some(archive) = shared("clif/sqlite.tar.xz") else { return };
    let folder = tempfile::tempdir().unwrap();
    let mut tar = Command::new("tar");
    assert!(tar.arg("-xf").arg(archive).arg("-C").arg(folder.path()).status().unwrap().success());
    let (reached, all) = reach(sources(folder.path()).step_by(4), &Target::x86_64());
    assert!(all > 20 && reached > all * 2 / 3);
}

/// `None` if the results depend on a callee or on memory that the function did not write, or need
/// an instruction that the interpreter lacks.
fn interpret(func: &Function, arguments: &[u128]) -> Option<Effect> {
    let (program, values) = (Program::new(func), Values::new(func));
    let mut machine = Machine::new(&program);
    let [first, second] = [0, 1].map(|seed| {
        let limits = Limits { steps: 1_000_000, events: usize::MAX };
        let mut run = machine.run(arguments, &mut World::new(&values, seed), limits);
        let calls = run.events.iter().any(|event| matches!(event.effect, Effect::Call(..)));
        run.events.pop().map(|last| last.effect).filter(|_| run.stop == Stop::Ended && !calls)
    });
    first.filter(|first| Some(first) == second.as_ref())
}

/// Returns how many lines could be interpreted.
fn check_run_lines(folder: &Path) -> usize {
    let mut checked = 0;
    for source in files(folder).into_iter().filter_map(|path| Source::read(&path.unwrap()).ok()) {
        for line in run_lines(&source).lines {
            let RunCommand::Run(call, Comparison::Equals, expected) = &line.command else {
                continue;
            };
            let arguments: Vec<u128> = call.args.iter().map(to_slot).collect();
            let Some(effect) = interpret(&source.functions[line.function].func, &arguments) else {
                continue;
            };
            let expected = Effect::Return(expected.iter().map(to_slot).collect());
            assert_eq!(effect, expected, "{}:{}", source.name, line.line);
            checked += 1;
        }
    }
    checked
}

#[test]
fn the_interpreter_gives_what_run_lines_expect() {
    assert!(check_run_lines(&root().join("tests/clif")) > 500);
    let Some(folder) = shared("clif/cranelift-filetests") else { return };
    assert!(check_run_lines(&folder) > 2500);
}
