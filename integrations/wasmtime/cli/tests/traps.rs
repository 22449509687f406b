//! Every trap is reported, whether or not Wasmtime handles signals.

use std::fs;
use std::process::{Command, Output};

use cranelift_codegen::ir::{Function, InstructionData, Opcode};
use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{Optimizer, Options, SELF_CHECK_FAILED};
use wasmtime::{Config, Engine};

const MODULE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/divides.wat");
const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

fn wasmtime(setting: &str, command: &str, signals: bool, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_wasmtime"))
        .env("REMOPT", setting)
        .env("RUST_BACKTRACE", "0")
        .args([command, "-Ccache=n", &format!("-Osignals-based-traps={signals}")])
        .args(arguments)
        .output()
        .unwrap()
}

/// The exit status, the output, and the errors with their backtrace.
fn invoke(file: &str, signals: bool, export: &str, [n, d]: [i32; 2]) -> (i32, String) {
    let arguments =
        ["--allow-precompiled", "--invoke", export, file, &n.to_string(), &d.to_string()];
    let output = wasmtime("off", "run", signals, &arguments);
    let status = output.status.code().unwrap_or_else(|| panic!("it was killed: {output:?}"));
    (status, String::from_utf8([output.stdout, output.stderr].concat()).unwrap().replace(file, ""))
}

/// Changes the multipliers that the pass has added, which are the only constants this large.
fn spoil(func: &mut Function) {
    let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
    for inst in insts.collect::<Vec<_>>() {
        if let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = &mut func.dfg.insts[inst]
            && imm.bits() as u64 >= 1 << 28
        {
            *imm = ((imm.bits() as u64 / 3) as i64).into();
        }
    }
}

#[test]
fn a_failed_self_check_is_a_trap_with_an_explanation() {
    let optimizer = Optimizer::new(Options { self_check: true, ..Options::default() });
    hook::install(move |func, isa| {
        if optimizer.run(func, isa).rewritten() > 0 {
            spoil(func);
        }
    });
    for signals in [true, false] {
        let engine = Engine::new(Config::new().signals_based_traps(signals)).unwrap();
        let file = format!("{FOLDER}/spoiled-{signals}.cwasm");
        fs::write(&file, engine.precompile_module(&fs::read(MODULE).unwrap()).unwrap()).unwrap();
        let (status, text) = invoke(&file, signals, "by_seven", [-3, 0]);
        assert_ne!(status, 0);
        assert!(text.contains("wasm backtrace") && text.contains(SELF_CHECK_FAILED), "{text}");
    }
}

#[test]
fn divides_trap_as_they_do_without_the_pass() {
    let settings = ["off", "check-edits,hoist", "self-check,hoist", "check-edits,constant-time"];
    for signals in [true, false] {
        let [stock, others @ ..] = settings.map(|setting| {
            let file = format!("{FOLDER}/divides-{setting}-{signals}.cwasm");
            let output = wasmtime(setting, "compile", signals, &["-o", &file, MODULE]);
            assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
            file
        });
        for (export, operands, cause) in [
            ("by_minus_one", [i32::MIN, 0], "integer overflow"),
            ("pair", [8, 0], "divide by zero"),
            ("pair", [i32::MIN, -1], "integer overflow"),
            ("pair", [8, -1], ""),
            ("ring", [8, 0], "divide by zero"),
            ("ring", [i32::MAX, -1], ""),
            ("seldom", [8, 0], "divide by zero"),
            ("seldom", [100, 0], ""),
            ("loaded", [8, 0], "divide by zero"),
            ("loaded", [-8, 0], "out of bounds"),
            ("loaded", [8, 3], ""),
        ] {
            let (status, text) = invoke(&stock, signals, export, operands);
            assert!((status == 0) == cause.is_empty() && text.contains(cause), "{text}");
            for file in &others {
                let (other_status, other_text) = invoke(file, signals, export, operands);
                assert!(other_status == status && other_text.contains(cause), "{other_text}");
                // A load that moves ahead of its loop takes the offset of its divide.
                if !(signals && cause == "out of bounds") {
                    assert_eq!(other_text, text, "{file}");
                }
            }
        }
    }
}
