//! With `constant_time`, no branch, divide or address in the machine code depends on a numerator.
//!
//! Three things may: the input's own branches, the trap of `MIN / -1`, and the sites that the report
//! names. Each of those sites must really divide.

mod audit;
mod cases;
mod command;
mod controls;
mod decode;
mod secrets;
mod taint;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::Options;
use remopt_jit::input::{Source, files};
use remopt_jit::target::Target;

use self::audit::{Audit, Subject, audit, rewrite};
use self::secrets::{instructions, is_divide};
use crate::support::{STRATEGIES, root, skip};

const BACK_ENDS: [(&str, &str); 7] = [
    ("x86_64", ""),
    ("x86_64", "x86-64-v3"),
    ("aarch64", ""),
    ("riscv64gc-unknown-linux-gnu", ""),
    ("riscv64gc-unknown-linux-gnu", "has_zba has_zbb has_zbs"),
    ("s390x-unknown-linux-gnu", ""),
    ("pulley64", ""),
];

fn isa(name: &str, features: &str, level: OptLevel) -> OwnedTargetIsa {
    let flags = Options { opt_level: Some(level), ..Options::default() }.flags(&[]).unwrap();
    let features: Vec<String> = features.split_whitespace().map(String::from).collect();
    name.parse::<Target>().unwrap().isa(flags, Some(&features)).unwrap()
}

/// Audits the subjects on each back end and level, and fails with each problem that `check` finds.
#[track_caller]
fn check_everywhere(
    subjects: impl Fn(&dyn TargetIsa) -> Vec<Subject>,
    check: impl Fn(&Audit) -> Option<String>,
) {
    let (mut failures, mut first) = (String::new(), None);
    for (target, features) in BACK_ENDS {
        for level in [OptLevel::None, OptLevel::Speed] {
            let isa = isa(target, features, level);
            let audits = audit(subjects(&*isa), &*isa).map_err(|why| skip(&why));
            for audit in audits.iter().flatten() {
                if let Some(problem) = check(audit) {
                    let name = &audit.subject.original.name;
                    failures += &format!("{target} {features} at {level}: {name}: {problem}\n");
                    first.get_or_insert_with(|| audit.to_string());
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures}\nThe first is {}", first.unwrap_or_default());
}

fn constant_time(hoist: Option<bool>) -> [Options; 3] {
    STRATEGIES.map(|strategy| Options {
        strategy,
        hoist,
        constant_time: true,
        ..Options::default()
    })
}

/// Also holds the report to `may_divide`, which is given a function's name and its back end's.
#[track_caller]
fn assert_no_leak(functions: &[Function], options: &[Options], may_divide: fn(&str, &str) -> bool) {
    let problem = |Audit { subject, findings, back_end, .. }: &Audit| {
        let mut left = subject.report.still_dividing();
        let left = left.find(|_| !may_divide(&subject.original.name.to_string(), back_end));
        let finding = findings.first().map(|finding| format!("{finding:?}"));
        finding.or(left.map(|site| format!("still divides: {site}")))
    };
    check_everywhere(|isa| rewrite(functions, isa, options), problem);
}

/// The functions that divide, in a file or a folder.
fn read(path: &str) -> Vec<Function> {
    let sources = files(&root().join(path)).into_iter().map(|path| Source::read(&path.unwrap()));
    let all = sources.flat_map(|source| source.unwrap().functions).map(|item| item.func);
    all.filter(|func| instructions(func).into_iter().any(|inst| is_divide(func, inst))).collect()
}

#[test]
fn no_divide_by_a_constant_leaks() {
    assert_no_leak(&cases::by_constants(), &constant_time(None), |_, _| false);
}

#[test]
fn no_small_range_leaks() {
    assert_no_leak(&cases::in_small_ranges(), &constant_time(None), |_, _| false);
}

#[test]
fn no_loop_with_a_constant_divisor_leaks() {
    let functions = [cases::in_loops_by_constants(), read("tests/faults/secret-operands.clif")];
    assert_no_leak(&functions.concat(), &constant_time(None), |_, _| false);
}

#[test]
fn only_a_narrow_divisor_that_varies_is_left() {
    // On Pulley no load moves, so a loaded divisor counts as varying.
    let may_divide = |name: &str, isa: &str| {
        let varies = name.ends_with("varying") || (name.ends_with("loaded") && isa == "pulley64");
        varies && !name.contains("128")
    };
    assert_no_leak(&cases::in_loops_by_run_time_divisors(), &constant_time(None), may_divide);
}

#[test]
fn without_hoisting_the_report_names_what_is_left() {
    let options = &constant_time(Some(false))[..1];
    assert_no_leak(&cases::in_loops_by_run_time_divisors(), options, |name, _| {
        !name.contains("128")
    });
}

#[test]
fn no_reviewed_case_leaks() {
    let options = [None, Some(true), Some(false)].map(constant_time).concat();
    assert_no_leak(&read("tests/clif"), &options, |_, _| true);
}
