//! Integers of 1 to 128 bits, held zero-extended in a `u128`.

use std::fmt;

/// The value with the low `width` bits set.
pub const fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

/// The value with only the top bit of `width` set.
pub const fn sign_bit(width: u32) -> u128 {
    1 << (width - 1)
}

/// The low `width` bits of `bits`, read as two's complement.
pub const fn signed(bits: u128, width: u32) -> i128 {
    ((bits << (128 - width)) as i128) >> (128 - width)
}

/// How many bits `value` needs.
pub const fn length(value: u128) -> u32 {
    128 - value.leading_zeros()
}

/// How a bit pattern is read as a number: `u32`, `i64` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub width: u32,
    pub signed: bool,
}

impl IntType {
    pub fn is_negative(self, bits: u128) -> bool {
        self.signed && bits & sign_bit(self.width) != 0
    }

    pub fn negate(self, bits: u128) -> u128 {
        bits.wrapping_neg() & mask(self.width)
    }

    /// The absolute value, which fits for `MIN` too.
    pub fn magnitude(self, bits: u128) -> u128 {
        if self.is_negative(bits) { self.negate(bits) } else { bits }
    }

    /// `n % d` by true division, with `MIN % -1 = 0`. `d` is not zero.
    pub fn remainder(self, n: u128, d: u128) -> u128 {
        let r = self.magnitude(n) % self.magnitude(d);
        if self.is_negative(n) { self.negate(r) } else { r }
    }

    /// `n / d` by true division, wrapping for `MIN / -1`. `d` is not zero.
    pub fn quotient(self, n: u128, d: u128) -> u128 {
        let q = self.magnitude(n) / self.magnitude(d);
        if self.is_negative(n) == self.is_negative(d) { q } else { self.negate(q) }
    }

    /// The number in decimal.
    pub fn show(self, bits: u128) -> String {
        let sign = if self.is_negative(bits) { "-" } else { "" };
        format!("{sign}{}", self.magnitude(bits))
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.width)
    }
}

/// The ten integer comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    Ult,
    Ule,
    Ugt,
    Uge,
    Slt,
    Sle,
    Sgt,
    Sge,
}

impl Cond {
    pub const ALL: [Self; 10] = [
        Self::Eq,
        Self::Ne,
        Self::Ult,
        Self::Ule,
        Self::Ugt,
        Self::Uge,
        Self::Slt,
        Self::Sle,
        Self::Sgt,
        Self::Sge,
    ];

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Slt | Self::Sle | Self::Sgt | Self::Sge)
    }

    /// The comparison that holds exactly when this one does not.
    pub fn complement(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Ult => Self::Uge,
            Self::Ule => Self::Ugt,
            Self::Ugt => Self::Ule,
            Self::Uge => Self::Ult,
            Self::Slt => Self::Sge,
            Self::Sle => Self::Sgt,
            Self::Sgt => Self::Sle,
            Self::Sge => Self::Slt,
        }
    }

    /// The comparison that says the same of the operands in the other order.
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Ult => Self::Ugt,
            Self::Ule => Self::Uge,
            Self::Ugt => Self::Ult,
            Self::Uge => Self::Ule,
            Self::Slt => Self::Sgt,
            Self::Sle => Self::Sge,
            Self::Sgt => Self::Slt,
            Self::Sge => Self::Sle,
        }
    }

    /// Whether the comparison holds for operands in the given order.
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Ult | Self::Slt => order.is_lt(),
            Self::Ule | Self::Sle => order.is_le(),
            Self::Ugt | Self::Sgt => order.is_gt(),
            Self::Uge | Self::Sge => order.is_ge(),
        }
    }

    pub fn holds(self, a: u128, b: u128, width: u32) -> bool {
        let flip = if self.is_signed() { sign_bit(width) } else { 0 };
        self.accepts((a ^ flip).cmp(&(b ^ flip)))
    }

    /// The operator as Rust writes it, without its signedness.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Ult | Self::Slt => "<",
            Self::Ule | Self::Sle => "<=",
            Self::Ugt | Self::Sgt => ">",
            Self::Uge | Self::Sge => ">=",
        }
    }

    /// Cranelift's name for the comparison.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}
