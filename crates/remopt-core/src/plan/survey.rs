//! Every method's answer to a question.

use std::fmt;

use super::cost::Cost;
use super::model::estimate;
use super::table::CostTable;
use super::{rounding, views};
use crate::methods::{Decline, METHODS, Method, Offer, Offered};
use crate::question::{Problem, Question, RunTimeProblem};
use crate::recipe::Recipe;

/// One exact way to answer a question.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub method: &'static str,
    pub variant: String,
    pub recipe: Recipe,
    pub cost: Cost,
    pub(super) source: &'static Method,
    /// The sequence is the published one.
    pub(super) textbook: bool,
    /// On no core of the table is it behind Cranelift's optimised sequence. The planner sets this.
    pub never_behind: bool,
}

impl Candidate {
    /// Whether the sequence is so plain that it is emitted even where Cranelift's costs the same.
    pub fn is_plain(&self) -> bool {
        self.source.plain
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.variant.as_str() {
            "" => f.write_str(self.method),
            variant => write!(f, "{} ({variant})", self.method),
        }
    }
}

/// The name of each method for the divisor's kind, with its candidates or its reason for having none.
pub fn survey(
    question: &Question,
    table: &CostTable,
) -> Vec<(&'static str, Result<Vec<Candidate>, Decline>)> {
    let constant = question.divisor.as_constant().map(|divisor| Problem::new(question, divisor));
    let mut all = Vec::new();
    for method in METHODS {
        let offered = match (method.offer, &constant) {
            (Offer::Constant(offer), Some(problem)) => rounding::drafts(method, offer, problem),
            (Offer::RunTime(offer), None) => offer(&RunTimeProblem::new(question)),
            _ => continue,
        };
        let candidates = candidates(method, offered, question, table);
        let is_settled = method.settles && candidates.is_ok();
        all.push((method.name, candidates));
        if is_settled {
            break;
        }
    }
    all
}

fn candidates(
    source: &'static Method,
    offered: Offered,
    question: &Question,
    table: &CostTable,
) -> Result<Vec<Candidate>, Decline> {
    let mut all: Vec<Candidate> = Vec::new();
    for mut draft in offered? {
        let (variant, textbook) = (std::mem::take(&mut draft.variant), draft.textbook);
        let Some(recipe) = views::finish(draft, question) else { continue };
        // Drafts can differ only in steps that this question has no use for.
        if let Some(twin) = all.iter_mut().find(|earlier| earlier.recipe == recipe) {
            twin.textbook |= textbook;
            continue;
        }
        let (method, cost) = (source.name, estimate(&recipe, question, table));
        all.push(Candidate {
            method,
            variant,
            recipe,
            cost,
            source,
            textbook,
            never_behind: false,
        });
    }
    if all.is_empty() { Err(Decline::NoQuotient) } else { Ok(all) }
}
