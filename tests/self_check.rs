//! The self-check passes right code, and traps on a wrong result or a false fact.

use std::time::Duration;

use cranelift_codegen::ir::{Function, InstructionData, TrapCode};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Process};

use crate::support::{
    BUCKET, assert_contains, isa, parse, piped, remopt_jit, run_pass, runnable_targets,
};

/// Rewrites the function, lets `spoil` edit it, and calls it on each target.
#[track_caller]
fn check(
    text: &str,
    self_check: bool,
    spoil: impl Fn(&mut Function),
    arguments: &[u128],
    expected: Result<u128, &str>,
) {
    for target in runnable_targets() {
        let options = Options { self_check, ..Options::default() };
        let (isa, mut func) = (isa(&target, &options), parse(text).remove(0));
        let mut pass = options.pass(&*isa).self_check_trap(TrapCode::unwrap_user(42));
        let report = run_pass(&mut pass, &mut func);
        assert_eq!(report.rewritten() + report.rewritten_quotients(), 1, "{report}");
        spoil(&mut func);
        let mut image = Image::new(isa);
        let entry = image.define_callable(func).unwrap();
        let mut process = Process::standalone(&target, image).unwrap();
        let result = process.call(entry, arguments, Duration::from_secs(60));
        let result = result.map(|values| values[0]).map_err(|failure| failure.to_string());
        assert_eq!(result, expected.map_err(String::from), "on {target}");
    }
}

/// Changes the first `iconst` that `is_meant` accepts.
fn change_constant(func: &mut Function, is_meant: fn(u64) -> bool, change: fn(i64) -> i64) {
    let all: Vec<_> =
        func.layout.blocks().flat_map(|block| func.layout.block_insts(block)).collect();
    for inst in all {
        if let InstructionData::UnaryImm { imm, .. } = &mut func.dfg.insts[inst]
            && is_meant(imm.bits() as u64)
        {
            *imm = change(imm.bits()).into();
            return;
        }
    }
    panic!("no such constant in {func}");
}

#[test]
fn a_spoiled_reciprocal_traps() {
    let spoil = |func: &mut Function| change_constant(func, |bits| bits > 1000, |bits| bits / 2);
    let narrow = |operation: &str| {
        format!(
            "function %f(i32) -> i32 {{ block0(v0: i32): v1 = iconst.i32 7  v2 = {operation} v0, v1  return v2 }}"
        )
    };
    let wide = |operation: &str| {
        format!(
            "function %f(i128) -> i128 {{ block0(v0: i128):
            v3 = iconst.i64 7  v1 = uextend.i128 v3  v2 = {operation} v0, v1  return v2 }}"
        )
    };
    let (small, large) = (4_000_000_001, u128::MAX / 2 - 987_654_321);
    for (text, n, right) in [
        (narrow("urem"), small, small % 7),
        (narrow("udiv"), small, small / 7),
        (wide("urem"), large, large % 7),
        (wide("sdiv"), large, large / 7),
    ] {
        check(&text, true, |_| {}, &[n], Ok(right));
        check(&text, true, spoil, &[n], Err("trap user42 in %f"));
    }
}

#[test]
fn a_false_range_traps_even_where_the_result_is_right() {
    let text = "function %f(i32) -> i32 { block0(v0: i32):
        v1 = iconst.i32 63  v2 = band v0, v1  v3 = iconst.i32 60  v4 = urem v2, v3  return v4 }";
    let widen = |func: &mut Function| change_constant(func, |bits| bits == 63, |_| 127);
    check(text, false, widen, &[70], Ok(10));
    check(text, true, widen, &[61], Ok(1));
    check(text, true, widen, &[70], Err("trap user42 in %f"));
}

#[test]
fn a_wrong_test_traps() {
    let text = "function %f(i32) -> i32 { block0(v0: i32):
        v1 = iconst.i32 7  v2 = urem v0, v1  v3 = select v2, v0, v1  return v3 }";
    let spoil = |func: &mut Function| change_constant(func, |bits| bits > 1000, |_| 0);
    check(text, true, |_| {}, &[15], Ok(15));
    check(text, true, spoil, &[15], Err("trap user42 in %f"));
}

#[test]
fn the_command_emits_and_runs_checked_code() {
    let clif = piped(&["--self-check", "--emit", "clif"], BUCKET).success();
    assert_contains(&clif, &["urem", "user1"]);
    for target in runnable_targets() {
        let arguments = ["--self-check", "--run", "--target", &target.to_string(), "tests/clif"];
        assert_contains(&remopt_jit(&arguments).success(), &["passed"]);
    }
}
