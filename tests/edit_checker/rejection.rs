//! What the pass does with a function that fails the check, and that right ones pass it.

use std::fmt::Write;

use cranelift_codegen::ir::{Function, TrapCode};
use remopt::{Outcome, Pass, Reason};
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::cases::functions;
use crate::support::{BUCKET, assert_contains, isa, parse, run_pass};

fn pass() -> Pass {
    Pass::new(&*isa(&Target::aarch64(), &Options::default())).hoist(true)
}

/// No valid function is known that the pass gets wrong. An invalid one is rejected just the same.
#[test]
fn a_rejected_function_is_left_as_it_was() {
    let text = BUCKET.replace("-> i32", "-> i64");
    let original = cranelift_reader::parse_functions(&text).unwrap().remove(0);
    assert_eq!(pass().run(&mut original.clone()).rewritten(), 1);

    let mut func = original.clone();
    let report = pass().check_edits(true).run(&mut func);
    assert!(func == original);
    assert_eq!(report.rewritten(), 0);
    assert!(matches!(report.sites()[0].outcome(), Outcome::Left(Reason::Rejected)));
    assert_contains(report.rejection().unwrap(), &["verifier refuses the original", "return v2"]);
    assert_contains(&report.to_string(), &["left as it was: Cranelift's verifier"]);
}

#[test]
fn checking_changes_no_code() {
    let [mut checked, mut unchecked] = [BUCKET; 2].map(|text| parse(text).remove(0));
    let report = pass().check_edits(true).run(&mut checked);
    pass().run(&mut unchecked);
    assert_eq!((report.rejection(), report.rewritten()), (None, 1));
    assert!(checked == unchecked);
}

/// Loops in a row, through which parameters hand one divisor on and a chain of sums runs.
#[test]
fn a_deep_function_needs_no_deep_stack() {
    const LOOPS: usize = 3000;
    let mut text = "function %deep(i32, i32) -> i32 {\nblock0(v0: i32, v1: i32):\n".to_owned();
    text += "jump block1(v0, v1)\n";
    for block in 1..=LOOPS {
        let ([n, d, r, sum], next) = ([0, 1, 2, 3].map(|index| 4 * block + index), block + 1);
        writeln!(text, "block{block}(v{n}: i32, v{d}: i32):\nv{r} = urem v{n}, v{d}").unwrap();
        writeln!(text, "v{sum} = iadd v{r}, v{}", if block == 1 { 0 } else { sum - 4 }).unwrap();
        writeln!(text, "brif v{r}, block{block}(v{sum}, v{d}), block{next}(v{n}, v{d})").unwrap();
    }
    write!(text, "block{}(v2: i32, v3: i32):\nreturn v2\n}}", LOOPS + 1).unwrap();
    let mut func = cranelift_reader::parse_functions(&text).unwrap().remove(0);
    let small = std::thread::Builder::new().stack_size(256 << 10);
    let run = move || pass().check_edits(true).run(&mut func);
    let report = small.spawn(run).unwrap().join().unwrap();
    assert_eq!(report.rejection(), None);
    assert!(report.rewritten() > LOOPS / 10, "only {} are rewritten", report.rewritten());
}

/// An embedder may give the self-check a code that divides use too.
#[test]
fn no_option_raises_a_false_alarm() {
    let functions = functions();
    let checked = |code| pass().self_check(true).self_check_trap(code);
    let passes = [
        checked(TrapCode::INTEGER_DIVISION_BY_ZERO),
        checked(TrapCode::INTEGER_OVERFLOW),
        pass().constant_time(true),
        pass().hoist(false),
    ];
    for mut pass in passes.map(|pass| pass.check_edits(true)) {
        let rewritten = |func: &Function| run_pass(&mut pass, &mut func.clone()).rewritten();
        assert!(functions.iter().map(rewritten).sum::<usize>() > 100);
    }
}
