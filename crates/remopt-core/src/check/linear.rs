//! Linear forms over integer unknowns, and systems of bounds on them.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::arith::bits::Cond;

pub(super) fn power(exponent: u32) -> BigInt {
    BigInt::one() << exponent
}

/// `a / b` to the nearest integer, for `b > 0`.
pub(super) fn nearest(a: &BigInt, b: &BigInt) -> BigInt {
    (a + (b >> 1u8)).div_floor(b)
}

/// `constant + Σ coefficients[i]·x[i]`. Missing coefficients are zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub constant: BigInt,
    pub coefficients: Vec<BigInt>,
}

impl<T: Into<BigInt>> From<T> for Linear {
    fn from(constant: T) -> Self {
        Self { constant: constant.into(), coefficients: Vec::new() }
    }
}

impl Linear {
    pub fn unknown(index: usize) -> Self {
        let coefficients = (0..=index).map(|i| u8::from(i == index).into()).collect();
        Self { constant: BigInt::zero(), coefficients }
    }

    /// The index and coefficient of each unknown in the form.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &BigInt)> {
        self.coefficients.iter().enumerate().filter(|(_, a)| !a.is_zero())
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.coefficients.iter().all(Zero::is_zero).then_some(&self.constant)
    }

    pub fn at(&self, point: &[BigInt]) -> BigInt {
        &self.constant + self.coefficients.iter().zip(point).map(|(a, x)| a * x).sum::<BigInt>()
    }

    fn combine(mut self, other: &Self, operation: impl Fn(&mut BigInt, &BigInt)) -> Self {
        self.coefficients
            .resize(self.coefficients.len().max(other.coefficients.len()), BigInt::zero());
        self.coefficients.iter_mut().zip(&other.coefficients).for_each(|(a, b)| operation(a, b));
        operation(&mut self.constant, &other.constant);
        self
    }
}

impl Add<&Linear> for Linear {
    type Output = Self;
    fn add(self, other: &Self) -> Self {
        self.combine(other, |a, b| *a += b)
    }
}

impl Sub<&Linear> for Linear {
    type Output = Self;
    fn sub(self, other: &Self) -> Self {
        self.combine(other, |a, b| *a -= b)
    }
}

impl Mul<&BigInt> for Linear {
    type Output = Self;
    fn mul(mut self, factor: &BigInt) -> Self {
        self.coefficients.iter_mut().chain([&mut self.constant]).for_each(|a| *a *= factor);
        self
    }
}

/// `low <= form <= high`.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub form: Linear,
    pub low: BigInt,
    pub high: BigInt,
}

/// Integer unknowns, each in an interval, under further bounds.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    pub intervals: Vec<(BigInt, BigInt)>,
    pub bounds: Vec<Bound>,
    /// Each form that has a floor by a divisor, so that a second one is the same unknown.
    floors: Vec<(Linear, BigInt, Linear)>,
    /// Unknowns that stand for the product of two others, by the indices of those.
    pub monomials: Vec<((usize, usize), Linear)>,
}

impl System {
    pub fn unknown(&mut self, low: BigInt, high: BigInt) -> Linear {
        if low == high {
            return low.into();
        }
        self.intervals.push((low, high));
        Linear::unknown(self.intervals.len() - 1)
    }

    /// An interval that holds every value of `form`, from the unknowns' intervals and from a bound
    /// on the same form.
    pub fn span(&self, form: &Linear) -> (BigInt, BigInt) {
        let (mut low, mut high) = (form.constant.clone(), form.constant.clone());
        for (a, (least, most)) in form.coefficients.iter().zip(&self.intervals) {
            low += a * if a.is_negative() { most } else { least };
            high += a * if a.is_negative() { least } else { most };
        }
        for bound in &self.bounds {
            if let Some(offset) = (form.clone() - &bound.form).as_constant() {
                (low, high) = (low.max(&bound.low + offset), high.min(&bound.high + offset));
            }
        }
        (low, high)
    }

    /// Adds `low <= form <= high`, or returns false if that plainly cannot hold.
    pub fn require(&mut self, form: &Linear, low: BigInt, high: BigInt) -> bool {
        let (least, most) = self.span(form);
        let implied = low <= least && most <= high;
        let (low, high) = (low.max(least), high.min(most));
        let possible = low <= high;
        if possible && !implied {
            self.bounds.push(Bound { form: form.clone(), low, high });
        }
        possible
    }

    /// `floor(form / divisor)`, for `divisor > 0`.
    ///
    /// The multiples of the divisor in each coefficient come out whole. If what is left has one
    /// floor over the unknowns' intervals, that is all. Otherwise its floor is a new unknown.
    pub fn floor(&mut self, form: &Linear, divisor: &BigInt) -> Linear {
        let (low, high) = self.span(form);
        if low.div_floor(divisor) == high.div_floor(divisor) {
            return low.div_floor(divisor).into();
        }
        let coefficients = form.coefficients.iter().map(|a| nearest(a, divisor)).collect();
        let whole = Linear { constant: BigInt::zero(), coefficients };
        let rest = form.clone() - &(whole.clone() * divisor);
        let is_same = |(other, by, _): &&(Linear, BigInt, Linear)| {
            by == divisor && (rest.clone() - other).as_constant().is_some_and(Zero::is_zero)
        };
        if let Some((.., floor)) = self.floors.iter().find(is_same) {
            return whole + floor;
        }
        let (low, high) = self.span(&rest);
        let floor = self.unknown(low.div_floor(divisor), high.div_floor(divisor));
        if floor.as_constant().is_none() {
            self.floors.push((rest.clone(), divisor.clone(), floor.clone()));
            self.bounds.push(Bound {
                form: rest - &(floor.clone() * divisor),
                low: BigInt::zero(),
                high: divisor - 1,
            });
        }
        whole + &floor
    }

    /// The number that `form` stands for in a register of `width` bits.
    pub fn wrap(&mut self, form: &Linear, width: u32, signed: bool) -> Linear {
        let modulus = power(width);
        let raised = form.clone() + &if signed { power(width - 1) } else { BigInt::zero() }.into();
        form.clone() - &(self.floor(&raised, &modulus) * &modulus)
    }

    /// Splits the system by the outcome of a comparison of two registers.
    pub fn compare(mut self, cond: Cond, a: &Linear, b: &Linear, width: u32) -> Vec<(Self, bool)> {
        let difference =
            self.wrap(a, width, cond.is_signed()) - &self.wrap(b, width, cond.is_signed());
        let far = power(width);
        let [less, equal, greater] =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|order| cond.accepts(order));
        let mut parts = vec![
            (-&far, BigInt::from(if less == equal { 0 } else { -1 }), less),
            (BigInt::from(u8::from(greater != equal)), far, greater),
        ];
        if equal != less && equal != greater {
            parts.push((BigInt::zero(), BigInt::zero(), equal));
        }
        let narrowed = |(low, high, holds): (BigInt, BigInt, bool)| {
            let mut system = self.clone();
            system.require(&difference, low, high).then_some((system, holds))
        };
        parts.into_iter().filter_map(narrowed).collect()
    }
}
