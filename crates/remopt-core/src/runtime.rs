//! Recipes for a divisor that is known only at run time.
//!
//! The steps that depend on the divisor alone belong ahead of the loop. They never trap: a zero
//! divisor is replaced by 1, and trapping at the site is left to the caller. Let `m = 2^64`,
//! `d = |divisor|` and `M = floor((m - 1) / d)`, the one divide.
//!
//! **Up to 32 bits** the direct remainder applies. Unsigned, `c = M + 1` has `0 <= e < d`, so
//! `e·n < m`. Signed needs `e > 0`, and `c = M + 2` has `d <= e < 2d <= 2^32`, so `e·|n| < m`. For
//! `d = 1` the reciprocal wraps, which modulo `m` changes nothing. Divisibility is the LKK test,
//! `(M + 1)·|n| <= M`.
//!
//! **At 64 bits** `m - d <= M·d < m`, so `umulhi(|n|, M)` is the quotient or one less, and one
//! conditional subtraction finishes.

use crate::bits::{Cond, IntType};
use crate::builder::Builder;
use crate::cost::{Cost, estimate};
use crate::plan::{Candidate, hardware_cost};
use crate::question::{Question, Want};
use crate::recipe::{Binary, Input, Op, Recipe, Reg, Step};
use crate::table::CostTable;

/// Whether `want` is a test that has a shorter recipe than the remainder.
pub fn has_test(ty: IntType, want: Want) -> bool {
    ty.width <= 32 && matches!(want, Want::Test(Cond::Eq | Cond::Ne, 0))
}

/// The recipe for a type of up to 64 bits, with its cost per evaluation.
pub fn plan(ty: IntType, want: Want, table: &CostTable) -> Candidate {
    let recipe = recipe(ty, want);
    let mut body = recipe.clone();
    for (step, invariant) in body.steps.iter_mut().zip(invariant_steps(&recipe)) {
        if invariant {
            *step = Step { op: Op::Input(Input::Divisor), ..*step };
        }
    }
    let cost = estimate(&body, &Question { want, ..Question::new(ty, 1) }, table);
    Candidate::new("hoisted", recipe, cost)
}

/// What the site costs if it is left to Cranelift.
pub fn stock_cost(ty: IntType, want: Want, table: &CostTable) -> Cost {
    hardware_cost(&Question { want, ..Question::new(ty, 1) }, table)
}

/// Which steps do not depend on the numerator.
pub fn invariant_steps(recipe: &Recipe) -> Vec<bool> {
    let mut invariant: Vec<bool> = Vec::with_capacity(recipe.steps.len());
    for step in &recipe.steps {
        invariant.push(
            step.op != Op::Input(Input::Numerator) && step.op.operands().all(|reg| invariant[reg]),
        );
    }
    invariant
}

fn recipe(ty: IntType, want: Want) -> Recipe {
    let mut builder = Builder::default();
    let mut widened = |which: Input| {
        let input = builder.input(which, ty.width);
        let input = builder.resize(input, 64, ty.signed);
        (input, if ty.signed { builder.abs(input) } else { input })
    };
    let ((_, divisor), (n, magnitude)) = (widened(Input::Divisor), widened(Input::Numerator));
    let (zero, one) = (builder.compare_with(Cond::Eq, divisor, 0), builder.constant(64, 1));
    let d = builder.select(zero, one, divisor);
    let all = builder.constant(64, u128::MAX);
    let reciprocal = builder.binary(Binary::Div, all, d);

    // Cranelift repeats an addition of a constant wherever it is used, and so inside the loop. It
    // does not repeat a select, and for a zero divisor any value will do.
    let outside_loop = |builder: &mut Builder, value: Reg| builder.select(zero, one, value);
    let is_test = has_test(ty, want);
    let c = builder.with_constant(Binary::Add, reciprocal, 1 + u128::from(ty.signed && !is_test));
    let c = outside_loop(&mut builder, c);

    if let (true, Want::Test(cond, _)) = (is_test, want) {
        let fraction = builder.binary(Binary::Mul, magnitude, c);
        let test = builder.compare(
            if cond == Cond::Eq { Cond::Uge } else { Cond::Ult },
            reciprocal,
            fraction,
        );
        return builder.finish(test, None);
    }
    let remainder = if ty.width <= 32 {
        let lowest = builder.sub(one, d);
        let lowest = ty.signed.then(|| outside_loop(&mut builder, lowest));
        direct(&mut builder, n, d, c, lowest)
    } else {
        let estimate = builder.binary(Binary::MulHigh, magnitude, reciprocal);
        let multiple = builder.binary(Binary::Mul, estimate, d);
        let rest = builder.sub(magnitude, multiple);
        let remainder = builder.reduce_once(rest, d);
        if ty.signed { builder.negate_if_negative(remainder, n) } else { remainder }
    };
    let mut result = builder.resize(remainder, ty.width, ty.signed);
    if let Want::Test(cond, constant) = want {
        result = builder.compare_with(cond, result, constant);
    }
    builder.finish(result, None)
}

/// `lowest` is `1 - d` for a signed remainder.
fn direct(builder: &mut Builder, n: Reg, d: Reg, c: Reg, lowest: Option<Reg>) -> Reg {
    let fraction = builder.binary(Binary::Mul, n, c);
    let floor = builder.binary(Binary::MulHigh, d, fraction);
    let Some(lowest) = lowest else { return floor };
    let sign = builder.sign_mask(n);
    let correction = builder.binary(Binary::And, sign, lowest);
    builder.add(correction, floor)
}
