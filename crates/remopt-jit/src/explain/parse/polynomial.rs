//! Multiplies an operand out, so that all the ways to write it become one.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, bail, ensure};
use num_bigint::BigInt;

use super::tree::{Tree, is_comparison, is_divide};

/// Room for the parts of a 128-bit constant, as in `2^128 - 159`.
const MAX_BITS: u32 = 512;

/// The coefficient of each product of up to two variables. None is zero.
#[derive(Default)]
pub struct Polynomial<'a>(BTreeMap<Vec<&'a str>, BigInt>);

impl<'a> Polynomial<'a> {
    pub fn of(tree: &'a Tree) -> Result<Self> {
        let (left, symbol, right) = match tree {
            Tree::Number(number) => return Self::sum([(Vec::new(), number.clone())]),
            Tree::Variable(name) => return Self::sum([(vec![name.as_str()], 1.into())]),
            Tree::Brackets(inner) => return Self::of(inner),
            Tree::Binary(left, symbol, right) => (Self::of(left)?, *symbol, Self::of(right)?),
        };
        match symbol {
            "+" => Self::sum(left.0.into_iter().chain(right.0)),
            "-" => Self::sum(left.0.into_iter().chain(right.0.into_iter().map(|(v, c)| (v, -c)))),
            "*" => left.times(&right),
            "^" | "**" => left.power(&right),
            "<<" => left.times(&Self::sum([(Vec::new(), 2.into())])?.power(&right)?),
            _ if is_divide(symbol) || is_comparison(symbol) => {
                bail!("it takes one divide and one comparison; write anything more as a CLIF file")
            }
            _ => bail!("`{symbol}` stands only between two constant divisors"),
        }
    }

    fn sum(terms: impl IntoIterator<Item = (Vec<&'a str>, BigInt)>) -> Result<Self> {
        let mut sum = Self::default();
        for (mut variables, coefficient) in terms {
            ensure!(variables.len() <= 2, "it multiplies more than two variables");
            ensure!(coefficient.bits() <= MAX_BITS.into(), "a number is too large");
            variables.sort_unstable();
            *sum.0.entry(variables).or_default() += coefficient;
        }
        sum.0.retain(|_, coefficient| *coefficient != BigInt::ZERO);
        Ok(sum)
    }

    fn times(&self, other: &Self) -> Result<Self> {
        Self::sum(self.0.iter().flat_map(|(variables, coefficient)| {
            other
                .0
                .iter()
                .map(move |(more, factor)| ([&variables[..], more].concat(), coefficient * factor))
        }))
    }

    fn power(&self, exponent: &Self) -> Result<Self> {
        let exponent = exponent.as_constant().and_then(|value| u32::try_from(value).ok());
        let exponent = exponent.filter(|&value| value <= MAX_BITS).with_context(|| {
            format!("an exponent or a shift must be a number from 0 to {MAX_BITS}, but for the divisor `1 << k`")
        })?;
        (0..exponent).try_fold(Self::sum([(Vec::new(), 1.into())])?, |power, _| power.times(self))
    }

    pub fn as_constant(&self) -> Option<BigInt> {
        self.terms().is_empty().then(|| self.offset())
    }

    pub fn as_variable(&self) -> Option<&'a str> {
        match self.0.first_key_value()? {
            (variables, one) if self.0.len() == 1 && variables.len() == 1 && *one == 1.into() => {
                Some(variables[0])
            }
            _ => None,
        }
    }

    /// The term without a variable.
    pub fn offset(&self) -> BigInt {
        self.0.get(&Vec::new()).cloned().unwrap_or_default()
    }

    /// The other terms.
    pub fn terms(&self) -> Vec<(&[&'a str], &BigInt)> {
        let all = self.0.iter().map(|(variables, coefficient)| (&variables[..], coefficient));
        all.filter(|(variables, _)| !variables.is_empty()).collect()
    }
}
