//! The options, and the order of the phases.

use std::collections::HashMap;
use std::sync::Arc;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt_core::Strategy;
use remopt_core::plan::{Candidate, plan};
use remopt_core::question::Question;
use remopt_core::table::{self, CostTable, Family};
use target_lexicon::Architecture;

use crate::report::{Outcome, Plan, Reason, Report, Site};
use crate::{constant, hoist, sites};

/// Which cores the cost table describes. The choice changes speed, never results, and a core of
/// another architecture than the target's counts as `Generic`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tune {
    /// Any core. On aarch64 a sequence must be no slower than Cranelift's on all of those below.
    #[default]
    Generic,
    /// Arm Cortex-A57.
    CortexA57,
    /// Arm Neoverse N1, and other cores with a slow 64-bit multiplier.
    NeoverseN1,
    /// Arm Neoverse V2, and other cores with a fast 64-bit multiplier.
    NeoverseV2,
    /// Apple M1.
    AppleM1,
}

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
    family: Family,
    /// Whether Cranelift's own optimiser runs afterwards.
    pub(crate) optimising: bool,
    pub(crate) strategy: Strategy,
    tune: Tune,
    hoist: bool,
    plans: HashMap<(Question, Strategy, Tune), Option<Arc<Candidate>>>,
}

/// How many plans are remembered, which bounds the memory of a long-lived pass.
const MOST_PLANS: usize = 1024;

/// How often the phases run at most. The last round leaves no site to Cranelift for its cost.
const MOST_ROUNDS: u32 = 5;

impl Pass {
    /// A pass for the architecture and the optimisation level of `isa`.
    pub fn new(isa: &dyn TargetIsa) -> Self {
        let family = match isa.triple().architecture {
            Architecture::X86_64 | Architecture::X86_64h => Family::X86_64,
            Architecture::Aarch64(_) => Family::Aarch64,
            _ => Family::Other,
        };
        Self {
            family,
            optimising: isa.flags().opt_level() != OptLevel::None,
            strategy: Strategy::default(),
            tune: Tune::default(),
            hoist: false,
            plans: HashMap::new(),
        }
    }

    /// Sets which sequences the pass chooses among.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets which cores the choice is made for.
    #[must_use]
    pub fn tune(self, tune: Tune) -> Self {
        Self { tune, ..self }
    }

    /// Sets whether remainders by loop-invariant divisors are rewritten too. It is off by default,
    /// because the reciprocal costs one divide each time the loop is entered.
    #[must_use]
    pub fn hoist(self, hoist: bool) -> Self {
        Self { hoist, ..self }
    }

    /// Rewrites the remainders of `func`. A function without any costs a quick scan and no allocation.
    pub fn run(&mut self, func: &mut Function) -> Report {
        let mut report = Report::default();
        if !sites::may_exist(func) {
            return report;
        }
        for round in 1..=MOST_ROUNDS {
            let is_last = round == MOST_ROUNDS;
            let found = constant::rewrite(func, self, !is_last);
            let mut again = !is_last && may_have_changed_left_sites(&found);
            report.update(found);
            if self.hoist && !again && report.has_left_sites() {
                let found = hoist::rewrite(func, self.table());
                let hoisted = found.rewritten() > 0;
                report.update(found);
                // A hoisted remainder no longer shows its range, on which other decisions rested.
                again = hoisted && report.has_left_sites();
            }
            if !again {
                break;
            }
        }
        report.sites().iter().for_each(|site| log::debug!("{}: {site}", func.name));
        report
    }

    /// The cost table in use. This is not part of the stable interface.
    #[doc(hidden)]
    pub fn table(&self) -> &'static CostTable {
        match (self.family, self.tune) {
            (Family::X86_64, _) => &table::X86_64,
            (Family::Aarch64, Tune::Generic) => &table::AARCH64,
            (Family::Aarch64, Tune::CortexA57) => &table::CORTEX_A57,
            (Family::Aarch64, Tune::NeoverseN1) => &table::NEOVERSE_N1,
            (Family::Aarch64, Tune::NeoverseV2) => &table::NEOVERSE_V2,
            (Family::Aarch64, Tune::AppleM1) => &table::APPLE_M1,
            (Family::Other, _) => &table::CAUTIOUS,
        }
    }

    /// Only Cranelift's optimiser moves code out of loops, and only aarch64 gains by it.
    pub(crate) fn builds_constants_outside_loops(&self) -> bool {
        self.optimising && self.family == Family::Aarch64
    }

    pub(crate) fn plan(&mut self, question: &Question) -> Option<Arc<Candidate>> {
        if self.plans.len() == MOST_PLANS {
            self.plans.clear();
        }
        let (strategy, table) = (self.strategy, self.table());
        let entry = self.plans.entry((*question, strategy, self.tune));
        entry.or_insert_with(|| plan(question, strategy, table).map(Arc::new)).clone()
    }
}

/// A rewrite can drop a use or reveal a constant, and so change the decision on a site that was
/// left. Deciding again at once keeps the pass idempotent.
fn may_have_changed_left_sites(found: &Report) -> bool {
    // An affine numerator whose scale is a multiple of the divisor has a constant remainder.
    let is_affine =
        |plan: &Plan| plan.question.as_ref().is_some_and(|asked| asked.affine.is_some());
    let folded = |site: &Site| match site.outcome() {
        Outcome::Rewritten(method) => {
            method.name() == "trivial" || site.plans().iter().any(is_affine)
        }
        other => other == Outcome::Removed,
    };
    let depends_on_uses = found.has(Reason::NoGain) || found.has(Reason::ProductLive);
    (found.sites().iter().any(folded) && found.has_left_sites())
        || (depends_on_uses && found.rewritten() > 0)
}
