//! The benchmark loops as data. `clif` and `c` each write them in their own language, as
//! `u64 name(const T *data, u64 count, u64 divisor, u64 trips)`.

use std::fmt;

const UNROLL: usize = 8;
pub const DIVISORS: [u64; 12] = [3, 7, 10, 12, 21, 60, 95, 100, 1000, 65521, 86400, 1_000_000_007];
pub const WORDS: [IntType; 4] = [unsigned(32), signed(32), unsigned(64), signed(64)];
/// A small divisor is a small numerator shifted right by this, which leaves 30 bits.
pub const SMALL_SHIFT: i64 = 20;
pub const LCG_SEED: u64 = 1234;
pub const LCG_MULTIPLIER: i64 = 31;
pub const LCG_INCREMENT: i64 = 27961;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IntType {
    pub width: u32,
    pub signed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loop {
    /// `x = wanted(x ^ data[i], d)`
    Chain(Wanted),
    /// `x += wanted(data[i], d)`
    Sum(Wanted),
    /// `x += test(data[i] % d)`
    Count(Test),
    /// `x = test(data[i] % d) ? data[i] : x`
    Pick(Test),
    /// `if (data[i] % d == 0) store(x += data[i])`, on data with few multiples of `d`
    Branch,
    /// The same, with the C compilers told that the branch is rare. The pass is told nothing.
    HintedBranch,
    /// `x = (31 * x + 27961) % d`, with -31 when signed
    Lcg,
    /// `x = (u128)(x ^ data[i]) * data[i] % d`
    MulMod,
    /// Stores and sums the digits of `data[i]` in base `d`.
    Digits,
    /// The sum of remainders, in short loops of `trips` steps that each load the divisor anew.
    ShortSums,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Remainder,
    Quotient,
    /// `(n / d) ^ (n % d)`
    Pair,
    /// The pair, with the remainder as `n - n / d * d`.
    WrittenOutPair,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Zero,
    EqualsHalf,
    BelowHalf,
}

/// What the code knows of the divisor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    Constant,
    /// It is an argument of up to 64 bits.
    Invariant,
    /// It is made of two arguments, so that the code cannot tell that it fits a word.
    WideInvariant,
    /// Each step makes its own, as `data[i ^ 1] & d | 1`, or with a shift in place of the mask.
    Varying,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub kind: Loop,
    pub ty: IntType,
    pub divisor: u128,
    pub known: Known,
    pub trips: u64,
    /// How many steps the loop is asked to take on each trip.
    pub unroll: usize,
    /// The 128-bit operands all fit a word, and the code cannot tell.
    pub is_small: bool,
}

impl Test {
    /// The operator in C, and the constant.
    pub fn comparison(self, divisor: u128) -> (&'static str, u128) {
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

impl IntType {
    pub fn largest(self) -> u128 {
        u128::MAX >> (128 - self.width + u32::from(self.signed))
    }

    pub fn bytes(self) -> usize {
        self.width as usize / 8
    }
}

impl Case {
    pub fn new(kind: Loop, ty: IntType, divisor: u128) -> Self {
        Self {
            kind,
            ty,
            divisor,
            known: Known::Constant,
            trips: 0,
            unroll: UNROLL,
            is_small: false,
        }
    }

    /// The steps on each trip. Those that make their own divisor read their data in pairs.
    pub fn steps(self) -> usize {
        match (self.kind, self.known) {
            (Loop::Digits | Loop::ShortSums, _) => 1,
            (_, Known::Varying) => self.unroll.max(2),
            _ => self.unroll,
        }
    }

    /// Each loop for each type and each constant divisor that the type holds.
    pub fn all(kinds: &[Loop], types: &[IntType], divisors: &[u128]) -> Vec<Self> {
        let pairs = kinds.iter().flat_map(|&kind| types.iter().map(move |&ty| (kind, ty)));
        let cases = pairs.flat_map(|(kind, ty)| {
            divisors.iter().map(move |&divisor| Self::new(kind, ty, divisor))
        });
        cases.filter(|case| case.divisor <= case.ty.largest()).collect()
    }

    /// Stock Cranelift compiles no divide of 128 bits.
    pub fn divides_128_bits(self) -> bool {
        self.ty.width == 128 || self.kind == Loop::MulMod
    }

    pub fn lcg_multiplier(self) -> i64 {
        if self.ty.signed { -LCG_MULTIPLIER } else { LCG_MULTIPLIER }
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.width)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, wanted, test) = match self.kind {
            Loop::Chain(wanted) => ("chain", wanted, None),
            Loop::Sum(wanted) => ("sum", wanted, None),
            Loop::Count(test) => ("count", Wanted::Remainder, Some(test)),
            Loop::Pick(test) => ("pick", Wanted::Remainder, Some(test)),
            Loop::Branch => ("branch", Wanted::Remainder, Some(Test::Zero)),
            Loop::HintedBranch => ("hinted branch", Wanted::Remainder, Some(Test::Zero)),
            Loop::Lcg => ("lcg", Wanted::Remainder, None),
            Loop::MulMod => ("mulmod", Wanted::Remainder, None),
            Loop::Digits => ("digits", Wanted::Pair, None),
            Loop::ShortSums => ("short sums", Wanted::Remainder, None),
        };
        let operator = match wanted {
            Wanted::Remainder => "%",
            Wanted::Quotient => "/",
            Wanted::Pair => "/%",
            Wanted::WrittenOutPair => "/*-",
        };
        let size = if self.is_small { "small " } else { "" };
        write!(f, "{name} {size}{} {operator} ", self.ty)?;
        match self.known {
            Known::Constant => write!(f, "{}", self.divisor)?,
            Known::Invariant => write!(f, "run-time {}", self.divisor)?,
            Known::WideInvariant => write!(f, "two-word {}", self.divisor)?,
            Known::Varying => write!(f, "any {} bits", self.divisor.ilog2() + 1)?,
        }
        test.map(|test| test.comparison(self.divisor))
            .map_or(Ok(()), |(operator, constant)| write!(f, " {operator} {constant}"))
    }
}
