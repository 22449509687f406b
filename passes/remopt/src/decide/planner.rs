//! Asks `remopt-core`, and remembers its answers.

use std::sync::Arc;

use remopt_core::Strategy;
use remopt_core::plan::{plan, stock_cost};
use remopt_core::question::Question;

use crate::ir::Map;
use crate::options::{Options, Tune};
use crate::report::Plan;

/// How many plans are remembered, which bounds the memory of a long-lived pass.
const MAX_PLANS: usize = 1024;

#[derive(Clone, Debug, Default)]
pub(crate) struct Planner {
    plans: Map<(Question, Strategy, Tune), Option<Plan>>,
}

impl Planner {
    pub fn plan(&mut self, question: Question, options: &Options) -> Option<Plan> {
        if self.plans.len() == MAX_PLANS {
            self.plans.clear();
        }
        let ask = || {
            let candidate = Arc::new(plan(&question, options.strategy, options.table())?);
            let stock = stock_cost(&question, options.table(), options.optimising);
            Some(Plan { question, candidate, stock, is_guarded: false, compares_divisor: false })
        };
        self.plans.entry((question, options.strategy, options.tune)).or_insert_with(ask).clone()
    }
}
