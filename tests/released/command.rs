//! The flags, comments, variables and exit statuses of `remopt-jit`.

use crate::support::{
    BUCKET, assert_contains, command, finish, piped, remopt_jit, runnable_targets,
};

#[test]
fn every_flag_and_value_is_accepted() {
    let flags: [(&str, &[&str]); 6] = [
        (
            "--target",
            &[
                "x86_64",
                "aarch64",
                "native",
                "x86_64-pc-windows-msvc",
                "riscv64gc-unknown-linux-gnu",
                "s390x-unknown-linux-gnu",
            ],
        ),
        ("--strategy", &["auto", "direct", "quotient"]),
        ("--opt-level", &["none", "speed", "speed_and_size"]),
        (
            "--tune",
            &["generic", "cortex-a57", "neoverse-n1", "neoverse-v2", "apple-m1", "sapphire-rapids"],
        ),
        ("--emit", &["asm", "summary", "json", "markdown", "clif"]),
        ("--timeout", &["9"]),
    ];
    for (flag, values) in flags {
        for value in values {
            assert_contains(&piped(&[flag, value], BUCKET).success(), &["%bucket"]);
            if !["--emit", "--timeout"].contains(&flag) {
                assert_contains(
                    &remopt_jit(&["explain", "i16 % -7 == 0", flag, value]).success(),
                    &["i16 % -7 == 0"],
                );
            }
        }
    }
    let narrow = BUCKET.replace("i32", "i16");
    let report = piped(&["--hoist", "--run", "--verify", "--target", "native"], narrow).success();
    assert_contains(&report, &["1 run line passed", "0 wrong"]);
    for flag in ["-h", "--help", "-V", "--version"] {
        assert_contains(&remopt_jit(&[flag]).success(), &["remopt-jit"]);
    }
    assert_contains(
        &remopt_jit(&["--emit", "summary", "demo.clif", "tests/clif"]).success(),
        &["demo.clif:", "tests/clif"],
    );
}

#[test]
fn the_exit_statuses_keep_their_meaning() {
    let wrong = BUCKET.replace("== 50", "== 51");
    assert_eq!(piped(&["--run"], BUCKET).status, 0);
    assert_eq!(piped(&["--run"], &wrong).status, 1);
    assert_eq!(piped(&["--run"], BUCKET.replace("95", "0")).status, 1, "a trap");
    assert_eq!(
        piped(&["--run", "missing.clif"], &wrong).status,
        1,
        "a wrong result outranks bad input"
    );
    assert_eq!(piped(&["--run", "missing.clif"], BUCKET).status, 2);
    assert_eq!(piped(&["--run", "--target", "powerpc64le-unknown-linux-gnu"], BUCKET).status, 2);
    assert_eq!(piped(&["--no-such-flag"], BUCKET).status, 2);
    assert_eq!(piped(&[], "function").status, 2);
    assert_eq!(piped(&[], "function %idle() { block0: return }").status, 0);
}

#[test]
fn the_switches_keep_their_effect() {
    let rewritten =
        |flags: &[&str], text: &str| piped(&[flags, &["--emit", "clif"]].concat(), text).success();
    assert_contains(
        &rewritten(&["--self-check", "--strategy", "direct"], BUCKET),
        &["urem", "user1"],
    );

    let hoistable = include_str!("../clif/hoisted.clif");
    let [always, never] = ["--hoist", "--no-hoist"].map(|flag| rewritten(&[flag], hoistable));
    assert_ne!(always, never);
    assert_eq!(rewritten(&["--no-hoist", "--hoist"], hoistable), always, "the last one holds");
    assert_eq!(rewritten(&["--hoist", "--no-hoist"], hoistable), never, "the last one holds");

    let with_idle = format!("{BUCKET}function %idle() {{ block0: return }}");
    assert!(!piped(&[], &with_idle).success().contains("%idle"));
    assert_contains(&piped(&["--all"], &with_idle).success(), &["%idle"]);

    let both = ["--emit", "summary", "--target", "x86_64", "--target", "aarch64"];
    assert_contains(&piped(&both, BUCKET).success(), &["x86_64", "aarch64"]);
    for flag in ["--hoist", "--no-hoist", "--self-check"] {
        remopt_jit(&["explain", "u32 % d", flag]).success();
    }
}

#[test]
fn a_comment_sets_each_option_of_the_pass() {
    let rewritten = |flags: &str, comment: &str| {
        let arguments = format!("--emit clif --target aarch64 {flags}");
        let cases = [include_str!("../clif/loops.clif"), BUCKET].concat();
        let output =
            piped(&Vec::from_iter(arguments.split_whitespace()), format!("{comment}\n{cases}"));
        assert!(!output.stderr.contains("warning"), "{}", output.stderr);
        let text = output.success();
        text[text.find("\nfunction").unwrap()..].to_owned()
    };
    for options in [
        "--strategy direct",
        "--opt-level none",
        "--tune neoverse-v2",
        "--hoist --strategy quotient",
        "--no-hoist",
        "--self-check",
    ] {
        assert_eq!(
            rewritten("", &format!("; options: {options}")),
            rewritten(options, ""),
            "{options}"
        );
    }
    assert_ne!(rewritten("", "; options: --no-hoist"), rewritten("", ""));
    assert_eq!(
        rewritten("--hoist", "; options: --no-hoist"),
        rewritten("--hoist", ""),
        "a flag wins"
    );
    piped(&[], format!("; options: --run\n{BUCKET}")).fails(0, &["warning", "--run"]);
}

#[test]
fn explain_reads_every_kind_of_expression() {
    for expression in [
        "u32 % 95",
        "u32 / 7",
        "u32 /% 10",
        "i32 mod 7",
        "u8 % 3 != 0",
        "i8 % 5 < 2",
        "u16 % 9 <= 2",
        "i64 % 100 == 0",
        "u64 % 10 > 4",
        "i128 % 10 >= 4",
        "u32 % d",
        "u128 % d64",
        "u64 % 1 << k",
        "u32 % 12 or 24",
        "u64 x*y % 1000000007",
        "u32 x+1 % d",
        "u32 x+y % d",
        "i64 x*d / 24",
    ] {
        assert!(!remopt_jit(&["explain", expression]).success().is_empty(), "{expression}");
    }
    assert_eq!(remopt_jit(&["explain", "i16", "%", "-7"]), remopt_jit(&["explain", "i16 % -7"]));
    assert_eq!(remopt_jit(&["explain", "u33 % 7"]).status, 2);
}

#[test]
fn run_lines_print_time_out_and_run_for_any_system() {
    let printing = format!("{BUCKET}; print: %bucket(189)");
    assert_contains(&piped(&["--run"], printing).success(), &["94"]);
    let endless =
        "function %spin() -> i8 { block0: jump block1  block1: jump block1 }\n; run: %spin() == 0";
    assert_eq!(piped(&["--run", "--timeout", "1"], endless).status, 1);
    for target in runnable_targets() {
        let triple = format!("{}-pc-windows-msvc", target.triple.architecture);
        assert_contains(&piped(&["--run", "--target", &triple], BUCKET).success(), &["passed"]);
    }
}

#[test]
fn input_may_be_in_any_unicode_encoding() {
    let marked = format!("\u{feff}{}", BUCKET.replace('\n', "\r\n"));
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let utf32: Vec<u8> = marked.chars().flat_map(|each| u32::from(each).to_be_bytes()).collect();
    for bytes in [marked.into_bytes(), utf16, utf32] {
        assert_eq!(piped(&[], bytes), piped(&[], BUCKET));
    }
}

#[test]
fn the_variables_keep_their_effect() {
    let is_coloured = |variables: &[&str]| {
        let mut command = command(&["missing.clif"]);
        command.env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        finish(&mut command, b"").stderr.contains('\u{1b}')
    };
    assert!(!is_coloured(&[]) && is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));

    let foreign = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };
    let mut without_emulator = command(&["--run", "--target", foreign, "-"]);
    finish(without_emulator.env("PATH", ""), BUCKET.as_bytes()).fails(2, &["qemu"]);
}
