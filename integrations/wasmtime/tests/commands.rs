//! Takes a small WASI program through the tool. It needs clang with wasi-libc, as the suite does.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::sync::Once;

use serde_json::{Value, json};

const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");
const INPUT: [u8; 250] = [b'x'; 250];

fn prepare() {
    let write = |name: &str, contents: &[u8]| fs::write(Path::new(FOLDER).join(name), contents);
    write("input", &INPUT).unwrap();
    write("empty", b"").unwrap();
    write("truncated.wasm", b"\0asm\x01\0\0\0\x01").unwrap();
    write("import.wat", br#"(module (import "env" "draw" (func)))"#).unwrap();
    write("library.wat", b"(module)").unwrap();
    write("component.wat", b"(component)").unwrap();
    let status = Command::new(std::env::var("CLANG").unwrap_or("clang-22".into()))
        .args(["--target=wasm32-wasi", "-Wno-deprecated", "-O2", "tests/checksum.c", "-o"])
        .arg(Path::new(FOLDER).join("checksum.wasm"))
        .status()
        .expect("install clang-22, or set CLANG");
    assert!(status.success(), "install lld-22, wasi-libc and libclang-rt-22-dev-wasm32");
}

/// Runs the tool with the file `input` as standard input, and returns all that it printed.
fn run(arguments: &str, status: i32) -> String {
    static PREPARED: Once = Once::new();
    PREPARED.call_once(prepare);
    let output = Command::new(env!("CARGO_BIN_EXE_remopt-wasmtime"))
        .args(arguments.split(' '))
        .current_dir(FOLDER)
        .stdin(File::open(Path::new(FOLDER).join("input")).unwrap())
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
    text
}

fn profile(name: &str, arguments: &str) -> (String, Value) {
    let text = run(&format!("profile --check-edits --json {name}.json {arguments}"), 0);
    let json = fs::read(format!("{FOLDER}/{name}.json")).unwrap();
    (text, serde_json::from_slice(&json).unwrap())
}

/// The expression, executions, divisor changes and fate of the one site in `function`.
fn site(profile: &Value, function: &str) -> Value {
    let sites = profile["sites"].as_array().unwrap();
    let site = sites.iter().find(|site| site["function"] == function).expect(function);
    json!([site["expression"], site["executions"], site["divisor_changes"], site["rewritten"]])
}

fn expected_line() -> String {
    let mix = |sum: u32, (index, byte): (u32, u8)| {
        (sum * 31 + u32::from(byte) + index % (7 + index / 100)) % 65521
    };
    format!("checksum {}\n", (0..).zip(INPUT).fold(0, mix))
}

#[test]
fn profile_counts_each_divide() {
    for (name, arguments) in [
        ("stdin", "checksum.wasm 7"),
        ("folder", "--dir .::/data checksum.wasm 7 /data/input"),
        ("checked", "--self-check checksum.wasm 7"),
    ] {
        let (text, json) = profile(name, arguments);
        assert!(text.starts_with(&expected_line()), "{text}");
        assert_eq!(site(&json, "mix"), json!(["u32 % 65521", 250, 0, true]));
        assert_eq!(site(&json, "wrap"), json!(["u32 % d", 250, 2, false]));

        const I32_REM_U: u8 = 0x70;
        let wasm = fs::read(format!("{FOLDER}/checksum.wasm")).unwrap();
        assert_eq!(wasm[json["sites"][0]["offset"].as_u64().unwrap() as usize], I32_REM_U);
    }
}

#[test]
fn a_program_that_fails_gets_its_profile() {
    let (_, trapped) = profile("trapped", "checksum.wasm 0");
    assert_eq!(trapped["trap"], "integer divide by zero");
    assert_eq!(site(&trapped, "wrap"), json!(["u32 % d", 1, 0, false]));
    assert_eq!(profile("negative", "--dir . checksum.wasm 7 empty").1["exit_status"], -1);
    assert_eq!(profile("unnamed", "checksum.wasm 7 input").1["exit_status"], 3);
}

#[test]
fn compare_gives_every_run_the_same_input() {
    let same = format!("with and without the pass: {} bytes", expected_line().len());
    for (arguments, expected) in [
        ("checksum.wasm 7", format!("{same}, and exit status 0")),
        ("--self-check --hoist checksum.wasm 7", "The self-check passed".into()),
        #[cfg(target_os = "linux")]
        ("--paired checksum.wasm 7", format!("{same}, and exit status 0")),
        ("checksum.wasm 0", "a trap (integer divide by zero)".into()),
    ] {
        let text = run(&format!("compare --check-edits --placements 2 --rounds 2 {arguments}"), 0);
        assert!(text.contains(&expected) && text.contains("95% interval"), "{text}");
    }
}

#[test]
fn libraries_times_a_folder_of_commands() {
    let folder = Path::new(FOLDER).join("prebuilt");
    fs::create_dir_all(&folder).unwrap();
    for (name, body) in [("first", ""), ("second", ""), ("trapping", "unreachable")] {
        let module =
            format!(r#"(module (memory (export "memory") 1) (func (export "_start") {body}))"#);
        fs::write(folder.join(format!("{name}.wasm")), wat::parse_str(module).unwrap()).unwrap();
    }
    let text = run("libraries --quick --prebuilt prebuilt second first", 0);
    let names: Vec<&str> = text.lines().filter_map(|line| line.split('|').nth(1)).collect();
    assert_eq!(names[2..], [" second ", " first ", " geometric mean "]);

    for (arguments, expected) in [
        ("--quick --prebuilt prebuilt", "trapping ended with a trap"),
        ("--prebuilt prebuilt third", "choose from first, second, trapping"),
        ("--prebuilt absent", "cannot read absent"),
        ("erfa", "without --set-aside, the suite has no program `erfa`"),
        ("--set-aside bc", "the set-aside third has no program `bc`"),
    ] {
        let text = run(&format!("libraries {arguments}"), 2);
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn errors_say_what_to_do() {
    for (arguments, expected) in [
        ("absent.wasm", "cannot read absent.wasm"),
        ("input", "input is not a WebAssembly module"),
        ("truncated.wasm", "truncated.wasm is not valid WebAssembly"),
        ("import.wat", "imports `env::draw`"),
        ("library.wat", "exports no `_start`"),
        ("component.wat", "`run cli`"),
        ("--dir absent checksum.wasm", "--dir takes a folder"),
    ] {
        for command in ["profile", "compare"] {
            let text = run(&format!("{command} {arguments}"), 2);
            assert!(text.contains(expected), "{text}");
        }
    }
}
