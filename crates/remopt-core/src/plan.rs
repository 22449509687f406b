//! The planner: gather every method's recipes, cost them, and pick.

use std::fmt;

use crate::builder::Builder;
use crate::cost::{Cost, estimate};
pub use crate::methods::Decline;
use crate::methods::{Answer, Draft, METHODS, Method, quotient};
use crate::problem::{Goal, Problem};
use crate::question::{Question, Want};
use crate::range::Range;
use crate::recipe::{Binary, Input, Recipe};
use crate::table::CostTable;

/// Which sequences the pass chooses among.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The cheapest sequence by the target's cost table.
    #[default]
    Auto,
    /// The paper's direct remainder and LKK test wherever they are exact, whatever they cost.
    Direct,
    /// The classic lowering: find the quotient, multiply and subtract.
    Quotient,
}

/// One exact way to answer a question.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub method: &'static str,
    pub variant: String,
    pub recipe: Recipe,
    pub cost: Cost,
    /// The strategies other than `auto` that prefer this candidate.
    strategies: &'static [Strategy],
}

impl Candidate {
    pub(crate) fn new(method: &'static str, recipe: Recipe, cost: Cost) -> Self {
        Self { method, variant: String::new(), recipe, cost, strategies: &[] }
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

/// Each method's name, with its candidates or its reason for having none.
pub fn survey(
    question: &Question,
    table: &CostTable,
) -> Vec<(&'static str, Result<Vec<Candidate>, Decline>)> {
    let problem = Problem::new(question);
    // The first method is the trivial one. The others assume that it declined.
    let settled = (METHODS[0].offer)(&problem).is_ok();
    let methods = if settled { &METHODS[..1] } else { METHODS };
    let survey_one = |method: &Method| {
        let mut drafts = offer(method, &problem)?;
        if question.want == Want::RemainderAndQuotient && !settled {
            drafts.retain(|draft| draft.quotient.is_some());
        }
        let candidate = |mut draft: Draft| {
            let strategies = if draft.textbook { method.strategies } else { &[] };
            let variant = std::mem::take(&mut draft.variant);
            let recipe = finish(draft, &problem, question);
            let cost = estimate(&recipe, question, table);
            Candidate { variant, strategies, ..Candidate::new(method.name, recipe, cost) }
        };
        if drafts.is_empty() {
            Err(Decline::NoQuotient)
        } else {
            Ok(drafts.into_iter().map(candidate).collect())
        }
    };
    methods.iter().map(|method| (method.name, survey_one(method))).collect()
}

/// The method's drafts for `n`, and for `|n|` where that can help: divisibility ignores the sign,
/// and beyond one word only unsigned reductions exist.
fn offer(method: &Method, problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let on_numerator = (method.offer)(problem);
    if !problem.is_signed() || (problem.goal != Goal::Zero && problem.word() <= 64) {
        return on_numerator;
    }
    let mut magnitude = problem.on_magnitude();
    if problem.goal != Goal::Zero {
        magnitude.goal = Goal::Remainder;
    }
    let restore_sign = |mut draft: Draft| {
        if let Answer::Remainder(r) = draft.answer {
            // Below 2^63 the remainder can take its sign in one word.
            let r = draft.builder.resize(r, if problem.d >> 63 == 0 { 64 } else { 128 }, false);
            let n = problem.numerator(&mut draft.builder, problem.word());
            draft.answer = Answer::Remainder(draft.builder.negate_if_negative(r, n));
        }
        Draft { quotient: None, ..draft }.labelled("on |n|")
    };
    match (on_numerator, (method.offer)(&magnitude)) {
        (drafts, Ok(more)) => {
            Ok(drafts.into_iter().flatten().chain(more.into_iter().map(restore_sign)).collect())
        }
        (Err(Decline::Signed), Err(reason)) => Err(reason),
        (drafts, Err(_)) => drafts,
    }
}

/// Fits a draft to the site: its width, its comparison and its divisor's sign.
fn finish(draft: Draft, problem: &Problem, question: &Question) -> Recipe {
    let Draft { mut builder, answer, quotient, .. } = draft;
    let (ty, signed) = (question.ty, problem.is_signed());
    let result = match answer {
        Answer::Test(test) => test,
        Answer::Remainder(r) => {
            let r = builder.resize(r, ty.width, signed);
            match question.want {
                Want::Test(cond, constant) => builder.compare_with(cond, r, constant),
                Want::Remainder | Want::RemainderAndQuotient => r,
            }
        }
    };
    let quotient = quotient.filter(|_| question.want == Want::RemainderAndQuotient).map(|q| {
        let q = builder.resize(q, ty.width, signed);
        if ty.is_negative(question.divisor) { builder.negate(q) } else { q }
    });
    builder.finish(result, quotient)
}

/// The recipe to emit. There is one for every question whose quotient is dead or fits 64 bits.
///
/// `auto` takes the cheapest of those that are never behind Cranelift's own sequence. The other
/// strategies take the cheapest of their textbook sequences, and act as `auto` where none is exact.
pub fn plan(question: &Question, strategy: Strategy, table: &CostTable) -> Option<Candidate> {
    let stock = optimised_stock(question);
    let baselines: Vec<(&CostTable, Cost)> = stock
        .iter()
        .flat_map(|(recipe, blind)| {
            [table].into_iter().chain(table.also).map(|core| (core, estimate(recipe, blind, core)))
        })
        .collect();
    let is_safe = |candidate: &Candidate| {
        baselines
            .iter()
            .all(|&(core, stock)| estimate(&candidate.recipe, question, core).never_behind(stock))
    };
    let mut all: Vec<Candidate> = survey(question, table)
        .into_iter()
        .filter_map(|(_, offers)| offers.ok())
        .flatten()
        .collect();
    // Scores are positive, so their bits sort as they do.
    all.sort_by_cached_key(|candidate| candidate.cost.score().to_bits());
    let preferred = |candidate: &Candidate| candidate.strategies.contains(&strategy);
    let best = (all.iter().position(|candidate| preferred(candidate) && candidate.method == "lkk"))
        .or_else(|| all.iter().position(preferred))
        .or_else(|| all.iter().position(is_safe));
    let mut winner = all.into_iter().nth(best.unwrap_or(0))?;
    winner.recipe.steps.shrink_to_fit();
    Some(winner)
}

/// The sequence that Cranelift's optimiser has for 32 and 64 bits, and the question as it sees it:
/// without a range, and with constants built at the site.
fn optimised_stock(question: &Question) -> Option<(Recipe, Question)> {
    let blind = Question { range: Range::full(question.ty.width), in_loop: false, ..*question };
    let problem = Problem::new(&blind);
    (matches!(question.ty.width, 32 | 64) && !problem.d.is_power_of_two())
        .then(|| (finish(quotient::as_cranelift(&problem), &problem, &blind), blind))
}

/// What the site costs if it is left to Cranelift, which cannot compile one of 128 bits.
pub fn stock_cost(question: &Question, table: &CostTable, optimising: bool) -> Option<Cost> {
    let ty = question.ty;
    if ty.width > 64 {
        return None;
    }
    if optimising && ty.magnitude(question.divisor).is_power_of_two() {
        // Cranelift computes a signed remainder in full before it compares.
        let compares_after = ty.signed && matches!(question.want, Want::Test(..));
        let want = if compares_after { Want::Remainder } else { question.want };
        let blind = Question { range: Range::full(ty.width), want, ..*question };
        let comparison = f32::from(u8::from(compares_after));
        let cost = plan(&blind, Strategy::Quotient, table)?.cost;
        return Some(Cost {
            latency: cost.latency + comparison,
            throughput: cost.throughput + comparison / table.issue_width,
            operations: cost.operations + comparison,
        });
    }
    Some(match optimised_stock(question).filter(|_| optimising) {
        Some((recipe, blind)) => estimate(&recipe, &blind, table),
        None => hardware_cost(question, table),
    })
}

/// The cost of a hardware divide, with the site's comparison if it has one.
pub(crate) fn hardware_cost(question: &Question, table: &CostTable) -> Cost {
    let mut builder = Builder::default();
    let n = builder.input(Input::Numerator, question.ty.width);
    let d = builder.input(Input::Divisor, question.ty.width);
    let mut result = builder.binary(Binary::Div, n, d);
    if let Want::Test(cond, constant) = question.want {
        result = builder.compare_with(cond, result, constant);
    }
    estimate(&builder.finish(result, None), question, table)
}
