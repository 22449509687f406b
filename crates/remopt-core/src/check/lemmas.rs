//! A long division inside a recipe is proved on its own, for every dividend, and then stands in the
//! rest of the proof as one floor. Together they would have too many paths and unknowns.

use num_bigint::BigInt;

use super::linear::{Linear, System, power};
use super::row::Unsupported;
use super::solver;
use crate::recipe::{Input, Lemma, Op, Recipe};

/// The lemma's steps as a recipe whose factor and addend are the two parts of the dividend, and
/// whose set-up is done. `None` if the dividend is set-up too.
pub(super) fn isolate(recipe: &Recipe, lemma: &Lemma, divisor: u128) -> Option<Recipe> {
    let (is_set_up, values) =
        (recipe.depending_only_on(|input| input == Input::Divisor), recipe.evaluate(|_| divisor));
    let mut part =
        Recipe { result: lemma.output, quotient: None, lemmas: Vec::new(), ..recipe.clone() };
    for (reg, step) in part.steps.iter_mut().enumerate() {
        step.op = match reg {
            _ if is_set_up[reg] => Op::Const(values[reg]),
            _ if reg == lemma.high => Op::Input(Input::Factor),
            _ if reg == lemma.low => Op::Input(Input::Addend),
            _ => step.op,
        };
    }
    (!is_set_up[lemma.output]).then_some(part)
}

/// What the lemma says that its output is, once its conditions are shown to hold in `system`.
pub(super) fn output(
    system: &mut System,
    lemma: &Lemma,
    [high, low, divisor]: [&Linear; 3],
) -> Result<Linear, Unsupported> {
    let [high, low, divisor] = [high, low, divisor].map(|word| system.wrap(word, 64, false));
    let divisor: BigInt = divisor.as_constant().ok_or(Unsupported)?.clone();
    for (part, limit) in [(&high, divisor.clone()), (&low, power(lemma.low_bits))] {
        let mut beyond = system.clone();
        if beyond.require(part, limit, power(64) - 1) && solver::solve(&beyond)?.is_some() {
            return Err(Unsupported);
        }
    }
    let dividend = high * &power(lemma.low_bits) + &low;
    let quotient = system.floor(&dividend, &divisor);
    Ok(if lemma.is_quotient { quotient } else { dividend - &(quotient * &divisor) })
}
