//! What `explain` can be asked. An expression prints in a form that reads back the same.

use std::fmt;

use remopt_core::arith::bits::{Cond, IntType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expression {
    pub ty: IntType,
    pub numerator: Numerator,
    pub operator: Operator,
    pub divisor: Divisor,
    pub test: Option<(Cond, u128)>,
}

/// The letters are those that recipes print for the same operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numerator {
    Any,
    /// `x*y`.
    Product,
    /// `x + z`.
    Sum,
    /// `x*d`, a multiple of the divisor.
    Multiple,
    /// `scale*x + offset`, other than `x` alone.
    Affine {
        scale: i128,
        offset: i128,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Remainder,
    Floored,
    Quotient,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Divisor {
    Constant(u128),
    Invariant,
    /// Invariant, and of half the width.
    Narrow,
    Shifted,
    Either(u128, u128),
}

impl Expression {
    /// Whether `x` is taken to be the previous result. A remainder of a sum or a product is usually
    /// a step of modular arithmetic, and only then does the pass know that it cannot wrap.
    pub fn is_chain(&self) -> bool {
        !matches!(self.numerator, Numerator::Any | Numerator::Multiple)
            && self.operator != Operator::Quotient
            && self.test.is_none()
    }

    pub fn has_invariant_divisor(&self) -> bool {
        matches!(self.divisor, Divisor::Invariant | Divisor::Narrow)
    }
}

/// Writes `scale*x + offset` as a person would, with `more` ahead of the offset.
pub fn affine(scale: i128, more: &str, offset: i128) -> String {
    let term = match scale {
        1 => "x".into(),
        -1 => "-x".into(),
        _ => format!("{scale}*x"),
    };
    match offset {
        0 => format!("{term}{more}"),
        1.. => format!("{term}{more} + {offset}"),
        _ => format!("{term}{more} - {}", offset.unsigned_abs()),
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ty = self.ty;
        let numerator = match self.numerator {
            Numerator::Any => String::new(),
            Numerator::Product => " x*y".into(),
            Numerator::Sum => " (x + z)".into(),
            Numerator::Multiple => " x*d".into(),
            Numerator::Affine { scale, offset } => format!(" ({})", affine(scale, "", offset)),
        };
        let operator = match self.operator {
            Operator::Remainder => "%",
            Operator::Floored => "mod",
            Operator::Quotient => "/",
            Operator::Both => "/%",
        };
        let divisor = match self.divisor {
            Divisor::Constant(bits) => ty.show(bits),
            Divisor::Invariant => "d".into(),
            Divisor::Narrow => "d64".into(),
            Divisor::Shifted => "(1 << k)".into(),
            Divisor::Either(a, b) => format!("({} or {})", ty.show(a), ty.show(b)),
        };
        write!(f, "{ty}{numerator} {operator} {divisor}")?;
        self.test.map_or(Ok(()), |(cond, bits)| write!(f, " {} {}", cond.symbol(), ty.show(bits)))
    }
}
