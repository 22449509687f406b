//! `--verify`, and that its machine-code half can fail. The checker's own tests are in
//! `remopt-core`.

mod corpora;
mod differences;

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

use crate::support::{
    BUCKET, assert_contains, isa, piped, remopt_jit, root, runnable_targets, skip,
};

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

/// What `--verify` says of a function that has `v9 = v0 % 1000` in its first block, and then
/// `rest`.
fn report_on(parameter: &str, declarations: &str, rest: &str) -> String {
    let text = format!(
        "function %f(i16, {parameter}) -> i16 tail {{ {declarations}
         block0(v0: i16, v1: {parameter}): v8 = iconst.i16 1000  v9 = urem v0, v8
         {rest} }}"
    );
    piped(&["--verify", "--target", "native"], text).success()
}

#[test]
fn the_whole_function_says_how_far_it_was_tested() {
    let narrow = BUCKET.replace("i32", "i16").replace("; run:", ";");
    assert_contains(
        &piped(&["--verify", "--target", "native"], narrow).success(),
        &["the whole function", "every value of its parameters; 65536 of 65536 runs ended"],
    );
    assert_contains(
        &report_on("i32", "", "return v9"),
        &[
            "on edge and seeded values; 4096 of 4096 runs ended; every site reached",
            "1 edited function run before and after, 0 not run, 0 sites never reached\n1 rewrite",
        ],
    );
    assert_contains(
        &report_on("i32", "", "jump block1  block1: brif v9, block1, block1"),
        &["not run: no run came to a result or an effect", "1 not run"],
    );
    let rare = "v2 = imul v1, v1  v3 = iconst.i64 0x7654_3210_fedc_1231  v4 = icmp eq v2, v3
        brif v4, block1, block2
        block1: v5 = iconst.i16 77  v6 = urem.i16 v0, v5  return v6
        block2: return v9";
    assert_contains(&report_on("i64", "", rare), &["1 site never reached, on line 5"]);
    let with_run_line = "v2 = imul v1, v1  v3 = iconst.i64 15241578750190521  v4 = icmp eq v2, v3
        brif v4, block1, block2
        block1: v5 = iconst.i16 77  v6 = urem.i16 v0, v5  return v6
        block2: return v9
        ; run: %f(100, 123456789) == 23
        ";
    assert_contains(&report_on("i64", "", with_run_line), &["4097 of 4097", "every site reached"]);
}

#[test]
fn a_site_without_a_recipe_is_only_tested() {
    let text = "function %f(i128, i128) -> i128 {
        block0(v0: i128, v1: i128): v2 = srem v0, v1  return v2 }";
    assert_contains(
        &piped(&["--verify", "--constant-time", "--target", "native"], text).success(),
        &["no recipe to prove", "every site reached", "0 rewrites proved, 1 only tested, 0 wrong"],
    );
}

#[test]
fn what_cannot_be_interpreted_is_named() {
    assert_contains(
        &report_on("i32x8", "", "return v9"),
        &["not run: it has a parameter of type i32x8", "1 not run", "1 rewrite proved"],
    );
    assert_contains(
        &report_on("i8x16", "", "v2 = x86_pshufb v1, v1  return v9"),
        &["not run: the interpreter cannot execute the x86_pshufb on line 3"],
    );
}

#[test]
fn dangerous_functions_run_safely() {
    for (declarations, rest) in [
        (
            "",
            "store v9, v1-8  v2 = load.i64 v1  v3 = load.i8x16 notrap v2+15  store v3, v2
            return v9",
        ),
        ("fn0 = %f(i16, i64) -> i16 tail", "return_call fn0(v9, v1)"),
        ("fn0 = %abort(i16) -> i16", "v2 = call fn0(v9)  return v2"),
        ("sig0 = (i16) -> i16", "v2 = call_indirect sig0, v1(v9)  return v2"),
        ("gv0 = symbol tls %errno", "v2 = tls_value.i64 gv0  store v9, v2  return v9"),
        (
            "ss0 = explicit_slot 4000000000  ss1 = explicit_slot 4000000000",
            "v2 = stack_addr.i64 ss1  v3 = iadd v2, v1  v4 = atomic_cas v3, v0, v9  return v4",
        ),
        ("", "v2 = bitcast.f64 v1  v3 = sqrt v2  v4 = fcvt_to_sint.i32 v3  debugtrap  return v9"),
    ] {
        let report = report_on("i64", declarations, rest);
        assert_contains(&report, &["4096 of 4096 runs ended; every site reached", "0 wrong"]);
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
