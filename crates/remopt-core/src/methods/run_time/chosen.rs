//! A divisor that is one of two constants. The set-up of a hoisted recipe is computed now for
//! each of them, and at run time a select picks its results.

use super::hoisted;
use crate::arith::bits::Cond;
use crate::methods::decline::Decline;
use crate::methods::draft::{Answer, Draft};
use crate::question::{Divisor, RunTimeProblem};
use crate::recipe::{Builder, Input, Op, Reg};

pub(crate) fn offer(problem: &RunTimeProblem) -> Result<Vec<Draft>, Decline> {
    let Divisor::Either(a, b) = problem.question.divisor else {
        return Err(Decline::NotChosen);
    };
    let width = problem.question.ty.width;
    Ok(hoisted::drafts(problem)?.into_iter().map(|draft| fold(draft, width, a, b)).collect())
}

fn fold(draft: Draft, width: u32, a: u128, b: u128) -> Draft {
    let recipe = draft.builder.unfinished();
    let set_up = recipe.depending_only_on(|input| input == Input::Divisor);
    let (for_a, for_b) = (recipe.evaluate(|_| a), recipe.evaluate(|_| b));

    let mut builder = Builder::default();
    let divisor = builder.input(Input::Divisor, width);
    let is_a = builder.compare_with(Cond::Eq, divisor, a);
    let mut renamed: Vec<Reg> = Vec::with_capacity(recipe.steps.len());
    for (reg, step) in recipe.steps.iter().enumerate() {
        renamed.push(if !set_up[reg] || matches!(step.op, Op::Input(_)) {
            builder.push(step.width, step.op.rename(|operand| renamed[operand]))
        } else if for_a[reg] == for_b[reg] {
            builder.constant(step.width, for_a[reg])
        } else {
            let [yes, no] = [for_a[reg], for_b[reg]].map(|k| builder.constant(step.width, k));
            builder.select(is_a, yes, no)
        });
    }
    let answer = match draft.answer {
        Answer::Remainder(r) => Answer::Remainder(renamed[r]),
        Answer::Test(test) => Answer::Test(renamed[test]),
    };
    Draft { builder, answer, quotient: draft.quotient.map(|q| renamed[q]), ..draft }
}
