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
fn other_targets_get_the_cautious_table() {
    for triple in ["riscv64gc-unknown-linux-gnu", "s390x-unknown-linux-gnu"] {
        assert_contains(
            &piped(&["--target", triple], BUCKET).success(),
            &["u32 % 95: quotient", "remopt: "],
        );
    }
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
        "stock_cycles": null, "remopt_cycles": null,
    });
    let expected = json!({
        "file": "<stdin>", "line": 1, "name": "%bucket", "target": "x86_64", "sites": [site],
        "stock": null, "stock_error": null, "remopt": null,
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
    for (expression, why) in [
        ("u32 % 0", "traps"),
        ("u8 % 256", "fits u8"),
        ("u7 % 3", "type"),
        ("u32 / 3", "expected"),
        ("u32 % 3 = 1", "comparison"),
    ] {
        remopt_jit(&["explain", expression]).fails(2, &[why]);
    }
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
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn the_readmes_listing_is_what_the_command_prints() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let listing = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(listing.lines().count() > 2);
    assert_contains(&remopt_jit(&["demo.clif"]).success(), &[listing]);
}
