//! Expressions such as `i64 % 100 == 0`.

use anyhow::{Context as _, Result, ensure};
use remopt_core::bits::{Cond, IntType, mask, sign_bit};
use remopt_core::question::{Question, Want};

const FORM: &str = "expected TYPE % DIVISOR and perhaps a comparison, as in 'u32 % 100 < 5'";

pub(super) fn parse(text: &str) -> Result<Question> {
    let (ty, rest) = text.split_once('%').context(FORM)?;
    let mut types = [8, 16, 32, 64, 128]
        .into_iter()
        .flat_map(|width| [false, true].map(|signed| IntType { width, signed }));
    let ty = types
        .find(|each| each.to_string() == ty.trim())
        .context("the type must be one of u8 to u128 and i8 to i128")?;
    let is_operator = |c: char| "<>=!".contains(c);
    let (divisor, test) = rest.split_at(rest.find(is_operator).unwrap_or(rest.len()));
    let mut question = Question::new(ty, number(divisor, ty)?);
    ensure!(question.divisor != 0, "a remainder by zero traps, and the pass leaves it alone");
    if !test.is_empty() {
        let constant = test.trim_start_matches(is_operator);
        let operator = &test[..test.len() - constant.len()];
        let fits = |cond: &Cond| {
            cond.symbol() == operator
                && (cond.is_signed() == ty.signed || matches!(cond, Cond::Eq | Cond::Ne))
        };
        let cond = Cond::ALL
            .into_iter()
            .find(fits)
            .context("the comparison must be one of ==, !=, <, <=, > and >=")?;
        question.want = Want::Test(cond, number(constant, ty)?);
    }
    Ok(question)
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

/// A function that computes the expression.
pub fn clif(question: &Question, name: &str) -> String {
    let ty = format!("i{}", question.ty.width);
    let constant = |value: u32, bits: u128| match question.ty.width {
        128 => format!(
            "v{value}0 = iconst.i64 {:#x} v{value}1 = iconst.i64 {:#x} v{value} = iconcat v{value}0, v{value}1",
            bits as u64,
            bits >> 64
        ),
        _ => format!("v{value} = iconst.{ty} {bits:#x}"),
    };
    let (returns, ending) = match question.want {
        Want::Test(cond, bits) => {
            ("i8", format!("{} v4 = icmp {} v2, v3 return v4", constant(3, bits), cond.name()))
        }
        _ => (ty.as_str(), "return v2".into()),
    };
    let (divisor, opcode) =
        (constant(1, question.divisor), if question.ty.signed { "srem" } else { "urem" });
    format!(
        "function %{name}({ty}) -> {returns} {{ block0(v0: {ty}): {divisor} v2 = {opcode} v0, v1 {ending} }}"
    )
}
