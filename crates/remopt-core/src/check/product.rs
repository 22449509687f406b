//! Products of two forms. Each product of two unknowns becomes an unknown of its own, tied to them
//! by linear bounds that every true product meets. What holds for all values within those bounds is
//! proved, but a failure may be one that no true product causes.

use num_bigint::BigInt;

use super::linear::{Bound, Linear, System};
use super::row::Unsupported;

impl System {
    /// `a·b`, where one of them has at most one unknown, which the other lacks.
    pub fn product(&mut self, a: &Linear, b: &Linear) -> Result<Linear, Unsupported> {
        let (a, b) = if a.terms().count() <= b.terms().count() { (a, b) } else { (b, a) };
        let mut product = b.clone() * &a.constant;
        match a.terms().collect::<Vec<_>>()[..] {
            [] => {}
            [(x, scale)] if b.terms().all(|(y, _)| y != x) => {
                product = product + &(self.times_unknown(x, b) * scale);
                self.multiply_bounds(x, b);
            }
            _ => return Err(Unsupported),
        }
        Ok(product)
    }

    fn times_unknown(&mut self, x: usize, form: &Linear) -> Linear {
        let start = Linear::unknown(x) * &form.constant;
        form.terms().fold(start, |sum, (y, scale)| sum + &(self.monomial(x, y) * scale))
    }

    fn monomial(&mut self, x: usize, y: usize) -> Linear {
        let key = (x.min(y), x.max(y));
        if let Some((_, known)) = self.monomials.iter().find(|(pair, _)| *pair == key) {
            return known.clone();
        }
        let (low, high) = corners(&self.intervals[x], &self.intervals[y]);
        let monomial = self.unknown(low, high);
        self.monomials.push((key, monomial.clone()));
        monomial
    }

    /// A bound on the unknowns of `form`, such as that of a floor, bounds their products with `x`.
    fn multiply_bounds(&mut self, x: usize, form: &Linear) {
        let is_within =
            |bound: &&Bound| bound.form.terms().all(|(y, _)| form.terms().any(|(z, _)| y == z));
        let intervals = form.terms().map(|(y, _)| {
            let (low, high) = self.intervals[y].clone();
            Bound { form: Linear::unknown(y), low, high }
        });
        let all: Vec<Bound> =
            self.bounds.iter().filter(is_within).cloned().chain(intervals).collect();
        for bound in all {
            let (least, most) = self.intervals[x].clone();
            let area = (&most - &least) * (&bound.high - &bound.low);
            let product = self.times_unknown(x, &bound.form);
            // McCormick: the distances to an end of each interval multiply to no less than zero.
            for (x_end, x_sign) in [(&least, 1), (&most, -1)] {
                for (end, sign) in [(&bound.low, 1), (&bound.high, -1)] {
                    let shifted = product.clone()
                        - &(bound.form.clone() * x_end)
                        - &(Linear::unknown(x) * end)
                        + &(x_end * end).into();
                    let form = shifted * &(x_sign * sign).into();
                    self.bounds.push(Bound { form, low: 0.into(), high: area.clone() });
                }
            }
        }
    }
}

fn corners((a, b): &(BigInt, BigInt), (c, d): &(BigInt, BigInt)) -> (BigInt, BigInt) {
    let mut all = [a * c, a * d, b * c, b * d];
    all.sort();
    let [low, .., high] = all;
    (low, high)
}
