//! The pass with its options, for a compiler that works on many threads.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

use cranelift_codegen::ir::{Function, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use remopt::{Pass, Report, Strategy};
use wasmtime::Trap;

use crate::trap_calls::TrapCalls;

/// How a failed self-check shows. Wasmtime panics on a trap code that it does not know, so the
/// check borrows one from stack switching, which is not built in.
pub const SELF_CHECK_TRAP: Trap = Trap::ContinuationAlreadyConsumed;

/// The code that Wasmtime turns into [`SELF_CHECK_TRAP`].
pub const SELF_CHECK_CODE: TrapCode =
    wasmtime_internal_cranelift::TRAP_CONTINUATION_ALREADY_CONSUMED;

/// What to tell a user who meets [`SELF_CHECK_TRAP`].
pub const SELF_CHECK_FAILED: &str = "remopt's self-check failed: a rewritten divide gave a wrong \
    result. This is a bug in remopt; please report it with the program.";

/// Each code with which the pass traps, and what Wasmtime makes of it.
const TRAPS_OF_THE_PASS: [(TrapCode, Trap); 3] = [
    (TrapCode::INTEGER_DIVISION_BY_ZERO, Trap::IntegerDivisionByZero),
    (TrapCode::INTEGER_OVERFLOW, Trap::IntegerOverflow),
    (SELF_CHECK_CODE, SELF_CHECK_TRAP),
];

/// The main options of [`Pass`]. Its users list its fields, so new options go in [`Settings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub strategy: Strategy,
    /// `None` leaves the choice to the pass, loop by loop.
    pub hoist: Option<bool>,
    pub self_check: bool,
}

/// [`Options`], and the options that it lacks. Start from `Settings::default()` or `options.into()`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    pub options: Options,
    pub constant_time: bool,
    /// The self-check turns this on too.
    pub check_edits: bool,
}

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

impl Settings {
    fn pass(self, isa: &dyn TargetIsa) -> Pass {
        let Options { strategy, hoist, self_check } = self.options;
        let pass = Pass::new(isa)
            .strategy(strategy)
            .self_check(self_check)
            .self_check_trap(SELF_CHECK_CODE)
            .constant_time(self.constant_time)
            .check_edits(self.check_edits || self_check);
        match hoist {
            Some(hoist) => pass.hoist(hoist),
            None => pass,
        }
    }
}

/// Runs the pass on the functions of any number of engines.
pub struct Optimizer {
    settings: Settings,
    /// A pass remembers its plans, so each is kept for the next thread that compiles for its target.
    idle: Mutex<Vec<(Target, Pass)>>,
    rejections: Mutex<Vec<String>>,
}

impl Optimizer {
    pub fn new(options: Options) -> Self {
        Self::with_settings(options.into())
    }

    pub fn with_settings(settings: Settings) -> Self {
        Self { settings, idle: Mutex::default(), rejections: Mutex::default() }
    }

    pub fn run(&self, func: &mut Function, isa: &dyn TargetIsa) -> Report {
        let (target, mut pass) = self.take_pass(isa);
        let report = pass.run(func);
        self.idle.lock().unwrap().push((target, pass));

        if let Some(why) = report.rejection() {
            self.rejections.lock().unwrap().push(format!(
                "remopt's edits to function {} failed their check, so it was left as it was: \
                 {why}\nThis is a bug in remopt; please report it with the program.",
                func.name
            ));
        }
        if report.rewritten() + report.rewritten_quotients() > 0
            && let Some(calls) = TrapCalls::of(func)
        {
            calls.replace_traps(func, &TRAPS_OF_THE_PASS);
        }
        report
    }

    /// What to tell the user of each function that [was rejected](Report::rejection) since the last
    /// call.
    pub fn take_rejections(&self) -> Vec<String> {
        std::mem::take(&mut self.rejections.lock().unwrap())
    }

    fn take_pass(&self, isa: &dyn TargetIsa) -> (Target, Pass) {
        let (target, mut idle) = (Target::of(isa), self.idle.lock().unwrap());
        match idle.iter().rposition(|(known, _)| *known == target) {
            Some(index) => idle.swap_remove(index),
            None => (target, self.settings.pass(isa)),
        }
    }
}

/// A hash of all that a pass may read from its ISA: the triple, the settings and the features.
#[derive(PartialEq)]
struct Target(u64);

impl Target {
    fn of(isa: &dyn TargetIsa) -> Self {
        let mut hasher = DefaultHasher::new();
        (isa.triple(), isa.flags(), isa.isa_flags_hash_key()).hash(&mut hasher);
        Self(hasher.finish())
    }
}
