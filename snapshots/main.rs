//! Every file in `tests/clif` has a snapshot of its listing under `auto` and under `direct`, and
//! its run lines pass.

#[allow(dead_code, reason = "the end-to-end tests use the rest")]
#[path = "../tests/support.rs"]
mod support;

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{remopt_jit, root, runnable_targets};

const STRATEGIES: [&str; 2] = ["auto", "direct"];
/// These cases rely on what Cranelift's optimiser leaves alone, so they are listed at every level.
const AT_EVERY_LEVEL: [&str; 4] = ["chains", "pairs", "remainder-128", "tests-in-loops"];

fn file_names(folder: &Path) -> BTreeSet<String> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

/// Each case's name and path.
fn cases() -> Vec<(String, String)> {
    let case = |file: String| (file.trim_end_matches(".clif").into(), format!("tests/clif/{file}"));
    file_names(&root().join("tests/clif")).into_iter().map(case).collect()
}

fn run(path: &str, options: &[&str]) -> String {
    remopt_jit(&[&[path], options].concat()).success()
}

#[test]
fn listings() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(root().join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();
    for (name, path) in cases() {
        for strategy in STRATEGIES {
            let listing = run(&path, &["--strategy", strategy]);
            assert!(
                listing.lines().all(|line| line.len() <= 100),
                "{name} is wider than 100 columns"
            );
            insta::assert_snapshot!(format!("{name}-{strategy}"), listing);
        }
        if AT_EVERY_LEVEL.contains(&name.as_str()) {
            let at = |level: &str| run(&path, &["--opt-level", level]);
            insta::assert_snapshot!(format!("{name}-unoptimised"), at("none"));
            assert_eq!(at("speed_and_size"), at("speed"), "{name}");
        }
    }
    insta::assert_snapshot!(
        "demo-markdown",
        remopt_jit(&["--emit", "markdown", "--target", "x86_64", "demo.clif"]).success()
    );
    insta::assert_snapshot!("explain", remopt_jit(&["explain", "u32 % 100 < 5"]).success());
}

#[test]
fn no_snapshot_is_unreferenced() {
    let of_cases = cases()
        .into_iter()
        .flat_map(|(name, _)| STRATEGIES.map(|strategy| format!("{name}-{strategy}")));
    let expected: BTreeSet<String> = of_cases
        .chain(AT_EVERY_LEVEL.map(|name| format!("{name}-unoptimised")))
        .chain(["demo-markdown".into(), "explain".into()])
        .map(|name| name + ".snap")
        .collect();
    let found = file_names(&root().join("snapshots"));
    let extra: Vec<_> =
        found.difference(&expected).filter(|name| name.ends_with(".snap")).collect();
    assert!(extra.is_empty(), "no test makes {extra:?}");
}

#[test]
fn the_run_lines_of_every_case_pass() {
    for target in runnable_targets() {
        for (name, path) in cases().into_iter().chain([("demo".into(), "demo.clif".into())]) {
            for strategy in ["auto", "direct", "quotient"] {
                for level in ["none", "speed"] {
                    let report = run(
                        &path,
                        &[
                            "--run",
                            "--target",
                            &target.to_string(),
                            "--strategy",
                            strategy,
                            "--opt-level",
                            level,
                        ],
                    );
                    assert!(report.contains("passed"), "{name} has no run lines");
                }
            }
        }
    }
}
