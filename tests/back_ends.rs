//! riscv64, s390x and Pulley: what the pass chooses there, and what the command does with their code.

use remopt_jit::compile::{Options, compile};
use remopt_jit::disassemble::{Instruction, instructions};
use remopt_jit::explain::{self, program};

use crate::support::{
    BUCKET, assert_contains, isa, other_runnable_targets, parse, piped, remopt_jit, run_pass,
};

const ZBB: &str = "riscv64 has_zba has_zbb has_zbs";

const VARYING_128: &str = "function %f(i128, i128) -> i128 {\nblock0(v0: i128, v1: i128):\nv2 = urem v0, v1\nreturn v2\n}";

fn clif(expression: &str) -> String {
    program::clif(&explain::parse::parse(expression).unwrap().expression)
}

/// The instructions of the first function: stock Cranelift's, and those after the pass.
fn before_and_after(text: &str, target: &str) -> [Vec<Instruction>; 2] {
    let options = Options::default();
    let (isa, original) = (isa(&target.parse().unwrap(), &options), parse(text).remove(0));
    let mut rewritten = original.clone();
    run_pass(&mut options.pass(&*isa), &mut rewritten);
    [original, rewritten].map(|func| instructions(&compile(func, &*isa).unwrap(), &*isa).unwrap())
}

fn summary(expression: &str, target: &str) -> String {
    piped(&["--emit", "summary", "--target", target], clif(expression)).success()
}

#[test]
fn the_leap_year_test_shrinks() {
    for target in ["riscv64", ZBB, "s390x"] {
        let [stock, ours] = before_and_after(include_str!("../demo.clif"), target);
        assert!(ours.len() < stock.len(), "{} to {} on {target}", stock.len(), ours.len());
    }
}

#[test]
fn riscv64_rotates_in_one_instruction_with_zbb_and_else_without_a_branch() {
    for (target, rotation) in [("riscv64", "slli"), (ZBB, "rori")] {
        assert_contains(&summary("u64 % 86400 == 0", target), &["inverse"]);
        let [_, ours] = before_and_after(&clif("u64 % 86400 == 0"), target);
        assert_eq!(ours.iter().filter(|each| each.mnemonic == rotation).count(), 1);
        assert!(ours.iter().all(|each| each.target.is_none()));
    }
}

#[test]
fn riscv64_selects_in_place_of_a_multiply_only_with_zicond() {
    let selects = |target| summary("u32 x+1 % 7", target).contains("subtract");
    assert_eq!(["riscv64", "riscv64 has_zicond"].map(selects), [false, true]);
}

#[test]
fn a_z17_keeps_its_divide_of_128_bits_unless_numerators_are_secret() {
    let is_kept = |target, options: &[&str]| {
        let arguments = [&["--emit", "clif", "--target", target], options].concat();
        piped(&arguments, VARYING_128).success().contains("urem v0, v1")
    };
    assert!(is_kept("s390x z17", &[]));
    assert!(!is_kept("s390x z16", &[]) && !is_kept("s390x z17", &["--constant-time"]));
}

#[test]
fn pulley_keeps_a_divide_and_replaces_a_longer_sequence() {
    let divides = |expression, options: &[&str]| {
        let arguments = [&["--emit", "clif", "--target", "pulley64"], options].concat();
        piped(&arguments, clif(expression)).success().contains("rem")
    };
    assert!(divides("u32 % 95", &["--opt-level", "none"]));
    assert!(divides("i32 % 8", &["--opt-level", "none"]));
    assert!(divides("u16 % 95", &[]) && divides("u32 % d", &[]));
    assert!(!divides("u32 % 7", &[]) && !divides("u128 % 95", &[]));
    assert!(!divides("u32 % 95", &["--opt-level", "none", "--constant-time"]));
}

#[test]
fn pulley_keeps_every_run_time_divide_of_a_ring_or_a_counter() {
    let summary = |target| {
        remopt_jit(&["--emit", "summary", "--target", target, "tests/clif/rings.clif"]).success()
    };
    let [compiled, interpreted] = ["s390x", "pulley64"].map(summary);
    assert!(compiled.contains("ring (") && !interpreted.contains("ring ("), "{interpreted}");
}

#[test]
fn traps_are_reported_with_their_codes() {
    let text = "function %f(i64, i64) -> i64 {
        block0(v0: i64, v1: i64):
            v2 = sdiv v0, v1
            trapz v2, user7
            return v2
        }
        ; run: %f(1, 0) == 0
        ; run: %f(0x8000000000000000, -1) == 0
        ; run: %f(1, 2) == 0
        ; run: %f(-0x0102030405060708, -1) == 0x0102030405060708";
    for target in other_runnable_targets() {
        let trap = |line, code| format!("<stdin>:{line}: on {target}: trap {code} in %f");
        let output = piped(&["--run", "--target", &target.to_string()], text)
            .fails(1, &[&trap(7, "int_divz"), &trap(8, "int_ovf"), &trap(9, "user7")]);
        assert_contains(&output.stdout, &["1 run line passed, 3 failed"]);
    }
}

#[test]
fn an_endless_loop_in_the_interpreter_times_out() {
    let text = "function %f() -> i8 {\nblock0:\njump block1\nblock1:\njump block1\n}\n; run";
    piped(&["--run", "--target", "pulley64", "--timeout", "1"], text).fails(1, &["timed out"]);
}

#[test]
fn each_rewrite_of_the_demo_is_verified() {
    for target in other_runnable_targets() {
        let output = remopt_jit(&["--verify", "--target", &target.to_string(), "demo.clif"]);
        let place = if target.is_pulley() { "in the interpreter" } else { "under the emulator" };
        assert_contains(&output.success(), &[place, "0 only tested, 0 wrong"]);
    }
}

#[test]
fn a_target_takes_features_and_any_spelling_of_riscv64() {
    piped(&["--target", "riscv64 has_wings"], BUCKET).fails(2, &["has_wings"]);
    if other_runnable_targets().iter().any(|target| target.to_string() == "riscv64") {
        let text = format!("target riscv64\ntarget riscv64 has_v has_c\n{BUCKET}");
        let output = piped(&["--run", "--target", "riscv64gc-unknown-linux-gnu"], text).success();
        assert_contains(&output, &["as line 1 sets it): 1 run", "as line 2 sets it): 1 run"]);
    }
}

/// Cranelift's own text is a second opinion on the instructions that the command decodes itself.
#[test]
fn the_extensions_of_riscv64_are_decoded_as_cranelift_names_them() {
    let binary = "rotl rotr umin umax smin smax".split(' ').map(|name| format!("{name} v0, v1"));
    let unary = "clz ctz popcnt bswap".split(' ').map(|name| format!("{name} v0"));
    let others = [
        "select v0, v1, v0",
        "iconst.TYPE 5  v3 = rotr v0, v2",
        "iconst.TYPE 2  v4 = ishl v0, v2  v3 = iadd v4, v1",
        "iconst.TYPE 0x40000  v3 = bxor v0, v2",
        "bnot v1  v3 = band v0, v2",
        "ireduce.i16 v0  v3 = uextend.TYPE v2",
        "ireduce.i8 v0  v3 = sextend.TYPE v2",
    ];
    let isa = isa(&format!("{ZBB} has_zicond").parse().unwrap(), &Options::default());
    for body in binary.chain(unary).chain(others.map(String::from)) {
        for ty in ["i32", "i64"] {
            let result = if body.contains("v3") { "v3" } else { "v2" };
            let text = format!(
                "function %f(TYPE, TYPE) -> TYPE {{\nblock0(v0: TYPE, v1: TYPE):\nv2 = {body}\nreturn {result}\n}}"
            );
            let context = compile(parse(&text.replace("TYPE", ty)).remove(0), &*isa).unwrap();
            let named = context.compiled_code().unwrap().vcode.as_ref().unwrap();
            for Instruction { mnemonic, operands, .. } in instructions(&context, &*isa).unwrap() {
                // Capstone decodes these, and has other aliases and hexadecimal numbers.
                if !["addi", "srli", "slli", "lui"].contains(&mnemonic.as_str()) {
                    let line = format!("{mnemonic} {}", operands.replace(' ', ""));
                    assert_contains(named, &[line.trim_end()]);
                }
            }
        }
    }
}

#[test]
fn code_that_capstone_lacks_is_listed_in_cranelifts_words() {
    let text = "function %f(i32x4) -> i32x4 {\nblock0(v0: i32x4):\nv1 = imul v0, v0\nreturn v1\n}";
    assert_contains(&piped(&["--all", "--target", "riscv64 has_v"], text).success(), &["vmul.vv"]);
}
