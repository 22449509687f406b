//! Splits a question's numerators by sign, and writes each magnitude as `q·d + r`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::linear::{Linear, System};
use super::row::Unsupported;
use crate::arith::bits::{self, IntType};
use crate::question::{Question, Shape};
use crate::recipe::Input;

/// A set of numerators of one sign, and their true quotient and remainder.
pub(super) struct Case {
    pub system: System,
    pub inputs: Inputs,
    pub quotient: Linear,
    pub remainder: Linear,
}

#[derive(Clone, Default)]
pub(super) struct Inputs {
    numerator: Linear,
    divisor: Linear,
    factor: Linear,
    scale: Linear,
    addend: Linear,
}

impl Inputs {
    pub fn get(&self, input: Input) -> &Linear {
        match input {
            Input::Numerator => &self.numerator,
            Input::Divisor => &self.divisor,
            Input::Factor => &self.factor,
            Input::Scale => &self.scale,
            Input::Addend => &self.addend,
        }
    }
}

fn integer(ty: IntType, pattern: u128) -> BigInt {
    if ty.signed { bits::signed(pattern, ty.width).into() } else { pattern.into() }
}

/// `from_parts` asks for the numerator as a form in its parts.
pub(super) fn cases(
    question: &Question,
    divisor: u128,
    from_parts: bool,
) -> Result<Vec<Case>, Unsupported> {
    let Question { ty, range, shape, floored, non_positive, .. } = *question;
    let d = BigInt::from(ty.magnitude(divisor));
    let (low, high) = range.ends(ty.signed);
    let (mut low, mut high) = (integer(ty, low), integer(ty, high));
    match shape {
        Shape::Reduced => (low, high) = (low.max(0.into()), high.min(&d - 1)),
        Shape::BelowTwice => (low, high) = (low.max(0.into()), high.min(2 * &d - 1)),
        // The successor of MAX is MIN, which has the same remainder as the number that it stands for.
        Shape::Successor if low.is_negative() => (low, high) = (1.into(), d.clone()),
        Shape::Successor => (low, high) = (low.max(1.into()), high.min(d.clone())),
        _ => {}
    }
    let halves = [(1, low.clone().max(0.into()), high.clone()), (-1, (-high).max(1.into()), -low)];

    let mut cases = Vec::new();
    for (sign, least, most) in halves.into_iter().filter(|(_, least, most)| least <= most) {
        // A floored remainder has one sign, so for numerators of the other only `q` is negative.
        let wanted = if non_positive { -1 } else { 1 };
        let (sign, least, most) =
            if floored && sign != wanted { (wanted, -most, -least) } else { (sign, least, most) };
        let sign = BigInt::from(sign);
        let case = |system, inputs: Inputs, q: Linear, r: Linear| Case {
            system,
            inputs: Inputs { divisor: integer(ty, divisor).into(), ..inputs },
            quotient: q * &(&sign * integer(ty, divisor).signum()),
            remainder: r * &sign,
        };
        if let Some((mut system, inputs)) = parts(shape)?.filter(|_| from_parts) {
            let magnitude = inputs.numerator.clone() * &sign;
            if system.require(&magnitude, least, most) {
                let q = system.floor(&magnitude, &d);
                let r = magnitude - &(q.clone() * &d);
                cases.push(case(system, inputs, q, r));
            }
            continue;
        }
        for (quotients, mut remainders) in boxes(&least, &most, &d) {
            if shape == Shape::Multiple {
                if !remainders.0.is_zero() {
                    continue;
                }
                remainders.1.set_zero();
            }
            let mut system = System::default();
            let (q, r) = (
                system.unknown(quotients.0, quotients.1),
                system.unknown(remainders.0, remainders.1),
            );
            let numerator = (q.clone() * &d + &r) * &sign;
            let factor = numerator.clone() - &1.into();
            cases.push(case(system, Inputs { numerator, factor, ..Inputs::default() }, q, r));
        }
    }
    Ok(cases)
}

fn parts(shape: Shape) -> Result<Option<(System, Inputs)>, Unsupported> {
    let (factor, scale, addend, offset) = match shape {
        Shape::Affine(sum) => (sum.factor, (sum.scale, sum.scale), sum.addend, sum.offset),
        Shape::Product(product) => (product.factor, product.scale, product.addend, 0),
        _ => return Ok(None),
    };
    let mut system = System::default();
    let [factor, scale, addend] = [factor, scale, addend.unwrap_or((0, 0))]
        .map(|(low, high)| system.unknown(low.into(), high.into()));
    let numerator = system.product(&factor, &scale)? + &addend + &Linear::from(offset);
    Ok(Some((system, Inputs { numerator, factor, scale, addend, ..Inputs::default() })))
}

type Interval = (BigInt, BigInt);

/// `least..=most` as boxes of quotients and remainders: a first period, whole periods, a last.
/// Over a box, interval arithmetic is exact, and most floors need no solver.
fn boxes(least: &BigInt, most: &BigInt, d: &BigInt) -> Vec<(Interval, Interval)> {
    let ((first, start), (last, end)) = (least.div_mod_floor(d), most.div_mod_floor(d));
    if first == last {
        return vec![((first, last), (start, end))];
    }
    let whole: Interval = (&first + u8::from(!start.is_zero()), &last - u8::from(end != d - 1));
    let mut all = Vec::new();
    if whole.0 != first {
        all.push(((first.clone(), first), (start, d - 1)));
    }
    if whole.1 != last {
        all.push(((last.clone(), last), (BigInt::zero(), end)));
    }
    if whole.0 <= whole.1 {
        all.push((whole, (BigInt::zero(), d - 1)));
    }
    all
}
