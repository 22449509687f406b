//! Looks for a wrong output in each case and on each path.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::cases::{Case, cases};
use super::divisors::divisors;
use super::lemmas;
use super::linear::{Linear, System, power};
use super::row::Unsupported;
use super::solver;
use super::symbolic::{self, Path};
use super::verdict::{Counterexample, Verdict};
use crate::question::{Question, Want};
use crate::recipe::{Input, Lemma, Op, Recipe, Reg};

/// The verdict over all the divisors that [`divisors`] lists.
pub fn check(question: &Question, recipe: &Recipe) -> Verdict {
    let mut verdicts = divisors(question).0.into_iter().map(|d| check_divisor(question, recipe, d));
    verdicts.find(|&verdict| verdict != Verdict::Proved).unwrap_or(Verdict::Proved)
}

/// The verdict for one value of the divisor, which is not zero.
pub fn check_divisor(question: &Question, recipe: &Recipe, divisor: u128) -> Verdict {
    let mut found = find_counterexample(question, recipe, divisor);
    if found.is_err() && !recipe.lemmas.is_empty() {
        // A lemma is false or does not apply, so only the steps themselves can show what fails.
        found = find_counterexample(
            question,
            &Recipe { lemmas: Vec::new(), ..recipe.clone() },
            divisor,
        );
    }
    match found {
        Ok(None) => Verdict::Proved,
        Ok(Some(found)) if found.refutes(question, recipe) => Verdict::Wrong(found),
        _ => Verdict::Undecided,
    }
}

fn find_counterexample(
    question: &Question,
    recipe: &Recipe,
    divisor: u128,
) -> Result<Option<Counterexample>, Unsupported> {
    let from_parts =
        [Input::Factor, Input::Scale, Input::Addend].iter().any(|&part| recipe.reads(part));
    let modulus = power(question.ty.width);
    for lemma in &recipe.lemmas {
        lemmas::isolate(recipe, lemma, divisor).map_or(Ok(()), |part| prove_lemma(&part, lemma))?;
    }
    for case in cases(question, divisor, from_parts)? {
        if let Some(point) = find_failure(question, recipe, &case)? {
            let pattern = |input: Input| {
                case.inputs.get(input).at(&point).mod_floor(&modulus).to_u128().unwrap_or_default()
            };
            return Ok(Some(Counterexample {
                numerator: pattern(Input::Numerator),
                divisor,
                factor: pattern(Input::Factor),
                scale: pattern(Input::Scale),
                addend: pattern(Input::Addend),
            }));
        }
    }
    Ok(None)
}

fn prove_lemma(part: &Recipe, lemma: &Lemma) -> Result<(), Unsupported> {
    let Op::Const(divisor @ 1..) = part.steps[lemma.divisor].op else { return Err(Unsupported) };
    let mut system = System::default();
    let [high, low] = [(lemma.high, BigInt::from(divisor)), (lemma.low, power(lemma.low_bits))]
        .map(|(reg, limit)| match part.steps[reg].op {
            Op::Const(value) => value.into(),
            _ => system.unknown(0.into(), limit - 1),
        });
    let needed = part.needed([part.result]);
    let reads_more = |reg: Reg| {
        matches!(part.steps[reg].op, Op::Input(_)) && reg != lemma.high && reg != lemma.low
    };
    if (0..needed.len()).any(|reg| needed[reg] && reads_more(reg)) {
        return Err(Unsupported);
    }
    let expected = lemmas::output(&mut system, lemma, [&high, &low, &divisor.into()])?;
    let input = |input: Input| if input == Input::Factor { high.clone() } else { low.clone() };
    for path in symbolic::run(part, &system, input)? {
        if differs(path.system.clone(), &path, part.result, 64, &expected)?.is_some() {
            return Err(Unsupported);
        }
    }
    Ok(())
}

/// Values of the case's unknowns for which an output of the recipe is wrong.
fn find_failure(
    question: &Question,
    recipe: &Recipe,
    case: &Case,
) -> Result<Option<Vec<BigInt>>, Unsupported> {
    for path in symbolic::run(recipe, &case.system, |input| case.inputs.get(input).clone())? {
        let system = || path.system.clone();
        let mut claims: Vec<(System, Reg, Linear)> = match question.want {
            Want::Test(cond, constant) => system()
                .compare(cond, &case.remainder, &constant.into(), question.ty.width)
                .into_iter()
                .map(|(system, holds)| (system, recipe.result, u8::from(holds).into()))
                .collect(),
            Want::Quotient => vec![(system(), recipe.untruncated(), case.quotient.clone())],
            _ => vec![(system(), recipe.untruncated(), case.remainder.clone())],
        };
        claims.extend(recipe.quotient.map(|q| (system(), q, case.quotient.clone())));
        for (system, reg, expected) in claims {
            if let Some(point) = differs(system, &path, reg, recipe.steps[reg].width, &expected)? {
                return Ok(Some(point));
            }
        }
    }
    Ok(None)
}

fn differs(
    mut system: System,
    path: &Path,
    reg: Reg,
    width: u32,
    expected: &Linear,
) -> Result<Option<Vec<BigInt>>, Unsupported> {
    let difference = system.wrap(&(path.values[reg].clone() - expected), width, false);
    if system.require(&difference, 1.into(), power(width) - 1) {
        solver::solve(&system)
    } else {
        Ok(None)
    }
}
