//! Runs a WASI preview 1 command.

use std::fmt;
use std::time::{Duration, Instant};

use remopt_wasmtime::optimizer::{SELF_CHECK_FAILED, SELF_CHECK_TRAP};
use wasmtime::error::Context as _;
use wasmtime::{
    Error, InstancePre, Linker, Module, Result, Store, Trap, UnknownImportError, WasmBacktrace,
    ensure, format_err,
};
use wasmtime_wasi::p1::{self, WasiP1Ctx};
use wasmtime_wasi::{FsPerms, I32Exit, WasiCtxBuilder};

use crate::args::GuestArgs;
use crate::failure::WrongResult;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Exit(i32),
    /// A trap, or a fault that WASI reported.
    Trap(String),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(status) => write!(f, "exit status {status}"),
            Self::Trap(cause) => write!(f, "a trap ({cause})"),
        }
    }
}

pub struct Run {
    /// An error is a failed self-check.
    pub ending: Result<Ending, WrongResult>,
    pub time: Duration,
}

/// A command that is compiled and linked.
pub struct Guest(InstancePre<WasiP1Ctx>);

impl Guest {
    pub fn link(module: &Module, name: &str) -> Result<Self> {
        let mut linker = Linker::new(module.engine());
        p1::add_to_linker_sync(&mut linker, |wasi| wasi)?;
        // Wasmtime refuses statuses from 126 up, which would make `exit(-1)` look like a trap.
        linker.allow_shadowing(true).func_wrap(
            "wasi_snapshot_preview1",
            "proc_exit",
            |status: i32| -> Result<()> { Err(I32Exit(status).into()) },
        )?;
        let linked = linker.instantiate_pre(module).map_err(|error| {
            match error.downcast_ref::<UnknownImportError>() {
                Some(import) => format_err!(
                    "{name} imports `{}::{}`, which WASI preview 1 does not provide; link its \
                     definition into the module, or put the pass in your own embedder as \
                     docs/wasmtime.md shows",
                    import.module(),
                    import.name()
                ),
                None => error.context(format!("the imports of {name} do not fit WASI preview 1")),
            }
        })?;
        let start = module.get_export("_start");
        let start = start.as_ref().and_then(|export| export.func());
        ensure!(
            start.is_some_and(|ty| ty.params().len() + ty.results().len() == 0),
            "{name} is not a WASI command, since it exports no `_start` without parameters and \
             results; give it a `main`, or try `run {name}` if it exports `run: i32 -> i32`"
        );
        Ok(Self(linked))
    }

    pub fn run(&self, wasi: &mut WasiCtxBuilder) -> Run {
        let mut store = Store::new(self.0.module().engine(), wasi.build_p1());
        let start = Instant::now();
        let result = self.0.instantiate(&mut store).and_then(|instance| {
            instance.get_typed_func::<(), ()>(&mut store, "_start")?.call(&mut store, ())
        });
        let time = start.elapsed();
        Run { ending: result.map_or_else(|error| ending(&error), |()| Ok(Ending::Exit(0))), time }
    }
}

fn ending(error: &Error) -> Result<Ending, WrongResult> {
    if let Some(exit) = error.downcast_ref::<I32Exit>() {
        return Ok(Ending::Exit(exit.0));
    }
    if error.downcast_ref::<Trap>() == Some(&SELF_CHECK_TRAP) {
        let backtrace = error.downcast_ref::<WasmBacktrace>();
        let place = backtrace.map_or_else(String::new, |backtrace| format!("\n{backtrace}"));
        return Err(WrongResult(format!("{SELF_CHECK_FAILED}{place}")));
    }
    let cause = error.root_cause().to_string();
    Ok(Ending::Trap(cause.trim_start_matches("wasm trap: ").into()))
}

/// The arguments, variables and folders that the user named. The caller adds the streams.
pub fn wasi_context(args: &GuestArgs) -> Result<WasiCtxBuilder> {
    let mut wasi = WasiCtxBuilder::new();
    // Like `wasmtime run`, show the program its name but not where it is.
    let name = args.file().file_name().unwrap_or_default().to_string_lossy();
    wasi.allow_blocking_current_thread(true).arg(name).args(&args.command[1..]);
    for variable in &args.variables {
        if let Some((name, value)) = variable.split_once('=') {
            wasi.env(name, value);
        } else if let Ok(value) = std::env::var(variable) {
            wasi.env(variable, value);
        }
    }
    for (host, guest) in args.folders() {
        wasi.preopened_dir(host, guest, FsPerms::ReadWrite)
            .with_context(|| format!("cannot open {host}; --dir takes a folder that exists"))?;
    }
    Ok(wasi)
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::cursor::{Cursor, FuncCursor};
    use cranelift_codegen::ir::InstBuilder;
    use remopt_wasmtime::optimizer::SELF_CHECK_CODE;

    use super::*;
    use crate::divides;
    use crate::program::{HOOK_IN_TESTS, Program};

    #[test]
    fn the_self_checks_trap_is_blamed_on_the_pass() {
        let text = r#"(module (func $culprit (export "_start")
            (drop (i32.rem_u (i32.const 9) (i32.const 7)))))"#;
        let wasm = wat::parse_str(text).unwrap();
        let program = Program { name: "test".into(), wasm, engine: Default::default() };
        let _only_user = HOOK_IN_TESTS.lock();
        let module = program.compile(|func, _| {
            for divide in divides::find(func) {
                let mut cursor = FuncCursor::new(func).at_inst(divide.inst);
                cursor.ins().trapnz(divide.divisor, SELF_CHECK_CODE);
            }
        });
        let run = Guest::link(&module.unwrap(), "test").unwrap().run(&mut WasiCtxBuilder::new());
        let message = run.ending.unwrap_err().to_string();
        assert!(message.starts_with(SELF_CHECK_FAILED) && message.contains("culprit"), "{message}");
    }
}
