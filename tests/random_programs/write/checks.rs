//! The ways in which front ends make a divide total.

use super::flow::if_else;
use super::int::Int;
use super::writer::{Value, Writer};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A branch gives another result for a bad divisor.
    Skips,
    /// The same for -1 alone, after a trap for zero.
    SkipsMinusOne,
    /// A bad divisor is replaced by a select.
    Selects,
    /// The same by a branch.
    Replaces,
}

/// One front end's way. It writes the same instructions each time.
#[derive(Clone, Copy)]
pub struct Checks {
    pub ty: Int,
    pub style: Style,
    /// `&&` and `||` are branches.
    pub short_circuits: bool,
    /// What is compared with the divisor in place of zero.
    pub zero: Value,
    /// What a bad divisor is replaced by.
    pub one: Value,
    pub minus_one: Value,
    pub least: Value,
}

impl Checks {
    pub fn new(w: &Writer, ty: Int, styles: &[Style]) -> Self {
        let [zero, one, minus_one, least] =
            [0, 1, u128::MAX, 1 << (ty.width - 1)].map(|bits| w.constant(ty.width, bits));
        let (style, short_circuits) = (w.dice.pick(styles), w.dice.one_in(2));
        Self { ty, style, short_circuits, zero, one, minus_one, least }
    }

    pub fn any(w: &Writer, ty: Int) -> Self {
        Self::new(w, ty, &[Style::Skips, Style::SkipsMinusOne, Style::Selects, Style::Replaces])
    }

    /// `divide` gets the divisor.
    pub fn around(self, w: &Writer, n: Value, d: Value, divide: impl Fn(Value) -> Value) -> Value {
        match self.style {
            Style::Skips => if_else(w, self.is_bad(w, n, d), || n, || divide(d)),
            Style::SkipsMinusOne => {
                w.trap_when(equal(w, d, self.zero), true);
                if_else(w, equal(w, d, self.minus_one), || w.sub(self.zero, n), || divide(d))
            }
            Style::Selects => {
                let is_bad = self.is_bad(w, n, d);
                divide(w.emit(d.width, format!("select {is_bad}, {}, {d}", self.one)))
            }
            Style::Replaces => divide(if_else(w, self.is_bad(w, n, d), || self.one, || d)),
        }
    }

    fn is_bad(self, w: &Writer, n: Value, d: Value) -> Value {
        let is_zero = equal(w, d, self.zero);
        if !self.ty.signed {
            return is_zero;
        }
        let (is_least, is_minus_one) = (|| equal(w, n, self.least), || equal(w, d, self.minus_one));
        if !self.short_circuits {
            let overflows = w.emit(8, format!("band {}, {}", is_least(), is_minus_one()));
            return w.emit(8, format!("bor {is_zero}, {overflows}"));
        }
        let overflows = || {
            let first = is_least();
            if_else(w, first, is_minus_one, || first)
        };
        if_else(w, is_zero, || is_zero, overflows)
    }
}

fn equal(w: &Writer, a: Value, b: Value) -> Value {
    w.emit(8, format!("icmp eq {a}, {b}"))
}
