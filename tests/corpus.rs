//! Other people's CLIF, from `../shared`: Cranelift's filetests, and SQLite as Wasmtime dumps it.

use std::process::Command;

use crate::support::{assert_contains, remopt_jit, runnable_targets, shared};

#[test]
fn cranelifts_run_tests_pass() {
    let Some(folder) = shared("clif/cranelift-filetests") else { return };
    for target in runnable_targets().iter().map(ToString::to_string) {
        let mut ran = 0;
        for path in remopt_jit::input::files(&folder).into_iter().map(Result::unwrap) {
            let text = std::fs::read_to_string(&path).unwrap();
            let has = |start: &str| text.lines().any(|line| line.starts_with(start));
            if has("test run") && has(&format!("target {target}")) {
                let report = remopt_jit(&[
                    "--run",
                    "--timeout",
                    "60",
                    "--target",
                    &target,
                    path.to_str().unwrap(),
                ])
                .success();
                assert_contains(&report, &["passed"]);
                ran += 1;
            }
        }
        assert!(ran > 40, "only {ran} files are for {target}");
    }
}

#[test]
fn all_of_sqlite_is_rewritten_and_compiles() {
    let Some(archive) = shared("clif/sqlite.tar.xz") else { return };
    let folder = tempfile::tempdir().unwrap();
    assert!(
        Command::new("tar")
            .arg("-xf")
            .arg(archive)
            .arg("-C")
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
    let summary =
        remopt_jit(&["--emit", "summary", "--hoist", folder.path().to_str().unwrap()]).success();
    assert_contains(
        &summary,
        &[
            "x86_64: 1970 functions compiled, 110 sites",
            "aarch64: 1970 functions compiled, 110 sites",
            "x86_64: besides those, 197 quotients",
            "hoisted",
        ],
    );
}
