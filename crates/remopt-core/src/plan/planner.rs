//! Picks among the candidates.

use super::cost::Cost;
use super::model::estimate;
use super::stock::Stock;
use super::survey::{Candidate, survey};
use super::table::CostTable;
use crate::methods::Strategy;
use crate::question::Question;

/// The recipe to emit. There is one for every constant divisor, and for every 128-bit question.
///
/// `auto` takes the cheapest of those that are never behind Cranelift's own sequence. The other
/// strategies take the cheapest of their textbook sequences, and act as `auto` where none is exact.
pub fn plan(question: &Question, strategy: Strategy, table: &CostTable) -> Option<Candidate> {
    let offers = survey(question, table).into_iter().filter_map(|(_, offers)| offers.ok());
    let mut all: Vec<Candidate> = offers.flatten().collect();
    // Scores are positive, so their bits sort as they do.
    all.sort_by_cached_key(|candidate| candidate.cost.score().to_bits());

    let stock = Stock::new(question, table, true);
    let baselines: Vec<(CostTable, Cost)> = stock
        .iter()
        .flat_map(|stock| table.cores().map(|core| (core, stock.cost(&core))))
        .collect();
    let is_safe = |candidate: &Candidate| {
        baselines
            .iter()
            .all(|(core, stock)| estimate(&candidate.recipe, question, core).never_behind(*stock))
    };
    let preferred = |candidate: &Candidate| {
        candidate.textbook && candidate.source.strategies.contains(&strategy)
    };
    let best = (all.iter().position(|candidate| preferred(candidate) && candidate.source.leads))
        .or_else(|| all.iter().position(preferred))
        .or_else(|| all.iter().position(is_safe));
    let mut winner = all.into_iter().nth(best.unwrap_or(0))?;
    winner.never_behind = is_safe(&winner);
    winner.recipe.steps.shrink_to_fit();
    Some(winner)
}
