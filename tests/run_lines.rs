//! `--run`.

use crate::support::{BUCKET, assert_contains, command, finish, piped, runnable_targets};

const VARIED: &str = "test run
set enable_llvm_abi_extensions
target x86_64
target x86_64 has_avx
target aarch64
target i686

function %callee(i128) -> i128, f64 {
block0(v0: i128):
    v1 = iconst.i64 1000
    v2 = uextend.i128 v1
    v3 = urem v0, v2
    v4 = f64const 0x1.8p0
    return v3, v4
}

function %caller(i128, i32x4) -> i128, f64, i32x4 {
    ss0 = explicit_slot 16
    fn0 = colocated %callee(i128) -> i128, f64
block0(v0: i128, v1: i32x4):
    v2, v3 = call fn0(v0)
    v4 = stack_addr.i64 ss0
    store v1, v4
    v5 = load.i32x4 v4
    v6 = iadd v5, v1
    v7 = floor v3
    return v2, v7, v6
}
; run the next line, which this comment is not
; run: %caller(-1, [1 2 3 4]) == [455, 0x1.0p0, [2 4 6 8]]
; run: %callee(5) != [6, 0x1.8p0]
; print: %callee(1001)
";

const FAULTY: &str = "function %f(i32) -> i32 {
block0(v0: i32):
    v1 = iconst.i32 7
    v2 = urem v1, v0
    brif v2, block1, block2
block1:
    return v2
block2:
    jump block2
}
; run: %f(0) == 0
; run: %f(7) == 0
; run: %f(4) == 1
; run: %f(5) == 2
";

#[test]
fn calls_floats_vectors_and_several_results() {
    for target in runnable_targets() {
        let report = piped(&["--run", "--target", &target.to_string()], VARIED).success();
        assert_contains(
            &report,
            &["%callee(1001) -> [1, 0x1.8000000000000p0]", "3 run lines passed"],
        );
    }
}

#[test]
fn a_trap_an_endless_loop_and_a_wrong_result_each_cost_one_line() {
    for target in runnable_targets() {
        let output = piped(&["--run", "--timeout", "2", "--target", &target.to_string()], FAULTY);
        let output = output.fails(
            1,
            &[
                ":11: on",
                "trap",
                "; run: %f(0) == 0",
                ":12: on",
                "endless loop",
                ":13: on",
                "got 3, expected 1",
            ],
        );
        assert_contains(&output.stdout, &["1 run line passed, 3 failed"]);
        assert!(output.stderr.contains("trap int_divz in %f") || !cfg!(target_os = "linux"));
    }
}

#[test]
fn a_bad_address_is_a_failed_line() {
    let text = "function %f(i64) -> i64 {\nblock0(v0: i64):\nv1 = load.i64 v0\nreturn v1\n}\n; run: %f(8) == 0";
    piped(&["--run"], text).fails(1, &[":6: on native: trap or crash"]);
}

#[test]
fn a_bare_run_expects_anything_but_zero() {
    let returning = |value| {
        format!("function %f() -> i32 {{\nblock0:\nv0 = iconst.i32 {value}\nreturn v0\n}}\n; run")
    };
    piped(&["--run"], returning(256)).success();
    piped(&["--run"], returning(0)).fails(1, &["got 0"]);
}

#[test]
fn what_cannot_run_is_bad_input() {
    let external =
        "function %f() -> i8 {\nfn0 = %exit() -> i8\nblock0:\nv0 = call fn0()\nreturn v0\n}\n; run";
    piped(&["--run"], external).fails(2, &["%f refers to %exit, which is not defined"]);
    piped(&["--run"], format!("target s390x\n{BUCKET}")).fails(2, &["for other architectures"]);
    piped(&["--run", "--target", "riscv64gc-unknown-linux-gnu"], BUCKET)
        .fails(2, &["only x86_64 and aarch64"]);
    let output = piped(&["--run"], format!("{BUCKET}; run: %bucket(1, 2) == 1"))
        .fails(2, &["<stdin>:8:", "%bucket(i32) -> i32"]);
    assert_contains(&output.stdout, &["1 run line passed"]);
}

#[test]
fn a_missing_emulator_says_what_to_install() {
    let other = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };
    let mut without_path = command(&["--run", "--target", other, "demo.clif"]);
    finish(without_path.env("PATH", ""), b"").fails(2, &["install qemu-user"]);
}
