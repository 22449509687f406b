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

#[test]
fn any_system_runs_or_is_refused() {
    // The second function needs a library call where the processor has no rounding instruction.
    let text = format!(
        "target x86_64 has_sse41=false\n{BUCKET}function %up(f64) -> f64 windows_fastcall {{\nblock0(v0: f64):\nv1 = ceil v0\nreturn v1\n}}\n; run: %up(0x1.8p0) == 0x1.0p1"
    );
    let narrow = BUCKET.replace("i32", "i8");
    for target in runnable_targets() {
        for system in [
            "pc-windows-msvc",
            "pc-windows-gnu",
            "apple-darwin",
            "unknown-uefi",
            "unknown-none",
            "unknown-freebsd",
            "unknown-wasi",
        ] {
            let triple = format!("{target}-{system}");
            assert_contains(
                &piped(&["--run", "--target", &triple], &text).success(),
                &["2 run lines passed"],
            );
            assert_contains(
                &piped(&["--verify", "--target", &triple], &narrow).success(),
                &["machine code tested"],
            );
        }
    }
    for triple in [
        "x86_64-unknown-linux-gnux32",
        "aarch64-unknown-linux-gnu_ilp32",
        "aarch64_be-unknown-linux-gnu",
        "pulley32",
        "pulley64be",
    ] {
        for check in ["--run", "--verify"] {
            piped(&[check, "--target", triple], &narrow).fails(2, &["error"]);
        }
    }
}

/// Each is a header, declarations, and instructions that leave 50 in `v9` when `v0` is 1000.
const UNUSUAL: [(&str, &str, &str); 9] = [
    ("", "fn0 = colocated patchable %keep(i32) preserve_all", "call fn0(v0) v9 = iconst.i32 50"),
    (
        "set is_pic",
        "gv0 = symbol colocated %bucket sig0 = (i32) -> i32",
        "v1 = symbol_value.i64 gv0 v9 = call_indirect sig0, v1(v0)",
    ),
    (
        "test run",
        "sig0 = (i32) -> i32 fn0 = %bucket sig0",
        "try_call fn0(v0), sig0, block1(ret0), [] block1(v9: i32):",
    ),
    (
        "set enable_probestack",
        "ss0 = explicit_slot 100000",
        "v1 = stack_addr.i64 ss0 v2 = iconst.i32 50 store v2, v1 v9 = load.i32 v1",
    ),
    (
        "set enable_pinned_reg",
        "",
        "v1 = iconst.i64 50 set_pinned_reg v1 v2 = get_pinned_reg.i64 v9 = ireduce.i32 v2",
    ),
    (
        "",
        "fn0 = colocated %FloorF64(f64) -> f64",
        "v1 = f64const 0x1.94p5 v2 = call fn0(v1) v9 = fcvt_to_sint.i32 v2",
    ),
    (
        "",
        "ss0 = explicit_slot 8 fn0 = %Memset(i64, i32, i64) -> i64 fn1 = %Memcmp(i64, i64, i64) -> i32",
        "v1 = stack_addr.i64 ss0 v2 = iconst.i64 0 store v2, v1 v3 = iconst.i32 50 v4 = iconst.i64 2
         v5 = stack_addr.i64 ss0+1 v6 = call fn0(v5, v3, v4) v7 = stack_addr.i64 ss0+4 v9 = call fn1(v1, v7, v4)",
    ),
    // Both directions overlap, and a copy in the wrong one would spread the first byte.
    (
        "",
        "ss0 = explicit_slot 8 fn0 = %Memmove(i64, i64, i64) -> i64",
        "v1 = stack_addr.i64 ss0 v2 = iconst.i64 0x3201 store v2, v1 v3 = stack_addr.i64 ss0+1 v4 = iconst.i64 3
         v5 = call fn0(v3, v1, v4) v6 = call fn0(v1, v3, v4) v9 = uload8.i32 v3",
    ),
    (
        "set libcall_call_conv=windows_fastcall",
        "ss0 = explicit_slot 64 fn0 = %first(i64 sarg(64)) -> i32 system_v",
        "v1 = stack_addr.i64 ss0 v2 = iconst.i32 50 store v2, v1 v9 = call fn0(v1)",
    ),
];

#[test]
fn what_needs_a_linker_or_a_runtime_runs() {
    let callees = "function %keep(i32) preserve_all { block0(v0: i32): return }
        function %first(i64 sarg(64)) -> i32 system_v { block0(v0: i64): v1 = load.i32 v0 return v1 }";
    for target in runnable_targets() {
        for (header, declarations, body) in UNUSUAL {
            // Cranelift passes structures by value only on x86.
            if declarations.contains("sarg") && target.to_string() != "x86_64" {
                continue;
            }
            let text = format!(
                "{header}\n{callees}\n{BUCKET}function %f(i32) -> i32 {{ {declarations}\nblock0(v0: i32): {body} return v9 }}\n; run: %f(1000) == 50"
            );
            assert_contains(
                &piped(&["--run", "--target", &target.to_string()], text).success(),
                &["2 run lines passed"],
            );
        }
    }
}

#[test]
fn under_test_run_a_line_means_what_it_does_to_cranelift() {
    let month = BUCKET.replace("bucket", "month").replace("95", "12").replace("== 50", "== 4");
    let run =
        |header: &str, line: &str| piped(&["--run"], format!("{header}\n{BUCKET}{month}{line}"));
    run("test run", "; run: %bucket(30) == 6")
        .fails(0, &[":16:", "this calls %month, not %bucket"]);
    run("test run", "; run: %bucket(30) == 30").fails(1, &["got 6"]);
    run("test run\n; run: %bucket(30) == 1", "").fails(0, &[":2:", "is not executed"]);

    let constant = "function %zero() -> i8 { block0: v0 = iconst.i8 0 return v0 }\n";
    run("test run", &format!("{constant}; run it")).fails(1, &["got 0"]);
    run("", &format!("{constant}; run it")).success();

    // Cranelift does not run the first file, and cannot read the last line of the second.
    assert_contains(&run("", "; run: %bucket(30) == 30").success(), &["3 run lines passed"]);
    let unfit = format!("{constant}; run: %bucket(30) == 30");
    assert_contains(&run("test run", &unfit).success(), &["3 run lines passed"]);
}
