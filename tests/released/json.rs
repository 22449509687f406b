//! The fields of `--emit json`.

use serde_json::{Value, json};

use super::MIXED;
use crate::support::piped;

/// Fails unless `actual` has all that `released` has. A value such as `"<string>"` asks only for that kind.
#[track_caller]
fn assert_has(actual: &Value, released: &Value, path: &str) {
    let fits = match released {
        Value::Object(fields) => {
            for (name, field) in fields {
                let found = actual.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
                assert_has(found, field, &format!("{path}.{name}"));
            }
            true
        }
        Value::Array(items) => {
            (0..items.len()).for_each(|index| {
                assert_has(&actual[index], &items[index], &format!("{path}[{index}]"))
            });
            actual.as_array().map(Vec::len) == Some(items.len())
        }
        _ if released == "<string>" => actual.is_string(),
        _ if released == "<count>" => actual.is_u64(),
        _ if released == "<number>" => actual.is_number(),
        _ if released == "<lines>" => {
            actual.as_array().is_some_and(|lines| lines.iter().all(Value::is_string))
        }
        _ => actual == released,
    };
    assert!(fits, "{path} is {actual}, and was released as {released}");
}

#[test]
fn json_keeps_its_fields() {
    let wide = "function %wide(i128) -> i8 { block0(v0: i128):
        v1 = urem_imm v0, 10
        v2 = icmp_imm eq v1, 0
        return v2 }
        function %idle() { block0: return }";
    let arguments =
        ["--emit", "json", "--target", "x86_64", "--strategy", "direct", "missing.clif"];
    let output = piped(&arguments, format!("{MIXED}\n{wide}"));
    let listing = json!({"instructions": "<count>", "bytes": "<count>", "listing": "<lines>"});
    let cycles = json!({"latency": "<number>", "throughput": "<number>"});
    let released = json!({
        "remopt_version": "<string>",
        "cranelift_version": "<string>",
        "errors": [{"file": "missing.clif", "line": null, "message": "<string>"}],
        "functions": [
            {
                "file": "<stdin>", "line": 1, "name": "%mixed", "target": "x86_64",
                "stock": listing, "remopt": listing, "stock_error": null,
                "sites": [
                    {
                        "line": 4, "value": "v3", "expression": "i32 % -95", "type": "i32", "divisor": "-95",
                        "outcome": "rewritten", "method": "<string>", "reason": null, "description": "<string>",
                        "stock_cycles": cycles, "remopt_cycles": cycles,
                    },
                    {"expression": "u32 % d", "divisor": null, "outcome": "left", "method": null, "reason": "<string>"},
                    {"outcome": "removed", "method": null, "reason": null},
                    {"divisor": "0", "outcome": "left", "stock_cycles": null, "remopt_cycles": null},
                ],
            },
            {
                "stock": null, "stock_error": "<string>", "remopt": listing,
                "sites": [{"expression": "u128 % 10 == 0", "type": "u128", "stock_cycles": null}],
            },
        ],
    });
    assert_has(&serde_json::from_str(&output.stdout).unwrap(), &released, "");
}

#[test]
fn json_keeps_its_quotients_options_and_counts() {
    let text = "; options: --strategy direct --no-hoist
        function %wide(i128, i64) -> i128, i64 { block0(v0: i128, v1: i64):
            v2 = udiv_imm v0, 10
            v3 = sdiv v1, v1
            return v2, v3 }
        function %idle() { block0: return }";
    let document = |flags: &[&str], text: &str| -> Value {
        let output = piped(&[flags, &["--emit", "json", "--target", "aarch64"]].concat(), text);
        serde_json::from_str(&output.stdout).unwrap()
    };
    let wide = json!({
        "name": "%wide", "target": "aarch64", "sites": [], "remopt_error": null,
        "quotients": [
            {
                "line": 3, "value": "v2", "expression": "u128 / 10", "type": "u128", "divisor": "10",
                "outcome": "rewritten", "method": "<string>", "reason": null, "description": "<string>",
                "stock_cycles": null, "remopt_cycles": {"latency": "<number>", "throughput": "<number>"},
            },
            {"expression": "i64 / d", "divisor": null, "outcome": "left", "reason": "<string>"},
        ],
    });
    let released = json!({
        "functions": [wide],
        "functions_left_out": 1,
        "file_options": [{"file": "<stdin>", "line": 1, "options": "--strategy direct --no-hoist"}],
        "errors": [],
    });
    assert_has(&document(&[], text), &released, "");

    let idle = json!({"name": "%idle", "sites": [], "quotients": []});
    let released = json!({"functions": [wide, idle], "functions_left_out": 0});
    assert_has(&document(&["--all"], text), &released, "");

    // Only x86 has this instruction.
    let foreign = "function %foreign(i32, i8x16) -> i32, i8x16 { block0(v0: i32, v1: i8x16):
        v2 = urem_imm v0, 7
        v3 = x86_pshufb v1, v1
        return v2, v3 }";
    let released = json!({
        "functions": [{"remopt": null, "remopt_error": "<string>", "sites": [{"value": "v2"}]}],
        "errors": [{"file": "<stdin>", "line": 3, "message": "<string>"}],
    });
    assert_has(&document(&[], foreign), &released, "");
}
