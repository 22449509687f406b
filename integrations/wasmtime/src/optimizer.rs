//! The pass with its options, for a compiler that works on many threads.

use std::sync::Mutex;

use cranelift_codegen::ir::{Function, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use remopt::{Pass, Report, Strategy};
use wasmtime::Trap;

/// How a failed self-check shows. Wasmtime panics on a trap code that it does not know, so the
/// check borrows one from stack switching, which is not built in.
pub const SELF_CHECK_TRAP: Trap = Trap::ContinuationAlreadyConsumed;

/// The code that Wasmtime turns into [`SELF_CHECK_TRAP`].
pub const SELF_CHECK_CODE: TrapCode =
    wasmtime_internal_cranelift::TRAP_CONTINUATION_ALREADY_CONSUMED;

/// What to tell a user who meets [`SELF_CHECK_TRAP`].
pub const SELF_CHECK_FAILED: &str = "remopt's self-check failed: a rewritten divide gave a wrong \
    result. This is a bug in remopt; please report it with the program.";

/// The options of [`Pass`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub strategy: Strategy,
    /// `None` leaves the choice to the pass, loop by loop.
    pub hoist: Option<bool>,
    pub self_check: bool,
}

impl Options {
    fn pass(self, isa: &dyn TargetIsa) -> Pass {
        let pass = Pass::new(isa)
            .strategy(self.strategy)
            .self_check(self.self_check)
            .self_check_trap(SELF_CHECK_CODE);
        match self.hoist {
            Some(hoist) => pass.hoist(hoist),
            None => pass,
        }
    }
}

/// Runs the pass on the functions of one target.
pub struct Optimizer {
    options: Options,
    /// A pass remembers its plans, so each is kept for the next thread that needs one.
    idle: Mutex<Vec<Pass>>,
}

impl Optimizer {
    pub fn new(options: Options) -> Self {
        Self { options, idle: Mutex::default() }
    }

    pub fn run(&self, func: &mut Function, isa: &dyn TargetIsa) -> Report {
        let idle = self.idle.lock().unwrap().pop();
        let mut pass = idle.unwrap_or_else(|| self.options.pass(isa));
        let report = pass.run(func);
        self.idle.lock().unwrap().push(pass);
        report
    }
}
