//! The benchmark loops as data. `clif` and `c` each write them in their own language, as
//! `u64 name(const T *data, u64 count, u64 divisor, u64 trips)`.

use std::fmt;

use remopt_core::arith::bits::{IntType, mask};

pub const UNROLL: usize = 8;
pub const DIVISORS: [u64; 12] = [3, 7, 10, 12, 21, 60, 95, 100, 1000, 65521, 86400, 1_000_000_007];
pub const WORDS: [IntType; 4] = [unsigned(32), signed(32), unsigned(64), signed(64)];
pub const LCG_SEED: u64 = 1234;
pub const LCG_MULTIPLIER: i64 = 31;
pub const LCG_INCREMENT: i64 = 27961;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loop {
    /// `x = (x ^ data[i]) % d`
    Chain,
    /// `x += data[i] % d`
    Sum,
    /// `x += test(data[i] % d)`
    Count(Test),
    /// `x = test(data[i] % d) ? data[i] : x`
    Pick(Test),
    /// `x = (31 * x + 27961) % d`, with -31 when signed
    Lcg,
    /// `x = (u128)(x ^ data[i]) * data[i] % d`
    MulMod,
    /// Stores and sums the digits of `data[i]` in base `d`.
    Digits,
    /// The sum, in short loops of `trips` steps that each load the divisor anew.
    ShortSums,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Zero,
    EqualsHalf,
    BelowHalf,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub kind: Loop,
    pub ty: IntType,
    pub divisor: u64,
    /// The code knows the divisor. Otherwise it is an argument.
    pub constant: bool,
    pub trips: u64,
}

impl Test {
    /// The operator in C, and the constant.
    pub fn comparison(self, divisor: u64) -> (&'static str, u64) {
        match self {
            Self::Zero => ("==", 0),
            Self::EqualsHalf => ("==", divisor / 2),
            Self::BelowHalf => ("<", divisor.div_ceil(2)),
        }
    }
}

pub const fn unsigned(width: u32) -> IntType {
    IntType { width, signed: false }
}

pub const fn signed(width: u32) -> IntType {
    IntType { width, signed: true }
}

impl Case {
    /// Each loop for each type and each divisor that the type holds.
    pub fn all(kinds: &[Loop], types: &[IntType], divisors: &[u64]) -> Vec<Self> {
        let pairs = kinds.iter().flat_map(|&kind| types.iter().map(move |&ty| (kind, ty)));
        let cases = pairs.flat_map(|(kind, ty)| {
            divisors.iter().map(move |&divisor| Self {
                kind,
                ty,
                divisor,
                constant: true,
                trips: 0,
            })
        });
        cases
            .filter(|case| {
                u128::from(case.divisor) <= mask(case.ty.width - u32::from(case.ty.signed))
            })
            .collect()
    }

    pub fn lcg_multiplier(self) -> i64 {
        if self.ty.signed { -LCG_MULTIPLIER } else { LCG_MULTIPLIER }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, test) = match self.kind {
            Loop::Chain => ("chain", None),
            Loop::Sum => ("sum", None),
            Loop::Count(test) => ("count", Some(test)),
            Loop::Pick(test) => ("pick", Some(test)),
            Loop::Lcg => ("lcg", None),
            Loop::MulMod => ("mulmod", None),
            Loop::Digits => ("digits", None),
            Loop::ShortSums => ("short sums", None),
        };
        write!(f, "{name} {} % {}", self.ty, self.divisor)?;
        test.map(|test| test.comparison(self.divisor))
            .map_or(Ok(()), |(operator, constant)| write!(f, " {operator} {constant}"))
    }
}
