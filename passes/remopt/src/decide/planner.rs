//! Asks `remopt-core`, and remembers its answers.

use std::sync::Arc;

use remopt_core::Strategy;
use remopt_core::plan::{plan, stock_cost, survey};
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
            if log::log_enabled!(log::Level::Trace) {
                log_survey(&question, options);
            }
            let candidate = Arc::new(plan(&question, options.strategy, options.table())?);
            let stock = stock_cost(&question, options.table(), options.optimising);
            Some(Plan { question, candidate, stock, is_guarded: false, compares_divisor: false })
        };
        self.plans.entry((question, options.strategy, options.tune)).or_insert_with(ask).clone()
    }
}

/// Logs each method's cheapest recipe, or its reason for offering none.
fn log_survey(question: &Question, options: &Options) {
    for (method, offered) in survey(question, options.table()) {
        match offered {
            Ok(all) => {
                let scored = all.iter().map(|candidate| (candidate, candidate.cost.score()));
                if let Some((best, score)) = scored.min_by(|a, b| a.1.total_cmp(&b.1)) {
                    log::trace!("  {question}: {best} costs {score:.2}");
                }
            }
            Err(reason) => log::trace!("  {question}: {method} declines: {reason}"),
        }
    }
}
