//! Real inputs for the pass.

use cranelift_codegen::ir::Function;
use remopt_jit::input::{Source, files};

use crate::support::root;

/// All those of `tests/clif` and `tests/faults`.
pub fn functions() -> Vec<Function> {
    let paths = ["tests/clif", "tests/faults"].into_iter().flat_map(|it| files(&root().join(it)));
    let sources = paths.map(|path| Source::read(&path.unwrap()).unwrap());
    sources.flat_map(|source| source.functions).map(|item| item.func).collect()
}
