//! Decides whether a recipe is right for every numerator, from its operations and constants alone.
//!
//! Nothing here knows a method or an exactness condition. The recipe runs on symbolic integers
//! (`symbolic`), where each floor adds an unknown with two linear bounds. A wrong result is then an
//! integer point in a small polytope, and an exact solver (`solver`) finds one or shows that there
//! is none.

mod lattice;
mod linear;
mod simplex;
mod solver;
mod symbolic;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use self::linear::{Linear, System, power};
use self::symbolic::{Path, Unsupported};
use crate::bits::{self, IntType, mask};
use crate::question::{Question, Want};
use crate::recipe::{Input, Recipe, Reg};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Wrong(Counterexample),
    /// The recipe is not linear enough, or the solver ran out of steps.
    Undecided,
}

/// The inputs, as bit patterns, on which a recipe fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub numerator: u128,
    pub factor: u128,
    pub addend: u128,
}

impl Counterexample {
    /// Whether the recipe fails on these inputs, by running it beside true division.
    pub fn refutes(&self, question: &Question, recipe: &Recipe) -> bool {
        let Question { ty, divisor, want, .. } = *question;
        let values = recipe.evaluate(|input| match input {
            Input::Numerator => self.numerator,
            Input::Factor => self.factor,
            Input::Addend => self.addend,
            Input::Divisor => divisor,
        });
        let expected = want.answer(ty, self.numerator, divisor);
        let wide = recipe.untruncated();
        let extended = if ty.is_negative(expected) { expected | !mask(ty.width) } else { expected };
        values[recipe.result] != expected
            || values[wide] != extended & mask(recipe.steps[wide].width)
            || recipe.quotient.is_some_and(|q| values[q] != ty.quotient(self.numerator, divisor))
    }
}

/// A set of numerators of one sign, and their true quotient and remainder.
struct Case {
    system: System,
    inputs: Inputs,
    quotient: Linear,
    remainder: Linear,
}

#[derive(Clone, Default)]
struct Inputs {
    numerator: Linear,
    factor: Linear,
    addend: Linear,
}

pub fn check(question: &Question, recipe: &Recipe) -> Verdict {
    for case in cases(question) {
        match find_failure(question, recipe, &case) {
            Ok(None) => {}
            Ok(Some(point)) => {
                let modulus = power(question.ty.width);
                let pattern = |input: &Linear| {
                    input.at(&point).mod_floor(&modulus).to_u128().unwrap_or_default()
                };
                let Inputs { numerator, factor, addend } = &case.inputs;
                let found = Counterexample {
                    numerator: pattern(numerator),
                    factor: pattern(factor),
                    addend: pattern(addend),
                };
                return if found.refutes(question, recipe) {
                    Verdict::Wrong(found)
                } else {
                    Verdict::Undecided
                };
            }
            Err(Unsupported) => return Verdict::Undecided,
        }
    }
    Verdict::Proved
}

fn integer(ty: IntType, pattern: u128) -> BigInt {
    if ty.signed { bits::signed(pattern, ty.width).into() } else { pattern.into() }
}

/// Splits the question's numerators by sign, and writes each magnitude as `q·d + r`.
fn cases(question: &Question) -> Vec<Case> {
    let Question { ty, divisor, range, affine, .. } = *question;
    let d = BigInt::from(ty.magnitude(divisor));
    let (low, high) = range.ends(ty.signed);
    let (low, high) = (integer(ty, low), integer(ty, high));
    let halves = [(1, low.clone().max(0.into()), high.clone()), (-1, (-high).max(1.into()), -low)];

    let mut cases = Vec::new();
    for (sign, least, most) in halves.into_iter().filter(|(_, least, most)| least <= most) {
        let sign = BigInt::from(sign);
        let case = |system, inputs, q: Linear, r: Linear| Case {
            system,
            inputs,
            quotient: q * &(&sign * integer(ty, divisor).signum()),
            remainder: r * &sign,
        };
        if let Some(affine) = affine {
            let mut system = System::default();
            let mut unknown = |(low, high): (i128, i128)| system.unknown(low.into(), high.into());
            let (factor, addend) =
                (unknown(affine.factor), unknown(affine.addend.unwrap_or((0, 0))));
            let numerator =
                factor.clone() * &affine.scale.into() + &addend + &Linear::from(affine.offset);
            let magnitude = numerator.clone() * &sign;
            if system.require(&magnitude, least, most) {
                let q = system.floor(&magnitude, &d);
                let r = magnitude - &(q.clone() * &d);
                cases.push(case(system, Inputs { numerator, factor, addend }, q, r));
            }
            continue;
        }
        for (quotients, remainders) in boxes(&least, &most, &d) {
            let mut system = System::default();
            let (q, r) = (
                system.unknown(quotients.0, quotients.1),
                system.unknown(remainders.0, remainders.1),
            );
            let numerator = (q.clone() * &d + &r) * &sign;
            cases.push(case(system, Inputs { numerator, ..Inputs::default() }, q, r));
        }
    }
    cases
}

type Interval = (BigInt, BigInt);

/// `least..=most` as boxes of quotients and remainders: a first period, whole periods, a last.
/// Over a box, interval arithmetic is exact, and most floors need no solver.
fn boxes(least: &BigInt, most: &BigInt, d: &BigInt) -> Vec<(Interval, Interval)> {
    let ((first, start), (last, end)) = (least.div_rem(d), most.div_rem(d));
    if first == last {
        return vec![((first, last), (start, end))];
    }
    let whole: Interval = (&first + u8::from(!start.is_zero()), &last - u8::from(end != d - 1));
    let mut all = Vec::new();
    if whole.0 != first {
        all.push(((first.clone(), first), (start, d - 1)));
    }
    if whole.1 != last {
        all.push(((last.clone(), last), (BigInt::zero(), end)));
    }
    if whole.0 <= whole.1 {
        all.push((whole, (BigInt::zero(), d - 1)));
    }
    all
}

/// Values of the case's unknowns for which an output of the recipe is wrong.
fn find_failure(
    question: &Question,
    recipe: &Recipe,
    case: &Case,
) -> Result<Option<Vec<BigInt>>, Unsupported> {
    let input = |which: Input| match which {
        Input::Numerator => case.inputs.numerator.clone(),
        Input::Factor => case.inputs.factor.clone(),
        Input::Addend => case.inputs.addend.clone(),
        Input::Divisor => question.divisor.into(),
    };
    for path in symbolic::run(recipe, &case.system, input)? {
        let mut claims: Vec<(System, Reg, Linear)> = Vec::new();
        if let Want::Test(cond, constant) = question.want {
            let outcomes = path.system.clone().compare(
                cond,
                &case.remainder,
                &constant.into(),
                question.ty.width,
            );
            claims.extend(
                outcomes
                    .into_iter()
                    .map(|(system, holds)| (system, recipe.result, u8::from(holds).into())),
            );
        } else {
            claims.push((path.system.clone(), recipe.untruncated(), case.remainder.clone()));
        }
        claims.extend(recipe.quotient.map(|q| (path.system.clone(), q, case.quotient.clone())));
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
