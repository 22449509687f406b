//! `--bench`. What it prints for given times is tested beside its code.

use crate::support::{BUCKET, assert_contains, piped, remopt_jit};

#[test]
fn every_run_line_gets_a_finding() {
    let report = remopt_jit(&["--bench", "demo.clif"]).success();
    let lines = include_str!("../demo.clif").matches("\n; run:").count();
    assert_eq!(report.matches("\n  line ").count(), lines, "{report}");
    assert_contains(&report, &["95% interval over 4 placements", "%lcg(1000): stock ", " to "]);
}

#[test]
fn calls_constants_and_every_kind_of_value_survive_each_placement() {
    let text = "
        function %inner(i32x4) -> i32x4 {
        block0(v0: i32x4): v1 = vconst.i32x4 [1 2 3 4]  v2 = iadd v0, v1  return v2 }
        function %outer(i32x4, f64, i128, i8) -> i32x4, f64, i8 {
            fn0 = %inner(i32x4) -> i32x4
        block0(v0: i32x4, v1: f64, v2: i128, v3: i8):
            v4 = call fn0(v0)  v5 = iconst.i8 7  v6 = urem v3, v5  v7 = f64const 0x1.1p3  v8 = fadd v1, v7
            return v4, v8, v6 }
        ; print: %outer([1 2 3 4], 0x1.0p0, 5, 100)
        function %nothing() { block0: return }
        ; print: %nothing()";
    assert_contains(
        &piped(&["--bench"], text).success(),
        &["line 9: %outer(", "line 11: %nothing()"],
    );
}

#[test]
fn what_stock_cranelift_cannot_compile_is_still_timed() {
    let text = "function %wide(i128, i128) -> i128 {
        block0(v0: i128, v1: i128): v2 = urem v0, v1  return v2 }
        ; run: %wide(100, 7) == 2";
    let output = piped(&["--bench"], text).fails(0, &["warning: <stdin>:2: without remopt"]);
    assert_contains(&output.stdout, &["line 3: %wide(100, 7): "]);
}

#[test]
fn a_trap_or_an_endless_loop_is_reported_and_the_other_lines_are_timed() {
    let text = "function %f(i32) -> i32 {
        block0(v0: i32): v1 = urem v0, v0  return v1 }
        ; run: %f(0) == 0
        ; run: %f(3) == 0
        function %spin() { block0: jump block1  block1: jump block1 }
        ; print: %spin()";
    let output = piped(&["--bench", "--timeout", "1"], text)
        .fails(1, &[":3: on native: trap", ":6: on native: timed out"]);
    assert_contains(&output.stdout, &["line 4: %f(3): "]);
}

#[test]
fn emulated_code_is_not_timed() {
    piped(&["--bench", "--target", "s390x-unknown-linux-gnu"], BUCKET)
        .fails(2, &["only this machine's code"]);
    piped(&["--bench"], BUCKET.replace("; run", "; not")).fails(0, &["no `; run:` line"]);
}
