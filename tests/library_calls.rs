//! Calls of the C runtime's 128-bit divisions are sites, with the option and the right signature alone.

use crate::support::{assert_contains, piped};

fn calling(callee: &str, call: &str) -> String {
    format!(
        "function %f(i128, i128) -> i128 {{
            fn0 = {callee}
        block0(v0: i128, v1: i128):
            v2, v3 = isplit v0
            v4, v5 = isplit v1
            {call}
            return v9
        }}\n"
    )
}

fn clif(options: &[&str], text: &str) -> String {
    piped(&[&["--emit", "clif"], options].concat(), text).success()
}

#[test]
fn each_division_is_a_site_with_whole_values_or_words() {
    let forms = [
        ("(i128, i128) -> i128", "v9 = call fn0(v0, v1)"),
        ("(i64, i64, i64, i64) -> i128", "v9 = call fn0(v2, v3, v4, v5)"),
        (
            "(i64, i64, i64, i64) -> i64, i64",
            "v6, v7 = call fn0(v2, v3, v4, v5)  v9 = iconcat v6, v7",
        ),
    ];
    let [n, d] = [-(10i128.pow(30) + 7), 1000];
    for (name, result) in [
        ("__udivti3", (n as u128 / d as u128) as i128),
        ("__umodti3", (n as u128 % d as u128) as i128),
        ("__divti3", n / d),
        ("__modti3", n % d),
    ] {
        for (signature, call) in forms {
            let text = calling(&format!("%{name}{signature}"), call);
            assert!(clif(&[], &text).contains("call fn0"));
            assert!(!clif(&["--library-calls", "--target", "aarch64"], &text).contains("call fn0"));
            let text = format!("{text}; run: %f({n}, {d}) == {result}");
            for check in [&["--run"][..], &["--run", "--self-check"], &["--verify"]] {
                let report = piped(&[check, &["--library-calls"]].concat(), &text).success();
                assert!(report.contains("passed") || report.contains("0 wrong"), "{report}");
            }
        }
    }
}

#[test]
fn on_x86_64_the_library_keeps_the_large_operands_of_a_run_time_divisor() {
    let on_x86_64 = |options: &[&str], call: &str| {
        let text = calling("%__udivti3(i128, i128) -> i128", call);
        clif(&[&["--library-calls", "--target", "x86_64"], options].concat(), &text)
    };
    let edited = on_x86_64(&[], "v9 = call fn0(v0, v1)");
    let (usual, cold) = edited.split_once("cold:").expect("there is a guard");
    assert!(usual.contains("udiv") && !usual.contains("call fn0"), "{edited}");
    assert_contains(cold, &["int_divz", "call fn0"]);
    assert!(!on_x86_64(&["--constant-time"], "v9 = call fn0(v0, v1)").contains("call fn0"));
    let by_a_constant = "v6 = iconst.i64 1000  v7 = uextend.i128 v6  v9 = call fn0(v0, v7)";
    assert!(!on_x86_64(&[], by_a_constant).contains("call fn0"));
}

#[test]
fn another_name_or_signature_or_a_tagged_call_stays() {
    for (callee, call) in [
        ("%__multi3(i128, i128) -> i128", "v9 = call fn0(v0, v1)"),
        ("%__umodti3(i128, i128) -> i128", "<1> v9 = call fn0(v0, v1)"),
        ("%__umodti3(i128, i64) -> i128", "v9 = call fn0(v0, v4)"),
        ("%__umodti3(i64, i64) -> i128", "v9 = call fn0(v2, v4)"),
        ("%__umodti3(i128, i128) -> i64", "v6 = call fn0(v0, v1)  v9 = uextend.i128 v6"),
    ] {
        assert!(
            clif(&["--library-calls"], &calling(callee, call)).contains("call fn0"),
            "{callee}"
        );
    }
}

#[test]
fn verify_runs_the_call_as_a_division() {
    let call = "v6 = iconst.i64 16  v7 = iconst.i64 0  v10, v11 = call fn0(v2, v3, v6, v7)
        v9 = iconcat v10, v11";
    let text = calling("%__modti3(i64, i64, i64, i64) -> i64, i64", call);
    let report = piped(&["--verify", "--library-calls", "--target", "native"], text).success();
    assert_contains(&report, &["i128 % 16 by mask", "every site reached", "1 rewrite proved"]);
}
