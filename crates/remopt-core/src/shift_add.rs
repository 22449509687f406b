//! Ways to multiply by a constant: one multiply, or a few shifts and adds.

use crate::builder::Builder;
use crate::recipe::{Binary, Reg, Shift};

/// `2^shift`, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    shift: u32,
    negative: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Multiply(u128),
    /// The sum of the terms, times `2^factor + 1` unless `factor` is zero.
    Shifts {
        factor: u32,
        terms: Vec<Term>,
    },
}

/// The plain multiply by `constant`, then its forms of up to three additions.
pub(crate) fn products(constant: u128, width: u32) -> Vec<Product> {
    let mut all = vec![Product::Multiply(constant)];
    if width > 64 || constant >> 62 != 0 {
        return all;
    }
    for (factor, multiple, most_terms) in [(0, 1, 3), (1, 3, 2), (2, 5, 2), (3, 9, 2)] {
        for allow_negative in [false, true] {
            if !constant.is_multiple_of(multiple) {
                continue;
            }
            let terms = digits(constant / multiple, allow_negative);
            let fits = terms.len() <= most_terms && terms.iter().all(|term| term.shift < width);
            let product = Product::Shifts { factor, terms };
            if fits && !all.contains(&product) {
                all.push(product);
            }
        }
    }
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
            Self::Shifts { factor, terms } => {
                let x = scale(builder, x, *factor);
                // The greatest term is positive, so there is always one to start from.
                let first = terms.iter().position(|term| !term.negative).unwrap_or_default();
                let start = builder.shift(Shift::Left, x, terms[first].shift);
                let others = terms.iter().filter(|&&term| term != terms[first]);
                others.fold(start, |sum, term| term.accumulate(builder, sum, x, false))
            }
        }
    }

    /// `n` less `x` times the constant.
    pub fn subtract_from(&self, builder: &mut Builder, n: Reg, x: Reg) -> Reg {
        match self {
            Self::Multiply(_) => {
                let product = self.times(builder, x);
                builder.sub(n, product)
            }
            Self::Shifts { factor, terms } => {
                let x = scale(builder, x, *factor);
                terms.iter().fold(n, |sum, term| term.accumulate(builder, sum, x, true))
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

fn scale(builder: &mut Builder, x: Reg, factor: u32) -> Reg {
    match factor {
        0 => x,
        shift => Term { shift, negative: false }.accumulate(builder, x, x, false),
    }
}
