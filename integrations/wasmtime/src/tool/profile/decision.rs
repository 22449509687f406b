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
        sites.insert(site.divide_srcloc().bits(), site);
    }
    let decision = |divide: &Divide| {
        let is_gone = rewritten.layout.inst_block(divide.inst).is_none();
        let (is_rewritten, text) = match sites.get(&divide.offset).map(|site| site.outcome()) {
            Some(Outcome::Rewritten(method)) => (true, format!("rewritten: {method}")),
            Some(outcome) => (!matches!(outcome, Outcome::Left(_)), outcome.to_string()),
            None if is_gone => (true, "rewritten: as part of another site".into()),
            None => (false, "left: the pass does not report it".into()),
        };
        Decision { is_rewritten, text }
    };
    divides.iter().map(decision).collect()
}
