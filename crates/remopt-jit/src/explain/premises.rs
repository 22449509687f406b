//! What a sequence relies on, in the letters that it prints.

use remopt_core::arith::bits::IntType;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question, Shape};

use super::expression::affine;

/// One clause for each thing that the question takes as given.
pub fn premises(question: &Question) -> Vec<String> {
    let ty = question.ty;
    let size = if ty.signed { "|d|" } else { "d" };
    let operand = |name: &str, (low, high): (i128, i128)| format!("{name} is in {low}..={high}");
    let plus_addend = |addend: Option<_>| if addend.is_some() { " + z" } else { "" };
    let mut all = match question.shape {
        Shape::Plain => Vec::new(),
        Shape::Affine(sum) => {
            let whole = affine(sum.scale, plus_addend(sum.addend), sum.offset);
            let parts = [format!("n = {whole}, which does not wrap"), operand("x", sum.factor)];
            parts.into_iter().chain(sum.addend.map(|ends| operand("z", ends))).collect()
        }
        Shape::Product(product) => {
            let parts = [
                format!("n = x*y{}, which does not wrap", plus_addend(product.addend)),
                operand("x", product.factor),
                operand("y", product.scale) + unchanging(product.invariant),
            ];
            parts.into_iter().chain(product.addend.map(|ends| operand("z", ends))).collect()
        }
        Shape::Reduced => vec![format!("0 <= n < {size}")],
        Shape::Successor => vec![format!("n = x + 1, with 0 <= x < {size}")],
        Shape::BelowTwice => vec![format!("0 <= n < 2*{size}")],
        Shape::Multiple => vec!["n is a multiple of d".into()],
    };
    all.push(format!("the numerator n is {}", values(question.range, ty)));
    let divisor = match question.divisor {
        Divisor::Constant(bits) => ty.show(bits),
        Divisor::Either(a, b) => format!("{} or {}", ty.show(a), ty.show(b)),
        Divisor::PowerOfTwo(range) if range == Range::full(ty.width) => "1 << k".into(),
        Divisor::PowerOfTwo(range) => format!("1 << k, {}", values(range, ty)),
        Divisor::Varying(range) => values(range, ty),
        Divisor::Invariant(range) => values(range, ty) + unchanging(true),
    };
    all.push(format!("the divisor d is {divisor}"));
    if question.may_divide_by_zero() {
        all.push("d is not 0; the pass tests that apart".into());
    }
    if question.may_overflow() {
        all.push("n / d is not MIN / -1; the pass tests that apart".into());
    }
    all
}

fn unchanging(is_invariant: bool) -> &'static str {
    if is_invariant { ", and does not change in the loop" } else { "" }
}

fn values(range: Range, ty: IntType) -> String {
    if range == Range::full(ty.width) {
        return format!("any {ty}");
    }
    let (low, high) = range.ends(ty.signed);
    format!("in {}..={}", ty.show(low), ty.show(high))
}
