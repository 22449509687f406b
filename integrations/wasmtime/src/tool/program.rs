//! A Wasm module from a file, and its compilation with or without the pass.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use remopt_wasmtime::hook;
use remopt_wasmtime::optimizer::{Optimizer, Options};
use wasmtime::error::Context as _;
use wasmtime::{Config, Engine, Module, Result, bail, ensure, format_err};

use crate::placement::shift_loops;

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

    /// Compiles the module for timing: as stock Wasmtime does, or with the pass.
    pub fn build(&self, options: Option<Options>, placement: u32) -> Result<Build> {
        let optimizer = options.map(Optimizer::new);
        let rewritten = Arc::new(AtomicUsize::new(0));
        let count = rewritten.clone();
        let module = self.compile(move |func, isa| {
            if let Some(optimizer) = &optimizer {
                let report = optimizer.run(func, isa);
                count.fetch_add(
                    report.rewritten() + report.rewritten_quotients(),
                    Ordering::Relaxed,
                );
            }
            shift_loops(func, placement);
        })?;
        Ok(Build { module, rewritten: rewritten.load(Ordering::Relaxed) })
    }
}
