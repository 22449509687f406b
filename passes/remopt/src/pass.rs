//! The builder.

use cranelift_codegen::ir::{Function, TrapCode, UserExternalName};
use cranelift_codegen::isa::TargetIsa;
use remopt_core::Strategy;
use remopt_core::plan::table::CostTable;

use crate::decide::Planner;
use crate::ir::insts;
use crate::library::{Library, LibraryCall};
use crate::options::{Options, Tune};
use crate::report::Report;
use crate::{mark, rounds};

/// The pass with its options. Keep one for many functions: it remembers the sequences it chose.
///
/// ```
/// # use cranelift_codegen::{ir::Function, settings};
/// # let isa = cranelift_native::builder()?.finish(settings::Flags::new(settings::builder()))?;
/// # let mut func = Function::new();
/// use remopt::{Pass, Tune};
///
/// let mut pass = Pass::new(&*isa).tune(Tune::NeoverseV2).hoist(true);
/// for site in pass.run(&mut func).sites() {
///     println!("{site}");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pass {
    options: Options,
    planner: Planner,
    pub(crate) library: Library,
}

impl Pass {
    /// A pass for the architecture and the optimisation level of `isa`.
    pub fn new(isa: &dyn TargetIsa) -> Self {
        Self {
            options: Options::new(isa),
            planner: Planner::default(),
            library: Library::default(),
        }
    }

    /// Sets which sequences the pass chooses among.
    #[must_use]
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.strategy = strategy;
        self
    }

    /// Sets which cores the choice is made for.
    #[must_use]
    pub fn tune(mut self, tune: Tune) -> Self {
        self.options.tune = tune;
        self
    }

    /// Sets whether a divisor that is invariant in a loop gets a reciprocal ahead of it: always, or
    /// never. That costs a divide each time the loop is entered, so without this call the pass
    /// decides for each loop.
    #[must_use]
    pub fn hoist(mut self, hoist: bool) -> Self {
        self.options.hoist = Some(hoist);
        self
    }

    /// Sets whether each original divide stays beside its rewrite. The code then traps where the
    /// two differ, or where a fact that the rewrite relied on is false. It is slower than without
    /// the pass, and serves to test the pass on a workload.
    #[must_use]
    pub fn self_check(mut self, self_check: bool) -> Self {
        self.options.self_check = self_check;
        self
    }

    /// Sets the code with which the self-check traps. The default is `user1`.
    #[must_use]
    pub fn self_check_trap(mut self, code: TrapCode) -> Self {
        self.options.self_check_trap = code;
        self
    }

    /// Sets whether each edited function is compared with the original, by a checker that shares
    /// no analysis with the pass. A function that fails is left as it was, and
    /// [`Report::rejection`] says why. This costs compile time, and changes no code.
    #[must_use]
    pub fn check_edits(mut self, check_edits: bool) -> Self {
        self.options.check_edits = check_edits;
        self
    }

    /// Sets whether numerators are secret. The pass then adds no branch, divide or address that
    /// depends on one, and replaces every divide by a constant. Divisors count as public, and
    /// [`Report::still_dividing`] names the sites that keep a divide instruction.
    ///
    /// A quotient still traps on `MIN / -1`. The self-check keeps every divide, and so undoes this.
    #[must_use]
    pub fn constant_time(mut self, constant_time: bool) -> Self {
        self.options.constant_time = constant_time;
        self
    }

    /// Sets whether a callee named `__udivti3`, `__umodti3`, `__divti3` or `__modti3` is taken for that
    /// division of the C runtime, so that its calls are sites. The pass knows the names in textual
    /// CLIF, and those declared to a `RemoptModule`. For other callees there is [`Self::library_call`].
    ///
    /// The operands and the result may be `i128` values or pairs of `i64`, the low word first. A
    /// zero divisor and `MIN / -1`, which C leaves undefined, then trap as they do in a divide. On
    /// x86_64 the callee is still called for large operands that only a long division could serve.
    #[must_use]
    pub fn library_calls(mut self, library_calls: bool) -> Self {
        self.library.trusts_names = library_calls;
        self
    }

    /// Says that the callee `name` is the division `call`, with the effect of [`Self::library_calls`]
    /// on that callee alone.
    #[must_use]
    pub fn library_call(mut self, name: UserExternalName, call: LibraryCall) -> Self {
        self.library.declare(name, call);
        self
    }

    /// Whether [`Self::run`] may have something to do.
    pub(crate) fn may_edit(&self, func: &Function) -> bool {
        insts::has_divide(func) || self.library.is_known_to(func)
    }

    /// Rewrites the divides of `func`. A function without any costs a quick scan and no allocation.
    pub fn run(&mut self, func: &mut Function) -> Report {
        if !self.may_edit(func) {
            return Report::default();
        }
        let report = rounds::run(func, self.options, &self.library, &mut self.planner);
        mark::set(func);
        report.all().for_each(|site| log::debug!("{}: {site}", func.name));
        report
    }

    /// The cost table in use. This is not part of the stable interface.
    #[doc(hidden)]
    pub fn table(&self) -> &'static CostTable {
        self.options.table()
    }
}
