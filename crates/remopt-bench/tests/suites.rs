//! The command runs its loops, whose contestants must agree, and refuses bad options.

use std::process::{Command, Output};

fn bench(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_remopt-bench")).args(arguments).output().unwrap()
}

fn table(arguments: &[&str]) -> String {
    let output = bench(arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn tests_agree_with_stock_at_every_level_and_unrolling() {
    for (level, unroll) in [("none", "4"), ("speed", "1"), ("speed_and_size", "8")] {
        let options = ["--opt-level", level, "--unroll", unroll, "--divisors", "6", "--no-c"];
        let text = table(&[&["tests", "--cases"], &options[..]].concat());
        assert!(text.contains("| branch i64 % 6 == 0 |"), "{text}");
    }
}

#[test]
fn the_assembly_of_a_loop_has_no_divide() {
    let text = table(&["--assembly", "--only", "sum u64 / run-time 7 "]);
    assert!(text.contains("mul") && !text.contains("div"), "{text}");
}

#[test]
fn bad_options_are_named() {
    for (arguments, message) in [
        (&["--unroll", "3"][..], "use 1, 2, 4 or 8"),
        (&["--divisors", "0"], "--divisors"),
        (&["model", "--core", "z80"], "no core has `z80`"),
    ] {
        let output = bench(arguments);
        let text = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && text.contains(message), "{text}");
    }
}
