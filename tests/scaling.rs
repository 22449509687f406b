//! The pass stays linear on functions that repeat one construct many times.

use std::time::Instant;

use cranelift_codegen::ir::Function;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use self::Part::{Once, Repeated};
use crate::support::{isa, run_pass};

const FEW: usize = 1_500;
const GROWTH: u32 = 8;
/// Quadratic work would grow 64 times.
const MOST_GROWTH: u32 = 24;

/// The parts of a function. In those that are repeated, `#` is the number of the copy and `$` that
/// of the next, and `@` and `&` number a second block likewise.
enum Part {
    /// Here `#` is the number after the last copy.
    Once(&'static str),
    Repeated(&'static str),
}

fn function(parts: &[Part], copies: usize) -> Function {
    let numbered = |text: &str, index: usize| {
        let signs = [('#', index), ('$', index + 1), ('@', index + 50_000), ('&', index + 50_001)];
        signs.iter().fold(text.to_owned(), |text, (sign, n)| text.replace(*sign, &n.to_string()))
    };
    let expand = |part: &Part| match part {
        Once(text) => numbered(text, 10 + copies),
        Repeated(text) => (10..10 + copies).map(|index| numbered(text, index) + "\n").collect(),
    };
    let text = format!(
        "function %f(i32, i32) -> i32 {{ block0(v0: i32, v1: i32):
            v2 = iconst.i32 7  v3 = iconst.i32 0  v4 = iconst.i32 1 {} }}",
        parts.iter().map(expand).collect::<Vec<String>>().join("\n")
    );
    cranelift_reader::parse_functions(&text).unwrap().remove(0)
}

fn check(parts: &[Part]) {
    let options = Options { hoist: Some(true), ..Options::default() };
    let mut pass = options.pass(&*isa(&Target::aarch64(), &options));
    let mut time = |copies: usize| {
        let (mut func, start) = (function(parts, copies), Instant::now());
        assert!(run_pass(&mut pass, &mut func).rewritten() >= copies);
        start.elapsed()
    };
    // The machine may be busy, so one good measurement is enough.
    let is_linear = |_| {
        let (short, long) = (time(FEW), time(FEW * GROWTH as usize));
        println!("{short:?} and {long:?}");
        long < short * MOST_GROWTH
    };
    assert!((0..5).any(is_linear));
}

#[test]
fn an_interpreter_whose_cases_each_go_round_the_loop() {
    check(&[
        Once("jump block1(v0)  block1(v5: i32): br_table v5, block2, ["),
        Repeated("block#,"),
        Once("block2]"),
        Repeated("block#: v#0 = urem.i32 v5, v1  jump block1(v#0)"),
        Once("block2: return v5"),
    ]);
}

#[test]
fn sites_in_a_header_with_many_back_edges() {
    check(&[
        Once("jump block1(v0)  block1(v5: i32):"),
        Repeated("v#0 = iadd v5, v0  v#1 = urem v#0, v1"),
        Once("br_table v5, block2, ["),
        Repeated("block#,"),
        Once("block2]"),
        Repeated("block#: jump block1(v#1)"),
        Once("block2: return v5"),
    ]);
}

#[test]
fn floored_remainders_that_branch_to_one_block() {
    check(&[
        Once("br_table v0, block1(v0), ["),
        Repeated("block#,"),
        Once("block1(v0)]"),
        Repeated(
            "block#: v#0 = srem.i32 v1, v2  v#1 = icmp slt v#0, v3  v#2 = iadd v#0, v2
                brif v#1, block1(v#2), block1(v#0)",
        ),
        Once("block1(v5: i32): return v5"),
    ]);
}

#[test]
fn a_chain_of_tests_with_one_way_out() {
    check(&[
        Once("jump block10(v0)"),
        Repeated(
            "block#(v#0: i32): v#1 = urem v#0, v2  v#2 = iadd v#0, v1  v#3 = icmp ult v#1, v1
                brif v#3, block$(v#2), block1(v#1)",
        ),
        Once("block#(v6: i32): return v6  block1(v5: i32): return v5"),
    ]);
}

#[test]
fn one_remainder_with_many_tests() {
    check(&[
        Once("jump block10"),
        Repeated("block#: v#0 = urem.i32 v0, v2  brif v#0, block$, block1"),
        Once("block#: return v0  block1: return v1"),
    ]);
}

#[test]
fn tests_that_are_all_joined() {
    check(&[
        Once("v5 = urem v0, v2  v100 = icmp eq v5, v3"),
        Repeated("v#1 = urem v0, v2  v#2 = icmp eq v#1, v3  v$0 = band v#0, v#2"),
        Once("v6 = uextend.i32 v#0  return v6"),
    ]);
}

#[test]
fn counted_loops_in_a_row_with_unreachable_blocks() {
    check(&[
        Once("jump block10(v3)"),
        Repeated(
            "block#(v#0: i32): v#1 = urem v#0, v1  trapz v#1, user1  v#2 = iadd v#0, v4
                v#3 = icmp ne v#2, v2  brif v#3, block#(v#2), block$(v3)
            block@: jump block1",
        ),
        Once("block#(v5: i32): return v5  block1: return v0"),
    ]);
}

#[test]
fn loops_inside_one_another() {
    check(&[
        Once("jump block10"),
        Repeated(
            "block#: v#0 = urem.i32 v0, v1  brif v#0, block$, block@
            block&: brif v0, block#, block@",
        ),
        Once("block#: jump block@  block50010: return v0"),
    ]);
}
