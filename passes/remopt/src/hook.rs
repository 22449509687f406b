//! The pass as a hook inside Cranelift, for embedders that compile where their users cannot reach.
//!
//! Cranelift cannot depend on the pass, which depends on Cranelift. So a patched copy of it holds a
//! closure, and the application sets that.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;

use crate::ir::insts::has_divide;
use crate::pass::Pass;
use crate::report::Report;
use crate::{library, mark};

/// Runs the pass on every function that Cranelift compiles in this process from now on.
///
/// It takes a [`Hook`], or nothing for the default options. A later call replaces the hook.
///
/// This needs the copy of `cranelift-codegen` that `remopt-jit patch-cranelift` writes. Where that
/// is not in use, the call does not compile, since `Context` has no `set_before_compile`.
///
/// ```ignore
/// remopt::install_hook!(remopt::Hook::new(|pass| pass.constant_time(true)));
/// ```
// A macro, so that this crate also compiles against Cranelift as published.
#[macro_export]
macro_rules! install_hook {
    () => {
        $crate::install_hook!($crate::Hook::default())
    };
    ($hook:expr $(,)?) => {{
        let hook: $crate::Hook = $hook;
        $crate::CraneliftContext::set_before_compile(move |func, isa| hook.run(func, isa))
    }};
}

/// The options for [`install_hook!`]. One hook serves any number of threads and ISAs.
///
/// It leaves a function alone if the embedder has run the pass on it since the hook was made, so
/// the embedder's own options hold.
///
/// ```
/// let hook = remopt::Hook::new(|pass| pass.hoist(false).check_edits(true))
///     .on_report(|func, report| eprint!("{}:\n{report}", func.name));
/// ```
pub struct Hook {
    configure: Box<dyn Fn(Pass) -> Pass + Send + Sync>,
    observe: Box<Observer>,
    /// A pass remembers its plans, so each waits here for the next function of its target.
    idle: Mutex<Vec<(u64, Pass)>>,
}

type Observer = dyn Fn(&Function, &Report) + Send + Sync;

impl Hook {
    /// A hook that makes passes as threads and ISAs need them, and lets `configure` set the options
    /// of each.
    pub fn new(configure: impl Fn(Pass) -> Pass + Send + Sync + 'static) -> Self {
        mark::enable();
        Self {
            configure: Box::new(configure),
            observe: Box::new(|_, _| ()),
            idle: Mutex::default(),
        }
    }

    /// Sets a function that sees each function with a divide once the hook has run the pass on it.
    /// It is called on the thread that compiles.
    #[must_use]
    pub fn on_report(self, observe: impl Fn(&Function, &Report) + Send + Sync + 'static) -> Self {
        Self { observe: Box::new(observe), ..self }
    }

    /// What Cranelift calls. This is not part of the stable interface.
    #[doc(hidden)]
    pub fn run(&self, func: &mut Function, isa: &dyn TargetIsa) {
        if mark::is_set(func) || !(has_divide(func) || library::may_be_called(func)) {
            return;
        }
        let target = fingerprint(isa);
        let mut pass = self.take(target).unwrap_or_else(|| (self.configure)(Pass::new(isa)));
        let report = pass.may_edit(func).then(|| pass.run(func));
        self.idle().push((target, pass));
        if let Some(report) = report {
            (self.observe)(func, &report);
        }
    }

    fn take(&self, target: u64) -> Option<Pass> {
        let mut idle = self.idle();
        let index = idle.iter().rposition(|(known, _)| *known == target)?;
        Some(idle.swap_remove(index).1)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(u64, Pass)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for Hook {
    fn default() -> Self {
        Self::new(|pass| pass)
    }
}

impl fmt::Debug for Hook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hook").finish_non_exhaustive()
    }
}

/// A hash of all that a pass may read from its ISA: the triple, the settings and the features.
fn fingerprint(isa: &dyn TargetIsa) -> u64 {
    let mut hasher = DefaultHasher::new();
    (isa.triple(), isa.flags(), isa.isa_flags_hash_key()).hash(&mut hasher);
    hasher.finish()
}
