//! Runs a recipe on linear forms. A form stands for its value modulo 2^width, and is reduced only
//! where an operation looks at the upper bits. Comparisons and sign masks split the run into paths.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::lemmas;
use super::linear::{Linear, System, power};
use super::row::Unsupported;
use crate::arith::bits::{Cond, length, mask, signed};
use crate::recipe::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};

/// One way through the recipe: the inputs that take it, and the value of each step.
#[derive(Clone)]
pub(super) struct Path {
    pub system: System,
    pub values: Vec<Linear>,
}

/// Paths that together cover every solution of `system`. They take the lemmas for proved.
pub(super) fn run(
    recipe: &Recipe,
    system: &System,
    input: impl Fn(Input) -> Linear,
) -> Result<Vec<Path>, Unsupported> {
    let is_set_up = recipe.depending_only_on(|input| input == Input::Divisor);
    let lemma =
        |reg: Reg| recipe.lemmas.iter().find(|lemma| lemma.output == reg && !is_set_up[reg]);
    let mut needed = vec![false; recipe.steps.len()];
    recipe.quotient.into_iter().chain([recipe.result]).for_each(|output| needed[output] = true);
    for (reg, step) in recipe.steps.iter().enumerate().rev() {
        match lemma(reg) {
            _ if !needed[reg] => {}
            Some(lemma) => [lemma.high, lemma.low, lemma.divisor]
                .into_iter()
                .for_each(|each| needed[each] = true),
            None => step.op.operands().for_each(|each| needed[each] = true),
        }
    }

    let mut paths = vec![Path { system: system.clone(), values: Vec::new() }];
    for (reg, &step) in recipe.steps.iter().enumerate() {
        let mut next = Vec::new();
        for Path { mut system, values } in paths {
            let outcomes = match lemma(reg) {
                _ if !needed[reg] => vec![(system, Linear::default())],
                Some(lemma) => {
                    let operands = [lemma.high, lemma.low, lemma.divisor].map(|each| &values[each]);
                    let value = lemmas::output(&mut system, lemma, operands)?;
                    vec![(system, value)]
                }
                None => apply(recipe, step, system, &values, &input)?,
            };
            for (system, value) in outcomes {
                next.push(Path { system, values: values.iter().cloned().chain([value]).collect() });
            }
        }
        paths = next;
    }
    Ok(paths)
}

fn apply(
    recipe: &Recipe,
    Step { width, op }: Step,
    mut system: System,
    values: &[Linear],
    input: &dyn Fn(Input) -> Linear,
) -> Result<Vec<(System, Linear)>, Unsupported> {
    let operand_width = op.operands().next().map_or(width, |a| recipe.steps[a].width);
    let fork = |system: System, cond: Cond, a: &Linear, b: &Linear, yes: Linear, no: Linear| {
        let outcomes = system.compare(cond, a, b, operand_width).into_iter();
        Ok(outcomes
            .map(|(system, holds)| (system, if holds { yes.clone() } else { no.clone() }))
            .collect())
    };
    let zero = Linear::default();
    let value = match op {
        Op::Input(which) => input(which),
        Op::Const(value) => value.into(),
        Op::Unary(Unary::Truncate, a) => values[a].clone(),
        Op::Unary(Unary::ZeroExtend, a) => system.wrap(&values[a], operand_width, false),
        Op::Unary(Unary::SignExtend, a) => system.wrap(&values[a], operand_width, true),
        Op::Unary(Unary::High, a) => system.floor(&values[a], &power(64)),
        Op::Unary(Unary::Abs, a) => {
            return fork(
                system,
                Cond::Slt,
                &values[a],
                &zero,
                zero.clone() - &values[a],
                values[a].clone(),
            );
        }
        Op::Unary(kind @ (Unary::LeadingZeros | Unary::TrailingZeros), a) => {
            let bits = pattern(&values[a], width).ok_or(Unsupported)?;
            let leading = width - length(bits);
            if kind == Unary::LeadingZeros { leading } else { bits.trailing_zeros().min(width) }
                .into()
        }
        Op::Binary(Binary::Shift(kind), a, b) => {
            let amount = pattern(&values[b], width).ok_or(Unsupported)? as u32 % width;
            let step = Step { width, op: Op::Shift(kind, a, amount) };
            return apply(recipe, step, system, values, input);
        }
        Op::Binary(kind @ (Binary::Rem | Binary::RemSigned), a, b) => {
            let divide = if kind == Binary::Rem { Binary::Div } else { Binary::DivSigned };
            let divisor = BigInt::from(pattern(&values[b], width).ok_or(Unsupported)?);
            let step = Step { width, op: Op::Binary(divide, a, b) };
            let quotients = apply(recipe, step, system, values, input)?.into_iter();
            return Ok(quotients
                .map(|(system, q)| (system, values[a].clone() - &(q * &divisor)))
                .collect());
        }
        Op::Binary(Binary::DivSigned, a, b) => {
            let divisor =
                pattern(&values[b], width).filter(|&bits| bits != 0).ok_or(Unsupported)?;
            return Ok(truncated(system, &values[a], signed(divisor, width).into(), width));
        }
        Op::Binary(kind, a, b) => binary(&mut system, kind, &values[a], &values[b], operand_width)?,
        Op::Shift(Shift::Left, a, amount) => values[a].clone() * &power(amount),
        Op::Shift(Shift::Right | Shift::RightSigned, a, amount) if amount == width - 1 => {
            let set = if matches!(op, Op::Shift(Shift::Right, ..)) { 1 } else { -1 };
            return fork(system, Cond::Slt, &values[a], &zero, set.into(), zero.clone());
        }
        Op::Shift(kind, a, amount) => {
            let whole = system.wrap(&values[a], width, kind == Shift::RightSigned);
            let kept = system.floor(&whole, &power(amount));
            match kind {
                Shift::RotateRight => {
                    (whole - &(kept.clone() * &power(amount))) * &power(width - amount) + &kept
                }
                _ => kept,
            }
        }
        Op::Compare(cond, a, b) => {
            return fork(system, cond, &values[a], &values[b], 1.into(), zero);
        }
        Op::Select(test, a, b) => {
            return fork(
                system,
                Cond::Ne,
                &values[test],
                &zero,
                values[a].clone(),
                values[b].clone(),
            );
        }
    };
    Ok(vec![(system, value)])
}

/// The signed quotient, for each sign of the dividend.
fn truncated(system: System, a: &Linear, divisor: BigInt, width: u32) -> Vec<(System, Linear)> {
    let quotient = |(mut system, is_negative): (System, bool)| {
        let sign = BigInt::from(if is_negative { -1 } else { 1 });
        let size = system.wrap(a, width, true) * &sign;
        let quotient = system.floor(&size, &divisor.abs()) * &(sign * divisor.signum());
        (system, quotient)
    };
    system.compare(Cond::Slt, a, &Linear::default(), width).into_iter().map(quotient).collect()
}

fn binary(
    system: &mut System,
    kind: Binary,
    a: &Linear,
    b: &Linear,
    width: u32,
) -> Result<Linear, Unsupported> {
    let pattern = |form: &Linear| pattern(form, width);
    let mut exact_product = |signed: bool| {
        let (a, b) = (system.wrap(a, width, signed), system.wrap(b, width, signed));
        system.product(&a, &b)
    };
    Ok(match kind {
        Binary::Add => a.clone() + b,
        Binary::Sub => a.clone() - b,
        Binary::Mul => system.product(a, b)?,
        Binary::MulWide => exact_product(false)?,
        Binary::MulHigh | Binary::MulHighSigned => {
            let product = exact_product(kind == Binary::MulHighSigned)?;
            system.floor(&product, &power(width))
        }
        Binary::And | Binary::AndNot => {
            let b = if kind == Binary::And { b.clone() } else { Linear::from(-1) - b };
            match (pattern(a), pattern(&b)) {
                (_, Some(bits)) if bits == mask(width) => a.clone(),
                (Some(bits), _) if bits == mask(width) => b,
                (_, Some(bits)) => keep_bits(system, a, bits),
                (Some(bits), _) => keep_bits(system, &b, bits),
                (None, None) => common_bits(system, a, &b, width),
            }
        }
        Binary::Xor => {
            let common = binary(system, Binary::And, a, b, width)?;
            a.clone() + b - &(common * &2.into())
        }
        Binary::Shift(_) | Binary::DivSigned | Binary::Rem | Binary::RemSigned => {
            return Err(Unsupported);
        }
        Binary::Concat => system.wrap(a, 64, false) + &(b.clone() * &power(64)),
        Binary::Div => {
            let divisor = pattern(b)
                .map(BigInt::from)
                .filter(|divisor| !divisor.is_zero())
                .ok_or(Unsupported)?;
            let dividend = system.wrap(a, width, false);
            system.floor(&dividend, &divisor)
        }
    })
}

fn pattern(form: &Linear, width: u32) -> Option<u128> {
    form.as_constant().and_then(|value| value.mod_floor(&power(width)).to_u128())
}

/// `form & bits`. A run of ones from `start` to `end` keeps `form mod 2^end - form mod 2^start`.
fn keep_bits(system: &mut System, form: &Linear, mut bits: u128) -> Linear {
    let mut kept = Linear::default();
    while bits != 0 {
        let start = bits.trailing_zeros();
        let end = start + (bits >> start).trailing_ones();
        kept = kept + &system.wrap(form, end, false) - &system.wrap(form, start, false);
        bits &= !mask(end);
    }
    kept
}

/// `a & b` is not linear, so any value within its linear bounds stands for it. What is right for
/// all of those is proved, but a failure may be one that the true value never causes.
fn common_bits(system: &mut System, a: &Linear, b: &Linear, width: u32) -> Linear {
    let (a, b) = (system.wrap(a, width, false), system.wrap(b, width, false));
    let all: BigInt = power(width) - 1;
    let most = system.span(&a).1.min(system.span(&b).1).clamp(BigInt::zero(), all.clone());
    let common = system.unknown(BigInt::zero(), most);
    let either = a.clone() + &b - &common;
    for bits in [a - &common, b - &common, either] {
        system.require(&bits, BigInt::zero(), all.clone());
    }
    common
}
