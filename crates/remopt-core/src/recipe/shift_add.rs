//! Ways to multiply by a constant: one multiply, or a few shifts and adds.

use super::builder::Builder;
use super::steps::{Binary, Reg, Shift};

/// `2^shift`, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    shift: u32,
    negative: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Multiply(u128),
    /// The sum of the terms, times `2^factor + 1` for each factor.
    Shifts {
        factors: &'static [u32],
        terms: Vec<Term>,
    },
}

/// Products of 3, 5 and 9, each of which is one `lea` or one shifted `add`.
const FACTORS: [&[u32]; 9] = [&[], &[1], &[2], &[3], &[1, 2], &[2, 2], &[1, 3], &[2, 3], &[3, 3]];

/// The plain multiply by `constant`, then its shortest forms of up to three additions.
pub(crate) fn products(constant: u128, width: u32) -> Vec<Product> {
    let mut all = vec![Product::Multiply(constant)];
    if width > 64 || constant >> 62 != 0 {
        return all;
    }
    for factors in FACTORS {
        let multiple: u128 = factors.iter().map(|factor| (1 << factor) + 1).product();
        for allow_negative in
            [false, true].into_iter().filter(|_| constant.is_multiple_of(multiple))
        {
            let terms = digits(constant / multiple, allow_negative);
            let fits =
                factors.len() + terms.len() <= 3 && terms.iter().all(|term| term.shift < width);
            let product = Product::Shifts { factors, terms };
            if fits && !all.contains(&product) {
                all.push(product);
            }
        }
    }
    // Of the forms with equally many additions, any may be best. A longer one never is.
    let additions = |product: &Product| match product {
        Product::Multiply(_) => None,
        Product::Shifts { factors, terms } => Some(factors.len() + terms.len()),
    };
    let fewest = all.iter().filter_map(additions).min();
    all.retain(|product| additions(product) <= fewest);
    all
}

/// The non-zero binary digits, least first. With negative digits there are as few as possible.
fn digits(mut rest: u128, allow_negative: bool) -> Vec<Term> {
    let mut terms = Vec::new();
    while rest != 0 {
        let shift = rest.trailing_zeros();
        let negative = allow_negative && (rest >> shift) & 2 != 0;
        rest = if negative { rest + (1 << shift) } else { rest - (1 << shift) };
        terms.push(Term { shift, negative });
    }
    terms
}

impl Product {
    pub fn is_multiply(&self) -> bool {
        matches!(self, Self::Multiply(_))
    }

    /// `x` times the constant.
    pub fn times(&self, builder: &mut Builder, x: Reg) -> Reg {
        match self {
            Self::Multiply(constant) => builder.with_constant(Binary::Mul, x, *constant),
            Self::Shifts { factors, terms } => {
                let x = scale(builder, x, factors);
                // The greatest term is positive, so there is always one to start from.
                let first = terms.iter().position(|term| !term.negative).unwrap_or_default();
                let start = builder.shift(Shift::Left, x, terms[first].shift);
                let others = terms.iter().filter(|&&term| term != terms[first]);
                others.fold(start, |sum, term| term.accumulate(builder, sum, x, false))
            }
        }
    }

    /// `n` plus `x` times the constant, or `n` less it.
    pub fn accumulate(&self, builder: &mut Builder, n: Reg, x: Reg, subtract: bool) -> Reg {
        match self {
            Self::Multiply(_) => {
                let product = self.times(builder, x);
                if subtract { builder.sub(n, product) } else { builder.add(n, product) }
            }
            Self::Shifts { factors, terms } => {
                let x = scale(builder, x, factors);
                terms.iter().fold(n, |sum, term| term.accumulate(builder, sum, x, subtract))
            }
        }
    }
}

impl Term {
    fn accumulate(self, builder: &mut Builder, sum: Reg, x: Reg, subtract: bool) -> Reg {
        let shifted = builder.shift(Shift::Left, x, self.shift);
        if self.negative == subtract {
            builder.add(sum, shifted)
        } else {
            builder.sub(sum, shifted)
        }
    }
}

fn scale(builder: &mut Builder, x: Reg, factors: &[u32]) -> Reg {
    factors
        .iter()
        .fold(x, |x, &shift| Term { shift, negative: false }.accumulate(builder, x, x, false))
}
