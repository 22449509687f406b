//! A test on a 64-bit numerator from the few bits of its fraction that one high multiply yields.
//!
//! Take the greatest `s` for which `c = ceil(2^F / d)` fits a word, with `F = 64 + s` and
//! `c·d = 2^F + e`. The fraction `f = c·n mod 2^F` has `f·d = r·2^F + e·n`, and its top `s` bits `g`
//! are the low bits of `umulhi(c, n)`. They cannot tell all remainders apart, but often they can
//! tell those below `k` from the rest. With `T = floor(k·2^s / d)`:
//!
//! - `r >= k` gives `f >= k·2^F / d >= T·2^64`, so `g >= T`.
//! - `r < k` gives `f·d <= (k - 1)·2^F + e·N`, so `g < T` if `e·N < (T·d - (k - 1)·2^s)·2^64`.
//!
//! That condition also keeps `e·N` below `2^F`, and `T` above zero. So a negative numerator fails
//! the test once its `g` is masked to zero.

use crate::arith::bits::mask;
use crate::arith::modular::reciprocal;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::methods::fraction::require_below;
use crate::question::{Goal, Problem};
use crate::recipe::Binary;

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.is_test(), Decline::NotATest)?;
    require(!problem.d.is_power_of_two(), Decline::PowerOfTwo)?;
    require(problem.word() == 64 && problem.d >> 64 == 0, Decline::NotOneWord)?;
    let Goal::Positive(low, high) = problem.goal else { return Err(Decline::NotPositive) };
    let (d, s) = (problem.d, problem.d.ilog2());
    let (c, e) = reciprocal(d, 64 + s);
    let threshold = |k: u128| {
        let t = (k << s) / d;
        let room = (t * d).saturating_sub((k - 1) << s) << 64;
        require_below(e * problem.above, room, 64 + s).map(|()| t)
    };
    let interval =
        (threshold(low)?, if high + 1 == d { mask(64) } else { threshold(high + 1)? - 1 });

    let (mut builder, n) = problem.start(64);
    let c = builder.constant(64, c);
    let product = builder.binary(Binary::MulHigh, c, n);
    let mut top = builder.with_constant(Binary::And, product, mask(s));
    if problem.is_signed() {
        let sign = problem.sign_mask(&mut builder, 64);
        top = builder.binary(Binary::AndNot, top, sign);
    }
    let test = builder.within(top, interval, problem.inverted);
    Ok(vec![Draft::new(builder, Answer::Test(test))])
}
