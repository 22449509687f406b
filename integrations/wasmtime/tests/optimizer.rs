//! One `Optimizer` serves every engine of a process.

use std::sync::{Arc, Mutex};

use cranelift_codegen::ir::{Function, Opcode};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};
use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{Optimizer, Options, Settings};
use wasmtime::{Config, Engine, Module};

const MODULE: &str = include_str!("divides.wat");

/// Sites whose sequence depends on the target and on whether Cranelift optimises.
const BY_CONSTANTS: &str = "(module (func (param i32 i64) (result i32 i32 i64)
    (i32.rem_u (local.get 0) (i32.const 95))
    (i32.div_u (local.get 0) (i32.const 10))
    (i64.div_u (local.get 1) (i64.const 10))))";

/// The functions that Wasmtime makes of `text`, and the name of the host.
fn functions(text: &str, config: &Config) -> (Vec<Function>, String) {
    static HOOK: Mutex<()> = Mutex::new(());
    let _only_user = HOOK.lock().unwrap();
    let found = Arc::new(Mutex::new((Vec::new(), String::new())));
    let shared = found.clone();
    hook::install(move |func, isa| {
        let mut found = shared.lock().unwrap();
        found.0.push(func.clone());
        found.1 = isa.triple().to_string();
    });
    Module::new(&Engine::new(config).unwrap(), text).unwrap();
    std::mem::take(&mut found.lock().unwrap())
}

fn isa(name: &str, level: &str) -> OwnedTargetIsa {
    let mut builder = settings::builder();
    builder.set("opt_level", level).unwrap();
    isa::lookup_by_name(name).unwrap().finish(Flags::new(builder)).unwrap()
}

fn rewritten(optimizer: &Optimizer, functions: &[Function], isa: &OwnedTargetIsa) -> Vec<Function> {
    let mut functions = functions.to_vec();
    for func in &mut functions {
        optimizer.run(func, &**isa);
    }
    assert_eq!(optimizer.take_rejections(), [""; 0]);
    functions
}

fn checking(options: Options) -> Optimizer {
    let mut settings = Settings::from(options);
    settings.check_edits = true;
    Optimizer::with_settings(settings)
}

#[test]
fn a_pass_is_reused_only_for_its_own_target_and_level() {
    let (functions, host) = functions(BY_CONSTANTS, &Config::new());
    let isas = [isa(&host, "speed"), isa(&host, "none"), isa("pulley64", "speed")];
    let alone =
        isas.each_ref().map(|isa| rewritten(&checking(Options::default()), &functions, isa));
    assert!(alone[0] != alone[1] && alone[0] != alone[2], "the module tells them apart");

    let shared = checking(Options::default());
    for (isa, expected) in isas.iter().zip(&alone).cycle().take(6) {
        assert!(rewritten(&shared, &functions, isa) == *expected, "{isa}");
    }
}

#[test]
fn the_pass_adds_trap_instructions_only_where_signals_are_handled() {
    let count_traps = |func: &Function| {
        let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
        let opcodes = insts.map(|inst| func.dfg.insts[inst].opcode());
        opcodes.filter(|opcode| matches!(opcode, Opcode::Trapz | Opcode::Trapnz)).count()
    };
    for (signals, self_check) in [(true, false), (true, true), (false, false), (false, true)] {
        let (before, host) = functions(MODULE, Config::new().signals_based_traps(signals));
        let optimizer = checking(Options { hoist: Some(true), self_check, ..Options::default() });
        let after = rewritten(&optimizer, &before, &isa(&host, "speed"));
        let [before, after] = [before, after].map(|all| all.iter().map(count_traps).sum::<usize>());
        assert_eq!(after > before, signals, "self-check: {self_check}");
    }
}
