//! Lets a closure stand in `BEFORE_COMPILE`, which takes only a plain function.

use std::sync::RwLock;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use wasmtime_internal_cranelift::BEFORE_COMPILE;

type Hook = Box<dyn Fn(&mut Function, &dyn TargetIsa) + Send + Sync>;

static HOOK: RwLock<Option<Hook>> = RwLock::new(None);

/// From now on, `hook` sees every function of this process just before Cranelift compiles it.
pub fn install(hook: impl Fn(&mut Function, &dyn TargetIsa) + Send + Sync + 'static) {
    *HOOK.write().unwrap() = Some(Box::new(hook));
    *BEFORE_COMPILE.write().unwrap() = Some(|func, isa| {
        if let Some(hook) = &*HOOK.read().unwrap() {
            hook(func, isa);
        }
    });
}
