//! What the integration has made public, used as its users do. Add to this file, and never loosen it.

use std::fmt::Debug;
use std::fs;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, RwLock};

use cranelift_codegen::ir::{Function, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use remopt::{Report, Strategy};
use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{
    Optimizer, Options, SELF_CHECK_CODE, SELF_CHECK_FAILED, SELF_CHECK_TRAP,
};
use serde_json::{Value, json};
use wasmtime::{Engine, Module, Trap};

const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/released");

/// It exits with the number of its variables and arguments, or traps if that is four.
const APP: &str = r#"(module
    (import "wasi_snapshot_preview1" "args_sizes_get" (func $arguments (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "environ_sizes_get" (func $variables (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (memory (export "memory") 1)
    (func $digit (param i32) (result i32) (i32.rem_u (local.get 0) (i32.const 10)))
    (func $main (export "_start") (local $count i32)
        (drop (call $arguments (i32.const 0) (i32.const 8)))
        (drop (call $variables (i32.const 4) (i32.const 8)))
        (local.set $count (i32.add (i32.load (i32.const 0)) (i32.load (i32.const 4))))
        (if (i32.eq (local.get $count) (i32.const 4)) (then unreachable))
        (call $exit (call $digit (local.get $count)))))"#;

const EXPORTS: &str = r#"(module
    (func (export "run") (param i32) (result i32) (i32.rem_u (local.get 0) (i32.const 95))))"#;

/// Runs a program in a folder with the two modules, and returns its standard output.
#[track_caller]
fn run_program(program: &str, arguments: &str, status: i32) -> String {
    static PREPARED: Once = Once::new();
    PREPARED.call_once(|| {
        fs::remove_dir_all(FOLDER).ok();
        fs::create_dir_all(format!("{FOLDER}/data")).unwrap();
        fs::write(format!("{FOLDER}/app.wat"), APP).unwrap();
        fs::write(format!("{FOLDER}/app.wasm"), wat::parse_str(APP).unwrap()).unwrap();
        fs::write(format!("{FOLDER}/exports.wasm"), wat::parse_str(EXPORTS).unwrap()).unwrap();
    });
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).current_dir(FOLDER).stdin(Stdio::null());
    let output = command.env("PASSED_ON", "1").output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{arguments}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn tool(arguments: &str, status: i32) -> String {
    run_program(env!("CARGO_BIN_EXE_remopt-wasmtime"), arguments, status)
}

fn read(name: &str) -> String {
    fs::read_to_string(format!("{FOLDER}/{name}")).unwrap()
}

#[test]
fn the_library_keeps_its_items() {
    fn plain<T: Copy + Debug + Default + Eq + Send + Sync>(_: T) {}
    let _: (Trap, TrapCode, &str) = (SELF_CHECK_TRAP, SELF_CHECK_CODE, SELF_CHECK_FAILED);
    type Hook = fn(&mut Function, &dyn TargetIsa);
    let _: &RwLock<Option<Hook>> = &wasmtime_internal_cranelift::BEFORE_COMPILE;
    let defaults = Options { strategy: Strategy::Auto, hoist: None, self_check: false };
    assert_eq!(defaults, Options::default());
    plain(defaults);

    static REWRITTEN: AtomicUsize = AtomicUsize::new(0);
    let new: fn(Options) -> Optimizer = Optimizer::new;
    let optimizer =
        new(Options { strategy: Strategy::Direct, hoist: Some(true), self_check: true });
    hook::install(move |func: &mut Function, isa: &dyn TargetIsa| {
        let report: Report = optimizer.run(func, isa);
        REWRITTEN.fetch_add(report.rewritten(), Ordering::Relaxed);
    });
    Module::new(&Engine::default(), EXPORTS).unwrap();
    assert_eq!(REWRITTEN.load(Ordering::Relaxed), 1);
}

#[test]
fn each_command_takes_the_options_of_the_pass() {
    let strategies = ["--strategy auto", "--strategy direct", "--strategy quotient"];
    for option in strategies.into_iter().chain(["--hoist", "--no-hoist", "--self-check"]) {
        tool(&format!("profile {option} app.wasm"), 0);
        tool(&format!("compare --placements 1 --rounds 1 {option} app.wasm"), 0);
        tool(&format!("dump {option} app.wasm options"), 0);
        tool(&format!("compile-time --rounds 1 {option} app.wasm"), 0);
        // The name is read after the options, which spares a build.
        let error = Command::new(env!("CARGO_BIN_EXE_remopt-wasmtime"))
            .args(format!("suite {option} absent").split(' '))
            .output();
        assert!(String::from_utf8_lossy(&error.unwrap().stderr).contains("`absent`"));
    }
}

#[test]
fn each_command_keeps_its_own_flags() {
    assert!(tool("profile --top 1 --dir data --dir data::/data app.wat", 0).contains("u32 % 10"));
    tool("compare --quick --dir data --env NAME=VALUE app.wat argument", 0);
    #[cfg(target_os = "linux")]
    tool("compare --paired --placements 2 --rounds 1 app.wasm", 0);
    tool("dump --function digit app.wasm listings", 0);
    for ending in ["stock.clif", "remopt.clif", "stock.s", "remopt.s"] {
        assert!(!read(&format!("listings/3-digit.{ending}")).is_empty());
    }
    assert!(tool("exports -- exports.wasm", 0).contains("| exports |"));
    let suite = "suite --quick --no-native --placements 1 --rounds 1 --chart suite.svg ring_buffer";
    assert!(tool(suite, 0).contains("| ring_buffer |"));
    assert!(read("suite.svg").contains("<svg"));
    for command in ["profile", "compare", "suite", "dump", "compile-time"] {
        assert!(tool(&format!("{command} --help"), 0).contains("--self-check"));
    }
}

#[test]
fn the_profile_keeps_its_fields() {
    tool("profile --json exited.json --env NAME=VALUE --env PASSED_ON app.wasm", 0);
    let profile: Value = serde_json::from_str(&read("exited.json")).unwrap();
    let [site] = &profile["sites"].as_array().unwrap()[..] else { panic!("{profile}") };
    let exact = [
        (&profile, json!({"file": "app.wasm", "exit_status": 3, "trap": null, "executions": 1})),
        (site, json!({"function": "digit", "function_index": 3, "expression": "u32 % 10"})),
        (site, json!({"constant_divisor": true, "executions": 1, "divisor_changes": 0})),
    ];
    for (object, fields) in exact {
        for (name, value) in fields.as_object().unwrap() {
            assert_eq!(object.get(name), Some(value), "{name}");
        }
    }
    assert!(profile["seconds"].is_number() && profile["verdict"].is_string());
    assert!(
        site["offset"].is_u64() && site["rewritten"].is_boolean() && site["outcome"].is_string()
    );

    tool("profile --json trapped.json app.wasm --three more arguments", 0);
    let profile: Value = serde_json::from_str(&read("trapped.json")).unwrap();
    assert!(profile.get("exit_status") == Some(&Value::Null) && profile["trap"].is_string());
}

#[test]
fn the_exit_statuses_keep_their_meaning() {
    for command in ["profile", "compare", "compile-time"] {
        tool(&format!("{command} absent.wasm"), 2);
        tool(&format!("{command} --no-such-flag app.wasm"), 2);
    }
    tool("exports app.wasm", 1);
}

/// These answers need no build. `check` runs the commands that do.
#[cfg(unix)]
#[test]
fn the_script_keeps_its_commands() {
    let script = |arguments, status| {
        run_program(concat!(env!("CARGO_MANIFEST_DIR"), "/run"), arguments, status)
    };
    for arguments in ["-h", "--help", "help"] {
        let usage = script(arguments, 0);
        for command in "profile compare cli suite large dump compile-time build prepare".split(' ')
        {
            assert!(usage.contains(&format!("run {command} ")), "{usage}");
        }
    }
    assert!(script("cli --help", 0).contains("REMOPT"));
    let large = script("large --help", 0);
    assert!(large.contains("yosys") && large.contains("nextpnr"), "{large}");
    script("cli argument", 2);
    script("absent.wasm", 1);
}
