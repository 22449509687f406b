//! Finds the question that a tree asks.

use anyhow::{Context as _, Result, bail, ensure};
use num_bigint::{BigInt, Sign};
use remopt_core::arith::bits::{Cond, IntType, mask, sign_bit};

use super::polynomial::Polynomial;
use super::tokens::{Tokens, tokens};
use super::tree::{FORM, Tree, is_comparison, is_divide, tree};
use super::types;
use crate::explain::expression::{Divisor, Expression, Numerator, Operator};

#[derive(Debug)]
pub struct Reading {
    pub expression: Expression,
    /// A sentence for each thing that the text left open, or that C would read another way.
    pub assumptions: Vec<String>,
}

pub fn parse(text: &str) -> Result<Reading> {
    let Tokens { list, ty, hint } = tokens(text)?;
    let tree = tree(&list)?;
    let parts = Parts::of(&tree)?;
    let mut assumptions = Vec::new();
    let expression = if let Some((ty, spelling)) = ty {
        if spelling != ty.to_string() {
            assumptions.push(format!("The type {spelling} is taken to be {ty}."));
        }
        parts.typed(ty)?
    } else {
        let expression = parts.in_first_type_that_fits(hint)?;
        let ty = expression.ty;
        assumptions.push(format!(
            "No type is named, so {ty} is assumed. Write one first to choose another."
        ));
        expression
    };
    let is_loose = |tree: &Tree| matches!(tree, Tree::Binary(_, "+" | "-" | "<<", _));
    if is_loose(parts.numerator)
        || is_loose(parts.divisor)
        || matches!(parts.divisor, Tree::Binary(_, "*", _))
    {
        assumptions.push("The divide is taken to come after all the other arithmetic.".into());
    }
    Ok(Reading { expression, assumptions })
}

struct Parts<'a> {
    numerator: &'a Tree,
    operator: Operator,
    divisor: &'a Tree,
    /// The comparison, its other operand, and whether that is on the left.
    test: Option<(&'static str, &'a Tree, bool)>,
}

impl<'a> Parts<'a> {
    fn of(tree: &'a Tree) -> Result<Self> {
        let divides = |tree: &Tree| matches!(tree.without_brackets(), Tree::Binary(_, symbol, _) if is_divide(symbol));
        let (divide, test) = match tree.without_brackets() {
            Tree::Binary(left, symbol, right) if is_comparison(symbol) => match divides(right) {
                true => (&**right, Some((*symbol, &**left, true))),
                false => (&**left, Some((*symbol, &**right, false))),
            },
            other => (other, None),
        };
        let Tree::Binary(numerator, symbol, divisor) = divide.without_brackets() else {
            bail!(FORM)
        };
        let operator = match *symbol {
            "%" | "%=" => Operator::Remainder,
            "/" | "/=" => Operator::Quotient,
            "/%" => Operator::Both,
            "mod" => Operator::Floored,
            _ => bail!(FORM),
        };
        Ok(Self { numerator, operator, divisor, test })
    }

    /// The narrowest type from 32 bits up. A floored remainder only matters in a signed one.
    fn in_first_type_that_fits(&self, hint: Option<IntType>) -> Result<Expression> {
        let is_floored = self.operator == Operator::Floored;
        let usual = types::all().filter(|ty| ty.width >= 32 && (ty.signed || !is_floored));
        let widest = IntType { width: 128, signed: is_floored };
        let fitting = hint.into_iter().chain(usual).find_map(|ty| self.typed(ty).ok());
        fitting.map_or_else(|| self.typed(widest), Ok)
    }

    fn typed(&self, ty: IntType) -> Result<Expression> {
        let (divisor, name) = divisor(self.divisor, ty)?;
        let numerator = numerator(&Polynomial::of(self.numerator)?, name, ty)?;
        let test = self.test.map(|test| comparison(test, ty)).transpose()?;
        let operator = self.operator;
        ensure!(
            test.is_none() || matches!(operator, Operator::Remainder | Operator::Floored),
            "only a remainder can be tested"
        );
        ensure!(
            matches!(divisor, Divisor::Constant(_))
                || (operator != Operator::Floored && numerator != Numerator::Multiple),
            "mod and x*d need a constant divisor"
        );
        Ok(Expression { ty, numerator, operator, divisor, test })
    }
}

/// The divisor, with its name if it is a variable.
fn divisor(tree: &Tree, ty: IntType) -> Result<(Divisor, Option<&str>)> {
    let nonzero = |tree: &Tree| {
        let bits =
            constant(tree, ty, "the divisor must be a number, a name, '1 << k' or '12 or 24'")?;
        ensure!(bits != 0, "a division by zero traps, and the pass leaves it alone");
        Ok(bits)
    };
    if let Tree::Binary(left, symbol, right) = tree.without_brackets() {
        match (left.without_brackets(), *symbol, right.without_brackets()) {
            (_, "or", _) => return Ok((Divisor::Either(nonzero(left)?, nonzero(right)?), None)),
            (Tree::Number(base), "<<" | "^" | "**", Tree::Variable(_))
                if *base == if *symbol == "<<" { 1 } else { 2 }.into() =>
            {
                return Ok((Divisor::Shifted, None));
            }
            _ => {}
        }
    }
    Ok(match Polynomial::of(tree)?.as_variable() {
        Some("d64") if ty.width == 128 => (Divisor::Narrow, Some("d64")),
        Some(name) => (Divisor::Invariant, Some(name)),
        None => (Divisor::Constant(nonzero(tree)?), None),
    })
}

fn numerator(value: &Polynomial<'_>, divisor: Option<&str>, ty: IntType) -> Result<Numerator> {
    let (terms, offset) = (value.terms(), value.offset());
    let is_bare = offset == BigInt::ZERO && terms.iter().all(|term| *term.1 == 1.into());
    let names: Vec<&[&str]> = terms.iter().map(|term| term.0).collect();
    if let Some(name) = divisor.filter(|name| names.concat().contains(name)) {
        bail!("`{name}` is on both sides of the divide, and x*d needs a constant divisor");
    }
    // The machine wraps a coefficient of either sign, so only its size must fit.
    let coefficient = |value: &BigInt| {
        let fitting =
            i128::try_from(value).ok().filter(|value| value.unsigned_abs() <= mask(ty.width));
        fitting.with_context(|| format!("{value} is too large for a numerator in {ty}"))
    };
    Ok(match names[..] {
        [[_]] if is_bare => Numerator::Any,
        [[_]] => {
            Numerator::Affine { scale: coefficient(terms[0].1)?, offset: coefficient(&offset)? }
        }
        [["d", _] | [_, "d"]] if is_bare => Numerator::Multiple,
        [[_, _]] if is_bare => Numerator::Product,
        [[_], [_]] if is_bare => Numerator::Sum,
        _ => bail!("the numerator must be of the form x, 31*x + 7, x + y, x*y or x*d"),
    })
}

fn comparison(
    (symbol, bound, is_swapped): (&str, &Tree, bool),
    ty: IntType,
) -> Result<(Cond, u128)> {
    let fits = |cond: &Cond| {
        cond.symbol() == symbol
            && (cond.is_signed() == ty.signed || matches!(cond, Cond::Eq | Cond::Ne))
    };
    let cond = Cond::ALL.into_iter().find(fits).context(FORM)?;
    let bound = constant(bound, ty, "a remainder can be compared only with a number")?;
    Ok((if is_swapped { cond.swapped() } else { cond }, bound))
}

/// The bits of a constant operand.
fn constant(tree: &Tree, ty: IntType, otherwise: &'static str) -> Result<u128> {
    let value = Polynomial::of(tree)?.as_constant().context(otherwise)?;
    let negative = value.sign() == Sign::Minus;
    let most = match (ty.signed, negative) {
        (false, false) => mask(ty.width),
        (false, true) => 0,
        (true, _) => sign_bit(ty.width) - u128::from(!negative),
    };
    let magnitude = u128::try_from(value.magnitude()).ok().filter(|&magnitude| magnitude <= most);
    let magnitude = magnitude.with_context(|| format!("{value} is not a number that fits {ty}"))?;
    Ok(if negative { ty.negate(magnitude) } else { magnitude })
}
