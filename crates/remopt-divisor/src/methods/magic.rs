//! The quotient as a high multiply and a shift, in lanes of `W` bits.
//!
//! Let `2^s < d < 2^(s+1)` and `m = 2^(W+s)`. Rounded up, `c = ceil(m / d)` fits `W` bits, and
//! `c·d = m + e` with `0 < e < d`. Then `c·n / m = n/d + e·n / (d·m)`.
//!
//! **Unsigned.** If `e <= 2^s`, the excess is under `1/d`, and the floor is the quotient. Otherwise
//! `c - 1` falls short by `d - e < 2^s`, so `(c - 1)·x / m` is below `x/d` by less than `1/d`. Its floor is
//! the quotient of `n` when `x = n + 1`, and also for any other `x` of that quotient that is no multiple
//! of `d`. For even `d`, `n | 1` is one. Or the increment may saturate, because `2^W - 1` is no
//! multiple: if it were, `d - e` would be `m mod d = 2^s`.
//!
//! **Signed.** Now `|n| <= 2^(W-1)`, so the excess is always under `1/d` in size. It has the sign of
//! `n`, so a negative floor is one below the truncated quotient. A negative divisor negates `c`. As a
//! signed lane, `±c` reads `2^W` too low or too high, which adding or subtracting `n` makes good. That step
//! is saved where `m / 2` serves for `m`, which is when its own `e` is under `2^s`.

use core::hint::select_unpredictable;

use crate::element::Element;
use crate::lanes::{Lanes, MulHigh};
use crate::loops::{Loops, Slices};
use crate::methods::power_of_two;

/// What happens around the multiply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// A power of two. The multiplier holds only the divisor's sign.
    Shift,
    Multiply,
    /// Unsigned, rounded down, of `n + 1`. Signed, with `n` added to the product.
    Add,
    /// Unsigned, rounded down, of `n | 1`. Signed, with `n` subtracted from the product.
    Adjust,
}

#[derive(Clone, Copy)]
pub(crate) struct Magic {
    pub(crate) multiplier: u64,
    pub(crate) shift: u8,
    pub(crate) form: Form,
}

impl Magic {
    /// `divisor` is not zero, and is extended to 64 bits by its sign if it is `signed`.
    #[inline]
    pub(crate) const fn new(divisor: u64, signed: bool, width: u32) -> Self {
        let negative = signed && (divisor as i64) < 0;
        let d = if negative { divisor.wrapping_neg() } else { divisor };
        let s = d.ilog2();
        if d.is_power_of_two() {
            let multiplier = if negative { u64::MAX } else { 0 };
            return Self { multiplier, shift: s as u8, form: Form::Shift };
        }
        let m = 1u128 << (width + s);
        let c = 1 + if width <= 32 { m as u64 / d } else { (m / d as u128) as u64 };
        let e = c.wrapping_mul(d).wrapping_sub(m as u64);
        let halved_e = if c.is_multiple_of(2) { e / 2 } else { e.midpoint(d) };
        let (c, shift, form) = match signed {
            false if e <= 1 << s => (c, s, Form::Multiply),
            false if d.is_multiple_of(2) => (c - 1, s, Form::Adjust),
            false => (c - 1, s, Form::Add),
            true if halved_e < 1 << s => (c.div_ceil(2), s - 1, Form::Multiply),
            true if negative => (c, s, Form::Adjust),
            true => (c, s, Form::Add),
        };
        Self { multiplier: if negative { c.wrapping_neg() } else { c }, shift: shift as u8, form }
    }

    #[inline(always)]
    fn quotient<T: Element, V: MulHigh>(self, n: V) -> V {
        let (c, s) = (n.splat(self.multiplier), u32::from(self.shift));
        match (T::SIGNED, self.form) {
            (_, Form::Shift) => power_of_two::quotient::<T, V>(n, s, self.multiplier),
            (false, Form::Multiply) => n.mul_high(c).shr(s),
            (false, Form::Add) => n.saturating_increment().mul_high(c).shr(s),
            (false, Form::Adjust) => n.or(n.splat(1)).mul_high(c).shr(s),
            (true, Form::Multiply) => truncate(n.mul_high_signed(c), s),
            (true, Form::Add) => truncate(n.mul_high_signed(c).add(n), s),
            (true, Form::Adjust) => truncate(n.mul_high_signed(c).sub(n), s),
        }
    }

    #[inline(always)]
    fn remainder<T: Element, V: MulHigh>(self, n: V, d: T) -> V {
        match self.form {
            Form::Shift => power_of_two::remainder::<T, V>(n, self.shift.into()),
            _ => n.sub(self.quotient::<T, V>(n).mul(n.splat(d.to_u64()))),
        }
    }

    /// The quotient of one 64-bit value by the divisor's magnitude, for which `self` was made.
    ///
    /// Only powers of two take a branch. LLVM moves the selects out of a loop with one divisor, and
    /// in a loop over many they cannot be mispredicted.
    #[inline(always)]
    pub(crate) fn single_quotient<T: Element>(self, n: u64) -> u64 {
        let (c, s) = (self.multiplier, u32::from(self.shift));
        let as_it_is = self.form == Form::Multiply;
        if self.form == Form::Shift {
            power_of_two::quotient::<T, _>(n, s, 0)
        } else if T::SIGNED {
            n.mul_high_signed(c)
                .add(select_unpredictable(as_it_is, 0, n))
                .shr_signed(s)
                .sub(n.signs())
        } else {
            select_unpredictable(as_it_is, n, n.saturating_increment()).mul_high(c).shr(s)
        }
    }

    #[inline(always)]
    pub(crate) fn single_remainder<T: Element>(self, n: u64, magnitude: u64) -> u64 {
        match self.form {
            Form::Shift => power_of_two::remainder::<T, _>(n, self.shift.into()),
            _ => n.sub(self.single_quotient::<T>(n).mul(magnitude)),
        }
    }
}

#[inline(always)]
fn truncate<V: Lanes>(product: V, s: u32) -> V {
    product.shr_signed(s).sub(product.signs())
}

/// Writes the remainders or the quotients, with a loop of its own for each form.
#[inline]
pub(crate) fn divide<const REMAINDERS: bool, T, L>(loops: L, d: T, slices: Slices<'_, T>)
where
    T: Element,
    L: Loops<T, Lanes: MulHigh>,
{
    let magic = Magic::new(d.to_u64(), T::SIGNED, L::Lanes::BITS);
    macro_rules! with_form {
        ($form:expr) => {
            loops.map(
                slices,
                #[inline(always)]
                move |n| match REMAINDERS {
                    true => Magic { form: $form, ..magic }.remainder(n, d),
                    false => Magic { form: $form, ..magic }.quotient::<T, _>(n),
                },
            )
        };
    }
    match magic.form {
        Form::Shift => with_form!(Form::Shift),
        Form::Multiply => with_form!(Form::Multiply),
        Form::Add => with_form!(Form::Add),
        Form::Adjust => with_form!(Form::Adjust),
    }
}
