//! What the pass does with each divide of the Wasm.

use std::collections::HashMap;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use remopt::{Outcome, Site};
use remopt_wasmtime::optimizer::Optimizer;

use crate::divides::Divide;

pub struct Decision {
    pub is_rewritten: bool,
    /// The method, or the reason why there is none.
    pub text: String,
    /// What the cost model expects each execution to save.
    pub cycles_saved: f32,
}

/// Tries the pass on a copy of `func`, and returns a decision for each of `divides`.
pub fn decide(
    optimizer: &Optimizer,
    func: &Function,
    isa: &dyn TargetIsa,
    divides: &[Divide],
) -> Vec<Decision> {
    let mut rewritten = func.clone();
    let report = optimizer.run(&mut rewritten, isa);
    let mut sites: HashMap<u32, &Site> = HashMap::new();
    for site in report.quotients().iter().chain(report.sites()) {
        // A written-out remainder may be left where its quotient is rewritten.
        let known = sites.entry(site.divide_srcloc().bits()).or_insert(site);
        if !is_left(site) || is_left(known) {
            *known = site;
        }
    }
    let decision = |divide: &Divide| {
        let is_gone = rewritten.layout.inst_block(divide.inst).is_none();
        let (is_rewritten, text) = match sites.get(&divide.offset).map(|site| site.outcome()) {
            Some(Outcome::Rewritten(method)) => (true, format!("rewritten: {method}")),
            Some(outcome) => (!matches!(outcome, Outcome::Left(_)), outcome.to_string()),
            None if is_gone => (true, "rewritten: as part of another site".into()),
            None => (false, "left: the pass does not report it".into()),
        };
        let site = sites.get(&divide.offset).filter(|_| is_rewritten);
        Decision { is_rewritten, text, cycles_saved: site.map_or(0.0, |site| cycles_saved(site)) }
    };
    divides.iter().map(decision).collect()
}

fn is_left(site: &Site) -> bool {
    matches!(site.outcome(), Outcome::Left(_))
}

/// How many instructions a core starts in a cycle, about.
const ISSUE_WIDTH: f32 = 4.0;

/// The cycles on the site's own bottleneck, or else the issue slots that it leaves to other work.
/// Several tests on one remainder share stock's divide, so the first speaks for them all.
fn cycles_saved(site: &Site) -> f32 {
    let saved = site.plans().first().and_then(|plan| {
        let (stock, own) = (plan.stock?, plan.candidate.cost);
        Some((stock.cycles() - own.cycles()).max((stock.operations - own.operations) / ISSUE_WIDTH))
    });
    // The pass rewrites only for a gain, which is at least a slot.
    saved.unwrap_or(0.0).max(1.0 / ISSUE_WIDTH)
}
