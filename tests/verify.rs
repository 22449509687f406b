//! `--verify`, and that its machine-code half can fail. The checker's own tests are in `remopt-core`.

use remopt::Strategy;
use remopt_core::arith::bits::IntType;
use remopt_core::arith::range::Range;
use remopt_core::plan::plan;
use remopt_core::plan::table::X86_64;
use remopt_core::question::Question;
use remopt_core::recipe::{Binary, Op, Step};
use remopt_jit::compile::Options;
use remopt_jit::target::Target;
use remopt_jit::verify::machine::{Subject, Tested, test};
use remopt_jit::verify::progress::Progress;

use crate::support::{assert_contains, isa, remopt_jit, root, runnable_targets, skip};

#[test]
fn each_site_says_how_it_was_checked() {
    for target in runnable_targets() {
        let files = ["remainder-16", "remainder-128", "hoisted"]
            .map(|name| format!("tests/clif/{name}.clif"));
        let report = remopt_jit(&[
            "--verify",
            "--hoist",
            "--target",
            &target.to_string(),
            &files[0],
            &files[1],
            &files[2],
        ])
        .success();
        let machine = if target.is_host() {
            "tested on all 65536 on the host"
        } else {
            "random values under the emulator"
        };
        assert_contains(
            &report,
            &["remainder-16.clif:6:", "proved for every numerator in -32768..=32767", machine],
        );
        assert_contains(
            &report,
            &["edge and random divisors", "18 rewrites proved, 0 only tested, 0 wrong"],
        );
    }
}

fn subject() -> Subject {
    let question = Question {
        range: Range::from_unsigned(32, 0, (1 << 24) - 1),
        ..Question::new(IntType { width: 32, signed: false }, 95)
    };
    let recipe = plan(&question, Strategy::Direct, &X86_64).unwrap().recipe;
    Subject { question, recipe }
}

#[test]
fn a_constant_that_is_off_by_one_gets_a_counterexample() {
    let mut subject = subject();
    let constant = subject
        .recipe
        .steps
        .iter_mut()
        .find(|step| step.op == Op::Const(194176253407468965))
        .unwrap();
    constant.op = Op::Const(194176253407468964);
    for target in runnable_targets() {
        assert!(
            test(&subject, &target, &isa(&target, &Options::default()), &Progress::hidden())
                .unwrap()
                .is_err()
        );
    }
}

#[test]
fn the_sweep_finds_a_single_wrong_numerator() {
    let (mut subject, target) = (subject(), Target::native());
    let isa = isa(&target, &Options::default());
    assert_eq!(
        test(&subject, &target, &isa, &Progress::hidden()).unwrap(),
        Ok(Tested::Every(1 << 24))
    );

    let (result, next) = (subject.recipe.result, subject.recipe.steps.len());
    subject.recipe.steps.extend([
        Step { width: 32, op: Op::Const(12_345_678) },
        Step { width: 32, op: Op::Binary(Binary::Sub, 0, next) },
        Step { width: 32, op: Op::Select(next + 1, result, next) },
    ]);
    subject.recipe.result = next + 2;
    assert_eq!(
        test(&subject, &target, &isa, &Progress::hidden()).unwrap().unwrap_err()[0],
        12_345_678
    );
}

#[test]
fn progress_shows_on_a_terminal_and_nowhere_else() {
    let arguments = ["--verify", "--target", "native", "tests/clif/remainder-8.clif"];
    assert_eq!(remopt_jit(&arguments).stderr, "");

    let line = format!("'{}' {}", env!("CARGO_BIN_EXE_remopt-jit"), arguments.join(" "));
    let mut in_terminal = std::process::Command::new("script");
    in_terminal.args(["-qec", &line, "/dev/null"]).env("TERM", "xterm").current_dir(root());
    let Some(output) = in_terminal.output().ok().filter(|_| cfg!(target_os = "linux")) else {
        return skip("util-linux's `script` is missing");
    };
    assert_contains(
        &String::from_utf8_lossy(&output.stdout),
        &["verifying file 1 of 1", "0 wrong"],
    );
}
