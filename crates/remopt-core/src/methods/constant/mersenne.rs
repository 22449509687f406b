//! `d = 2^j - 1`: the remainder is the top `j` bits of the fraction, so one multiply is enough.
//!
//! Those bits are the floor of `f·2^j / m = s + s/d + t`, where `t = E·2^j / (d·m)`. If
//! `|E|·2^j < m` then `|t| < 1/d`. For `n >= 0` the floor is then `s = r`; a fraction that was
//! rounded down has `t < 0` only when `s >= 1`, which `s/d` absorbs. For `n < 0`, `t < 0` and
//! `1 <= s <= d`, so the floor is again `s`, which is `r + d`.

use crate::arith::bits;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::methods::fraction::{self, Fraction};
use crate::question::Problem;
use crate::recipe::Shift;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let j = bits::length(problem.d);
    require(problem.d == bits::mask(j), Decline::NotMersenne)?;
    fraction::offer_each(problem, |fraction| {
        let Fraction { value, bits, error, quotient, .. } = fraction;
        fraction::require_below(error, 1 << (bits - j), bits)?;
        let mut builder = fraction.builder.clone();
        let top = builder.shift(Shift::Right, value, bits - j);
        let remainder = fraction.give_sign(problem, &mut builder, top, problem.d);
        let draft = Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) };
        Ok(vec![draft.labelled(&fraction.label)])
    })
}
