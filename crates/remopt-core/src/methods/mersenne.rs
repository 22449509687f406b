//! `d = 2^j - 1`: the remainder is the top `j` bits of the fraction, so one multiply is enough.
//!
//! Those bits are the floor of `f·2^j / m = s + s/d + t`, where `t = E·2^j / (d·m)`. If
//! `|E|·2^j < m` then `|t| < 1/d`. For `n >= 0` the floor is then `s = r`; a fraction that was
//! rounded down has `t < 0` only when `s >= 1`, which `s/d` absorbs. For `n < 0`, `t < 0` and
//! `1 <= s <= d`, so the floor is again `s`, which is `r + d`.

use super::direct::subtract_if_negative;
use super::{Answer, Decline, Draft, require};
use crate::bits;
use crate::fraction::{self, Fraction};
use crate::problem::Problem;
use crate::recipe::Shift;

pub(super) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    let j = bits::length(problem.d);
    require(problem.d == bits::mask(j), Decline::NotMersenne)?;
    fraction::offer_each(
        problem,
        |Fraction { mut builder, value, bits, error, sign, label, .. }| {
            fraction::require_below(error, 1 << (bits - j), bits)?;
            let top = builder.shift(Shift::Right, value, bits - j);
            let remainder = subtract_if_negative(problem, &mut builder, top, problem.d, sign);
            Ok(vec![Draft::new(builder, Answer::Remainder(remainder)).labelled(&label)])
        },
    )
}
