//! The command line and its views.

use serde_json::{Value, json};

use crate::support::{BUCKET, assert_contains, command, piped, remopt_jit, root};

#[test]
fn direct_is_the_papers_sequence_on_both_targets() {
    for target in ["x86_64", "aarch64"] {
        let clif = piped(&["--emit", "clif", "--strategy", "direct", "--target", target], BUCKET)
            .success();
        assert_contains(
            &clif.replace('_', ""),
            &[&format!("iconst.i64 {:#018x}", 194176253407468965u64), "iconst.i64 95", "umulhi"],
        );
    }
}

#[test]
fn emitted_clif_keeps_its_header_runs_and_is_a_fixed_point() {
    let header = "; about\ntest run\nset opt_level=none\n\n";
    let once = piped(&["--emit", "clif"], format!("{header}{BUCKET}")).success();
    assert!(once.starts_with(header) && !once.contains("urem"), "{once}");
    assert_contains(&piped(&["--run"], &once).success(), &["1 run line passed"]);
    assert_eq!(piped(&["--emit", "clif", "--run"], &once).success(), once);
}

#[test]
fn the_level_comes_from_the_option_then_the_file() {
    let text = format!("set opt_level=none\n{BUCKET}");
    assert!(piped(&[], &text).success().contains("div "));
    assert!(!piped(&["--opt-level", "speed"], &text).success().contains("div "));
}

#[test]
fn the_trace_tells_each_decision_and_changes_no_code() {
    let demo = std::fs::read(root().join("demo.clif")).unwrap();
    let traced = piped(&["--target", "x86_64", "--trace"], &demo);
    assert_contains(&traced.stderr, &["%bucket: deciding", "matched a plain", "chose direct"]);
    assert!(!traced.stderr.contains("Compiling"), "Cranelift's own log is left out");
    assert_eq!(traced.success(), piped(&["--target", "x86_64"], &demo).success());
}

#[test]
fn tuning_changes_the_choice() {
    let summary = |core| {
        piped(&["--emit", "summary", "--target", "aarch64", "--tune", core], BUCKET).success()
    };
    assert_contains(
        &summary("neoverse-n1"),
        &["u32 % 95: quotient", "1 function compiled, 1 site, 1 rewritten"],
    );
    assert_contains(&summary("neoverse-v2"), &["u32 % 95: direct"]);
}

#[test]
fn jump_tables_are_not_read_as_instructions() {
    let text = "function %f(i32) -> i32 {
        block0(v0: i32):
            v1 = iconst.i32 3
            v2 = urem v0, v1
            br_table v2, block1, [block2, block1, block2]
        block1:
            return v0
        block2:
            return v1
        }";
    let listing = piped(&[], text).success();
    assert_eq!(listing.matches("  ret").count(), 8, "{listing}");
    assert!(
        ![".inst", "udf", "add    byte"].iter().any(|rubbish| listing.contains(rubbish)),
        "{listing}"
    );
}

#[test]
fn json_has_its_documented_fields() {
    let output = piped(&["--emit", "json", "--target", "x86_64", "missing.clif"], BUCKET)
        .fails(2, &["missing.clif"]);
    let mut document: Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(document["cranelift_version"], cranelift_codegen::VERSION);
    assert_eq!(document["remopt_version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(
        (&document["errors"][0]["file"], &document["errors"][0]["line"]),
        (&json!("missing.clif"), &Value::Null)
    );
    let function = &mut document["functions"][0];
    for side in ["stock", "remopt"] {
        let (code, cycles) =
            (function[side].take(), function["sites"][0][format!("{side}_cycles")].take());
        assert_eq!(code["instructions"], code["listing"].as_array().unwrap().len());
        assert!(
            code["bytes"].is_u64() && cycles["latency"].is_f64() && cycles["throughput"].is_f64()
        );
    }
    let site = json!({
        "line": 4, "value": "v2", "expression": "u32 % 95", "type": "u32", "divisor": "95",
        "outcome": "rewritten", "method": "direct", "reason": null, "description": "direct (F = 64)",
        "stock_cycles": null, "remopt_cycles": null, "still_divides": false,
    });
    let expected = json!({
        "file": "<stdin>", "line": 1, "name": "%bucket", "target": "x86_64", "sites": [site],
        "quotients": [],
        "stock": null, "stock_error": null, "remopt": null, "remopt_error": null,
        "rejection": null,
    });
    assert_eq!(*function, expected);
}

#[test]
#[cfg(unix)]
fn names_stay_text_in_markdown() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a|`b`<img>@x\n#.clif"), BUCKET).unwrap();
    let report = remopt_jit(&["--emit", "markdown", folder.path().to_str().unwrap()]).success();
    assert_contains(&report, &["a\\|`b`<img>@x #.clif:4 `` |", "a|`b`&lt;img&gt;@x #.clif</code>"]);
}

#[test]
fn explain_takes_every_form_of_expression() {
    let explained = |expression| remopt_jit(&["explain", expression]).success();
    assert_contains(
        &explained("u32 % 95"),
        &["194176253407468965", "F = 39", "mersenne declines", "* direct (F = 64)", "mulx"],
    );
    assert_contains(&explained("i64%100==0"), &["i64 % 100 == 0", "* inverse"]);
    assert_contains(&explained("i8 % -128 >= -0x7f"), &["power of two", "* trivial"]);
    assert_contains(
        &explained("u128 % 1_000"),
        &["does not compile", "proves for every numerator"],
    );
    assert_contains(&explained("u64 % 1000000007"), &["The winner is stock Cranelift"]);
    for (expression, winner) in [
        ("u32 / 7", "* quotient"),
        ("i32 /% 10", "* quotient"),
        ("i32 mod 7", "* mersenne"),
        ("u64 x*d / 24", "* exact"),
        ("u64 x*y % 1000000007", "* direct (product"),
        ("u32 x+1 % d", "* ring"),
        ("u32 x+y % d", "* ring"),
        ("u32 % d", "* hoisted"),
        ("i64 / d", "* hoisted-shifted (signed)"),
        ("u64 x+y % 1000000007", "addend first"),
        ("u128 % d64", "* hoisted-wide"),
        ("u128 % (3 or 5)", "* long"),
        ("i32 % (1 << k)", "* shift"),
        ("u32 % (12 or 24)", "* chosen"),
    ] {
        let page = explained(expression);
        assert_contains(&page, &[winner, "prove"]);
        assert!(!page.contains("cannot decide"), "{page}");
    }
    for (expression, why) in [
        ("u32 % 0", "traps"),
        ("u8 % 256", "fits u8"),
        ("u7 % 3", "type"),
        ("u32 * 3", "expected"),
        ("u32 / 3 == 1", "only a remainder"),
        ("i32 mod d", "constant divisor"),
        ("u32 % 3 = 1", "comparison"),
    ] {
        remopt_jit(&["explain", expression]).fails(2, &[why]);
    }
}

#[test]
fn explain_states_the_whole_question() {
    for (expression, parts) in [
        ("x % 100 == 0", &["u32 % 100 == 0\n", "u32 is assumed", "n is any u32"][..]),
        ("u32 x+1 % d", &["u32 (x + 1) % d, in a loop", "0 <= x < d"]),
        ("u32 x+y % d", &["u32 (x + z) % d, in a loop", "n < 2*d"]),
        ("u32 (31*x+27961) % 1000", &["n = 31*x + 27961", "x is in 0..=999", "(affine"]),
        ("u64 x*y % m", &["n = x*y", "y is in 0..=", "Guards send"]),
        ("u32 x*y % 7 == 0", &["u32 x*y % 7 == 0\n", "n is any u32"]),
        ("i64 x*d / 24", &["n is a multiple of d"]),
        ("i32 / n", &["does not change in the loop", "d is not 0", "MIN / -1"]),
    ] {
        let page = remopt_jit(&["explain", "--target", "x86_64", expression]).success();
        assert_contains(&page, parts);
    }
}

#[test]
fn a_mistake_gets_a_suggestion() {
    for (typed, meant) in [
        (&["explian", "u32 % 7"][..], "`remopt-jit explain`"),
        (&["run", "demo.clif"], "`remopt-jit --run`"),
        (&["help"], "`remopt-jit --help`"),
        (&["x % 7"], "`remopt-jit explain 'x % 7'`"),
    ] {
        assert_eq!(remopt_jit(typed).fails(2, &[meant]).stdout, "");
    }
    for missing in ["explain.clif", "dumps/7", "zzz"] {
        assert!(!remopt_jit(&[missing]).fails(2, &[missing]).stderr.contains("did you mean"));
    }
    piped(&[], ";; a comment\n(module (func))").fails(2, &[":2:", "Wasm text", "--emit-clif"]);
}

#[test]
fn a_core_of_another_architecture_gets_one_warning() {
    let warnings = |arguments: &[&str]| {
        let output = remopt_jit(&[&["--tune", "apple-m1"], arguments].concat()).fails(0, &[]);
        output.stderr.matches("--tune apple-m1 has no effect on x86_64").count()
    };
    assert_eq!(warnings(&["--target", "x86_64", "demo.clif", "demo.clif"]), 1);
    assert_eq!(warnings(&["--target", "x86_64", "explain", "n % 7"]), 1);
    assert_eq!(warnings(&["demo.clif"]), 0);
}

#[test]
fn emitted_clif_keeps_comments_in_their_places() {
    let text = "\
; About f.
function %f() -> i8 { ; On f's first line.
    ; Inside f.
block0:
    v0 = iconst.i8 1
    return v0
} ; On f's last line.
; run: %f() == 1

; About g.
function %g() {
block0:
    return
}

; The end.
";
    let emitted = |text: &str| piped(&["--emit", "clif"], text).success().replace(" fast {", " {");
    assert_eq!(emitted(text).replace("return v0  ; v0 = 1", "return v0"), text);
    let inside = "function %h() -> i8 {\nblock0: v0 = iconst.i8 1 ; run: %h() == 1\nreturn v0 }";
    assert!(emitted(inside).ends_with("}\n; run: %h() == 1\n"));
}

#[test]
fn bad_usage_is_status_2() {
    remopt_jit(&[]).fails(2, &["FILE"]);
    remopt_jit(&["--target", "z80", "demo.clif"]).fails(2, &["use x86_64, aarch64"]);
    remopt_jit(&["--emit", "clif", "--target", "x86_64", "--target", "aarch64", "demo.clif"])
        .fails(2, &["one target"]);
}

#[test]
fn help_has_examples_and_the_version_names_cranelift() {
    assert_contains(&remopt_jit(&["--help"]).success(), &["Examples:"]);
    assert_contains(
        &remopt_jit(&["--version"]).success(),
        &[&format!("Cranelift {}", cranelift_codegen::VERSION)],
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for emit in ["asm", "json", "clif"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&["--emit", emit, "tests/clif"]).stdout(writer).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(messages.lines().all(|line| line.starts_with("note:")), "{messages}");
        assert_eq!(output.status.code(), Some(0));
    }
}

#[test]
fn the_readmes_listing_is_what_the_command_prints() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let listing = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(listing.lines().count() > 2);
    assert_contains(&remopt_jit(&["demo.clif"]).success(), &[listing]);
}

fn json_of(arguments: &[&str], text: &str) -> Value {
    let output = piped(&[&["--emit", "json", "--target", "x86_64"], arguments].concat(), text);
    serde_json::from_str(&output.stdout).unwrap()
}

#[test]
fn functions_without_a_site_are_counted_or_shown() {
    let text = format!("{BUCKET}function %idle() {{\nblock0:\nreturn\n}}");
    for view in ["asm", "summary", "markdown"] {
        let brief = piped(&["--emit", view], &text).success();
        assert!(brief.contains("1 function without a site") && !brief.contains("%idle"), "{brief}");
        let all = piped(&["--emit", view, "--all"], &text).success();
        assert!(all.contains("%idle on aarch64") && !all.contains("without a site"), "{all}");
    }
    assert_eq!(json_of(&[], &text)["functions_left_out"], 1);
    let all = json_of(&["--all"], &text);
    assert_eq!(all["functions_left_out"], 0);
    assert_eq!(all["functions"][1]["remopt"]["listing"], json!(["  ret"]));
}

#[test]
fn what_cranelift_cannot_compile_is_named_and_the_sites_are_listed() {
    let text = BUCKET.replace(
        "    return v2",
        "    v3 = uextend.i128 v2\n    v4 = umulhi v3, v3\n    v5 = ireduce.i32 v4\n    return v5",
    );
    let complaint = [
        ":6: cannot compile %bucket for x86_64: Cranelift does not implement umulhi.i128",
        "6 | v4 = umulhi",
    ];
    for view in ["asm", "summary", "markdown", "json"] {
        for level in ["none", "speed"] {
            let output = piped(&["--emit", view, "--opt-level", level], &text).fails(2, &complaint);
            assert_contains(&output.stdout, &["u32 % 95"]);
        }
    }
    let function = &json_of(&[], &text)["functions"][0];
    assert_eq!(function["remopt"], Value::Null);
    assert_eq!(function["remopt_error"], "line 6: Cranelift does not implement umulhi.i128");
    piped(&["--run"], &text).fails(2, &[":6: cannot run on native", "umulhi.i128"]);
}

#[test]
fn a_files_options_are_obeyed_unless_a_flag_overrides_them() {
    let looping = "function %f(i32, i32) -> i32 {
        block0(v0: i32, v1: i32):
            jump block1(v0)
        block1(v2: i32):
            v3 = urem v2, v1
            v4 = isub v2, v3
            brif v3, block1(v4), block2
        block2:
            return v4
        }";
    let cases = [
        ("--strategy quotient", "--strategy direct", BUCKET),
        ("--opt-level=none", "--opt-level speed", BUCKET),
        ("--tune neoverse-v2", "--tune neoverse-n1", BUCKET),
        ("--hoist", "--no-hoist", looping),
        ("--no-hoist", "--hoist", looping),
    ];
    for (option, other, body) in cases {
        let listing = |flags: &str, comment: &str| {
            piped(&flags.split_whitespace().collect::<Vec<_>>(), format!("; {comment}\n{body}"))
                .success()
        };
        let (with_option, with_other, comment) =
            (listing(option, ""), listing(other, ""), format!("options: {option}"));
        assert_ne!(with_option, with_other);
        assert_eq!(
            listing("", &comment),
            format!("<stdin>:1: using the file's options: {option}\n{with_option}")
        );
        assert_eq!(listing(other, &comment), with_other);
    }
}

#[test]
fn a_files_bad_options_are_a_warning() {
    let text = format!("test run\n; options: --run --strategy best --self-check\n{BUCKET}");
    let warnings = ["warning: <stdin>:2: `--run` is ignored", "`--strategy best` is ignored"];
    assert!(!piped(&[], &text).fails(0, &warnings).stdout.contains("passed"));
    let obeyed = json!([{"file": "<stdin>", "line": 2, "options": "--self-check"}]);
    assert_eq!(json_of(&[], &text)["file_options"], obeyed);
}

#[test]
fn a_tune_changes_the_choice_on_its_own_architecture_only() {
    let text = "function %f(i64) -> i64 {
        block0(v0: i64): v1 = iconst.i64 10 v2 = sdiv v0, v1 return v2 }";
    let listing = |target, core| piped(&["--target", target, "--tune", core], text).success();
    assert_contains(&listing("x86_64", "generic"), &["i64 / 10: quotient"]);
    assert_contains(&listing("x86_64", "sapphire-rapids"), &["i64 / 10: left"]);
    assert_eq!(listing("aarch64", "sapphire-rapids"), listing("aarch64", "generic"));
}
