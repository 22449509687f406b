//! What Cranelift makes of a site that is left to it.

use super::cost::Cost;
use super::model::estimate;
use super::table::CostTable;
use super::{rounding, views};
use crate::arith::range::Range;
use crate::methods::constant::{mask, quotient};
use crate::methods::{Answer, Draft};
use crate::question::{Divisor, Goal, Problem, Question, Setting, Want};
use crate::recipe::{Binary, Builder, Input, Recipe};

/// A sequence that is only ever costed.
pub(super) struct Stock {
    recipe: Recipe,
    /// The question as Cranelift sees it: without ranges, and with constants built at the site.
    blind: Question,
}

impl Stock {
    /// `None` at 128 bits, unless the target can divide those.
    pub fn new(question: &Question, table: &CostTable, optimising: bool) -> Option<Self> {
        let ty = question.ty;
        let range = Range::full(ty.width);
        let Setting { pace, awaits_remainder, .. } = question.setting;
        let setting = Setting { pace, awaits_remainder, ..Setting::default() };
        let divisor = question.divisor.as_constant();
        let blind = Question {
            range,
            setting,
            divisor: divisor.map_or(Divisor::Varying(range), Divisor::Constant),
            ..*question
        };
        let problem = divisor.map(|divisor| Problem::new(&blind, divisor).truncated());
        let mut draft = match problem.filter(|_| optimising) {
            _ if ty.width > 64 && table.features.divides_128_bits => hardware(&blind),
            _ if ty.width > 64 => return None,
            Some(mut problem) if problem.d.is_power_of_two() && problem.d > 1 => {
                // A signed remainder is computed in full before it is compared.
                problem.goal = Goal::Remainder;
                mask::offer(&problem).ok()?.into_iter().next()?
            }
            Some(problem) if has_reciprocal(question) && problem.d > 1 => {
                quotient::as_cranelift(&problem)
            }
            _ => hardware(&blind),
        };
        if let Some(divisor) = divisor.filter(|_| question.floored) {
            draft = rounding::floor(&Problem::new(&blind, divisor), draft);
        }
        Some(Self { recipe: views::finish(draft, &blind)?, blind })
    }

    pub fn cost(&self, table: &CostTable) -> Cost {
        estimate(&self.recipe, &self.blind, &CostTable { has_handicap: false, ..*table })
    }
}

/// Whether Cranelift's optimiser divides by any constant with a multiply.
fn has_reciprocal(question: &Question) -> bool {
    question.ty.width >= 32
        || (question.want == Want::Quotient && question.setting.line.widens_narrow_quotients())
}

fn hardware(question: &Question) -> Draft {
    let mut builder = Builder::default();
    let n = builder.input(Input::Numerator, question.ty.width);
    let d = builder.input(Input::Divisor, question.ty.width);
    let q = builder.binary(Binary::Div, n, d);
    let r = match question.want {
        Want::RemainderAndQuotient => builder.less_multiple(n, q, d),
        _ => q,
    };
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }
}

/// What the site costs if it is left to Cranelift, which on most targets cannot compile one of 128 bits.
pub fn stock_cost(question: &Question, table: &CostTable, optimising: bool) -> Option<Cost> {
    Some(Stock::new(question, table, optimising)?.cost(table))
}
