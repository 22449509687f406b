//! What the command says and computes under `--constant-time`.

use crate::support::{BUCKET, assert_contains, piped, remopt_jit, root};

const TWO_SITES: &str = "function %two(i32, i32) -> i32, i32 {
block0(v0: i32, v1: i32):
    v2 = iconst.i32 95
    v3 = urem v0, v2
    v4 = sdiv v0, v1
    return v3, v4
}
; run: %two(1000, 10) == [50, 100]";

#[test]
fn each_site_that_still_divides_is_named_once() {
    let views = ["asm", "summary", "clif", "json", "markdown"].map(|view| ["--emit", view]);
    for arguments in views.into_iter().chain([["--run", "--all"]]) {
        let output = piped(&[&arguments[..], &["--constant-time"]].concat(), TWO_SITES);
        let warned = output.fails(0, &["warning: <stdin>:5: i32 / d still divides", "v4 = sdiv"]);
        assert_eq!(warned.stderr.matches("warning").count(), 1, "{}", warned.stderr);
    }
    let by_comment = piped(&[], format!("; options: --constant-time\n{TWO_SITES}"));
    assert_contains(&by_comment.stderr, &["<stdin>:6: i32 / d still divides"]);
}

#[test]
fn json_says_which_sites_still_divide() {
    let text = piped(&["--constant-time", "--emit", "json"], TWO_SITES).success();
    let function = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["functions"][0];
    assert_eq!(function["sites"][0]["still_divides"], false);
    assert_eq!(function["quotients"][0]["still_divides"], true);
}

#[test]
fn there_is_no_warning_without_cause() {
    assert_eq!(piped(&[], TWO_SITES).stderr, "");
    assert_eq!(piped(&["--constant-time"], BUCKET).stderr, "");
}

#[test]
fn the_self_check_is_said_to_undo_it() {
    piped(&["--constant-time", "--self-check"], BUCKET).fails(0, &["keeps every divide"]);
}

/// The CLIF for riscv64 has masks in place of selects, and runs on the host like any other.
#[test]
fn the_reviewed_cases_give_their_right_values() {
    assert_contains(
        &remopt_jit(&["--run", "--constant-time", "tests/clif"]).success(),
        &["passed"],
    );
    for path in remopt_jit::input::files(&root().join("tests/clif")) {
        let (path, target) = (path.unwrap(), "riscv64gc-unknown-linux-gnu");
        let arguments =
            ["--constant-time", "--emit", "clif", "--target", target, path.to_str().unwrap()];
        assert_contains(
            &piped(&["--run"], remopt_jit(&arguments).success()).success(),
            &["passed"],
        );
    }
}
