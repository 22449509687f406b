//! Expressions such as `i64 % 100 == 0`, `u32 / d` and `u64 x*y % 1000000007`.

use anyhow::{Context as _, Result, bail, ensure};
use remopt_core::arith::bits::{Cond, IntType, mask, sign_bit};

const FORM: &str =
    "expected TYPE % DIVISOR and perhaps a comparison, as in 'u32 % 100 < 5', or TYPE / DIVISOR";

#[derive(Clone, Copy)]
pub struct Expression {
    pub ty: IntType,
    pub numerator: Numerator,
    pub operator: Operator,
    pub divisor: Divisor,
    pub test: Option<(Cond, u128)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numerator {
    Any,
    Product,
    Successor,
    Sum,
    Multiple,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Remainder,
    Floored,
    Quotient,
    Both,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Divisor {
    Constant(u128),
    Invariant,
    /// Invariant, and of half the width.
    Narrow,
    Shifted,
    Either(u128, u128),
}

pub fn parse(text: &str) -> Result<Expression> {
    let operators = [
        ("/%", Operator::Both),
        ("%", Operator::Remainder),
        ("/", Operator::Quotient),
        ("mod", Operator::Floored),
    ];
    let split = |(symbol, operator): (&str, Operator)| Some((text.split_once(symbol)?, operator));
    let ((left, right), operator) = operators.into_iter().find_map(split).context(FORM)?;
    let (ty, numerator) = left.trim().split_once(' ').unwrap_or((left.trim(), ""));
    let mut types = [8, 16, 32, 64, 128]
        .into_iter()
        .flat_map(|width| [false, true].map(|signed| IntType { width, signed }));
    let ty = types
        .find(|each| each.to_string() == ty)
        .context("the type must be one of u8 to u128 and i8 to i128")?;
    let numerator = match numerator.replace([' ', '(', ')'], "").as_str() {
        "" => Numerator::Any,
        "x*y" => Numerator::Product,
        "x+1" => Numerator::Successor,
        "x+y" => Numerator::Sum,
        "x*d" => Numerator::Multiple,
        _ => bail!("after the type may stand only x*y, x+1, x+y or x*d"),
    };
    let right =
        right.replace(['(', ')'], "").replace("1 << k", "shifted").replace("1<<k", "shifted");
    let (divisor, test) = right.split_at(right.find(is_comparison).unwrap_or(right.len()));
    let divisor = parse_divisor(divisor.trim(), ty)?;
    let test = (!test.is_empty()).then(|| parse_test(test, ty)).transpose()?;
    let is_constant = matches!(divisor, Divisor::Constant(_));
    ensure!(
        test.is_none() || matches!(operator, Operator::Remainder | Operator::Floored),
        "only a remainder can be tested"
    );
    ensure!(
        is_constant || (operator != Operator::Floored && numerator != Numerator::Multiple),
        "mod and x*d need a constant divisor"
    );
    Ok(Expression { ty, numerator, operator, divisor, test })
}

fn is_comparison(c: char) -> bool {
    "<>=!".contains(c)
}

fn parse_divisor(text: &str, ty: IntType) -> Result<Divisor> {
    let constant = |text: &str| {
        let bits = number(text, ty)?;
        ensure!(bits != 0, "a division by zero traps, and the pass leaves it alone");
        Ok(bits)
    };
    Ok(match (text, text.split_once("or")) {
        ("d", _) => Divisor::Invariant,
        ("d64", _) if ty.width == 128 => Divisor::Narrow,
        ("shifted", _) => Divisor::Shifted,
        (_, Some((a, b))) => Divisor::Either(constant(a)?, constant(b)?),
        _ => Divisor::Constant(constant(text)?),
    })
}

fn parse_test(text: &str, ty: IntType) -> Result<(Cond, u128)> {
    let constant = text.trim_start_matches(is_comparison);
    let operator = &text[..text.len() - constant.len()];
    let fits = |cond: &Cond| {
        cond.symbol() == operator
            && (cond.is_signed() == ty.signed || matches!(cond, Cond::Eq | Cond::Ne))
    };
    let cond = Cond::ALL
        .into_iter()
        .find(fits)
        .context("the comparison must be one of ==, !=, <, <=, > and >=")?;
    Ok((cond, number(constant, ty)?))
}

fn number(text: &str, ty: IntType) -> Result<u128> {
    let text = text.trim();
    ensure!(!text.is_empty(), FORM);
    let negative = text.starts_with('-');
    let digits = text[usize::from(negative)..].trim().replace('_', "");
    let magnitude = digits
        .strip_prefix("0x")
        .map_or_else(|| digits.parse(), |hex| u128::from_str_radix(hex, 16));
    let most = match (ty.signed, negative) {
        (false, false) => mask(ty.width),
        (false, true) => 0,
        (true, _) => sign_bit(ty.width) - u128::from(!negative),
    };
    let magnitude = magnitude
        .ok()
        .filter(|&magnitude| magnitude <= most)
        .with_context(|| format!("{text} is not a number that fits {ty}"))?;
    Ok(if negative { ty.negate(magnitude) } else { magnitude })
}
