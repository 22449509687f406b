//! A Wasm module from a file, and its compilation with or without the pass.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{Optimizer, Settings};
use wasmtime::error::Context as _;
use wasmtime::{Config, Engine, Module, Result, bail, ensure, format_err};

use crate::failure::WrongResult;
use crate::placement::shift_loops;

/// The hook is global, so tests that compile take turns.
#[cfg(test)]
pub static HOOK_IN_TESTS: std::sync::Mutex<()> = std::sync::Mutex::new(());

pub struct Program {
    /// The path, for messages.
    pub name: String,
    pub wasm: Vec<u8>,
    pub engine: Engine,
}

pub struct Build {
    pub module: Module,
    /// How many remainders and lone quotients the pass rewrote.
    pub rewritten: usize,
}

impl Program {
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_with(path, &Config::new())
    }

    /// Reads a module in the binary format, or in the text format from a `.wat` file.
    pub fn read_with(path: &Path, config: &Config) -> Result<Self> {
        let name = path.display().to_string();
        let mut wasm = std::fs::read(path).map_err(|cause| {
            format_err!("cannot read {name}: {cause}; give the path of a .wasm file")
        })?;
        if path.extension().is_some_and(|extension| extension == "wat") {
            wasm = wat::Parser::new().parse_bytes(Some(path), &wasm)?.into_owned();
        }
        if wasmparser::Parser::is_component(&wasm) {
            bail!(
                "{name} is a component, and this takes a module for WASI preview 1; build for \
                 wasm32-wasip1, or run the component in the `wasmtime` that `run cli` builds"
            );
        }
        ensure!(
            wasmparser::Parser::is_core_wasm(&wasm),
            "{name} is not a WebAssembly module; compile the program to one, as with \
             `clang --target=wasm32-wasi -O2`"
        );
        let engine = Engine::new(config)?;
        Module::validate(&engine, &wasm)
            .with_context(|| format!("{name} is not valid WebAssembly; build or fetch it again"))?;
        Ok(Self { name, wasm, engine })
    }

    /// Compiles the module, and gives `hook` each function just before Cranelift gets it.
    pub fn compile(
        &self,
        hook: impl Fn(&mut Function, &dyn TargetIsa) + Send + Sync + 'static,
    ) -> Result<Module> {
        hook::install(hook);
        Module::from_binary(&self.engine, &self.wasm)
            .with_context(|| format!("cannot compile {}", self.name))
    }

    /// The same, with a pass for `hook` to run. It is an error if that has its edits rejected.
    pub fn compile_with_pass(
        &self,
        settings: Settings,
        hook: impl Fn(&Optimizer, &mut Function, &dyn TargetIsa) + Send + Sync + 'static,
    ) -> Result<Module> {
        let optimizer = Arc::new(Optimizer::with_settings(settings));
        let shared = optimizer.clone();
        let module = self.compile(move |func, isa| hook(&shared, func, isa));
        match optimizer.take_rejections().into_iter().min() {
            Some(why) => Err(WrongResult(why).into()),
            None => module,
        }
    }

    /// Compiles the module for timing: as stock Wasmtime does, or with the pass.
    pub fn build(&self, settings: Option<Settings>, placement: u32) -> Result<Build> {
        let rewritten = Arc::new(AtomicUsize::new(0));
        let count = rewritten.clone();
        let module = match settings {
            None => self.compile(move |func, _| shift_loops(func, placement))?,
            Some(settings) => self.compile_with_pass(settings, move |optimizer, func, isa| {
                let report = optimizer.run(func, isa);
                let sites = report.rewritten() + report.rewritten_quotients();
                count.fetch_add(sites, Ordering::Relaxed);
                shift_loops(func, placement);
            })?,
        };
        Ok(Build { module, rewritten: rewritten.load(Ordering::Relaxed) })
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::ir::{AbiParam, types};

    use super::*;

    #[test]
    fn a_rejected_function_is_blamed_on_the_pass() {
        let text =
            "(module (func (param i32) (result i32) (i32.rem_u (local.get 0) (i32.const 7))))";
        let wasm = wat::parse_str(text).unwrap();
        let program = Program { name: "test".into(), wasm, engine: Default::default() };
        let mut settings = Settings::default();
        settings.check_edits = true;
        let _only_user = HOOK_IN_TESTS.lock();
        let module = program.compile_with_pass(settings, |optimizer, func, isa| {
            // No edit can make a function valid that returns too little.
            let mut invalid = func.clone();
            invalid.signature.returns.push(AbiParam::new(types::I32));
            optimizer.run(&mut invalid, isa);
        });
        let error = module.unwrap_err();
        assert!(error.is::<WrongResult>() && error.to_string().contains("failed their check"));
    }
}
