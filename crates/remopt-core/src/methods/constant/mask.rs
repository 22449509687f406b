//! `d = 2^k`. The low `k` bits of `n` are `n mod d`, which is the remainder when `n >= 0`.
//!
//! A negative `n` rounds toward zero if `d - 1` is added first, so the remainder is
//! `n - ((n + bias) & -d)`. A test needs no rounding. The remainder is zero when the low bits are;
//! it is `r > 0` when the sign is clear and they are `r`; and `-r` when it is set and they are `d - r`.
//!
//! An arithmetic shift rounds down. To round up, take `-n`, whose half `(n >> 1) - n` cannot wrap.

use crate::arith::bits::{Cond, sign_bit};
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Pace, Problem};
use crate::recipe::{Binary, Builder, Reg, Shift};

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.d.is_power_of_two(), Decline::NotPowerOfTwo)?;
    let d = problem.d;
    if problem.floored || problem.non_positive {
        require(d > 1, Decline::DivisorTooSmall)?;
        return Ok(vec![rounded(problem)]);
    }
    // A narrow quotient with its remainder takes the fewest steps at its own width. Any other
    // result is computed in at least 32 bits, so that the next site need not extend it.
    let is_pair = problem.goal == Goal::Quotient && !problem.quotient_alone;
    let width = if is_pair { problem.width } else { problem.width.max(32) };
    let (mut builder, n) = problem.start(width);
    if !problem.is_signed() {
        let low = builder.with_constant(Binary::And, n, d - 1);
        let quotient = Some(builder.shift(Shift::Right, n, d.ilog2()));
        return Ok(vec![Draft { quotient, ..Draft::new(builder, Answer::Remainder(low)) }]);
    }
    let sign = sign_bit(width);
    let (kept, interval) = match problem.goal {
        Goal::Zero => (d - 1, (0, 0)),
        Goal::Positive(low, high) => (sign | (d - 1), (low, high)),
        Goal::Negative(low, high) => (sign | (d - 1), (sign | (d - high), sign | (d - low))),
        _ => {
            // Nothing here needs the upper bits, so extending a narrow numerator would only add a step.
            let (builder, n) = problem.start(problem.width);
            let shifted = (width <= 64).then(|| signed(builder.clone(), n, d, bias_by_shifts));
            // The select saves a cycle. Where nothing waits for the result, it measures up to 12%
            // behind the shifts.
            let may_lose = problem.pace == Pace::Throughput;
            let selected = (shifted.is_none() || !may_lose)
                .then(|| signed(builder, n, d, bias_by_select).labelled("select"));
            return Ok(shifted.into_iter().chain(selected).collect());
        }
    };
    let bits = builder.with_constant(Binary::And, n, kept);
    let test = builder.within(bits, interval, problem.inverted);
    Ok(vec![Draft::new(builder, Answer::Test(test))])
}

fn rounded(problem: &Problem) -> Draft {
    let ((mut builder, n), k) = (problem.start(problem.width), problem.d.ilog2());
    let (r, q) = if problem.non_positive {
        let (negated, half) = (builder.negate(n), builder.shift(Shift::RightSigned, n, 1));
        let low = builder.with_constant(Binary::And, negated, problem.d - 1);
        let negated_half = builder.sub(half, n);
        let floor = builder.shift(Shift::RightSigned, negated_half, k - 1);
        (builder.negate(low), builder.negate(floor))
    } else {
        let low = builder.with_constant(Binary::And, n, problem.d - 1);
        (low, builder.shift(Shift::RightSigned, n, k))
    };
    Draft { quotient: Some(q), ..Draft::new(builder, Answer::Remainder(r)) }.labelled("floored")
}

fn signed(
    mut builder: Builder,
    n: Reg,
    d: u128,
    add_bias: fn(&mut Builder, Reg, u128) -> Reg,
) -> Draft {
    let biased = add_bias(&mut builder, n, d);
    let multiple = builder.with_constant(Binary::And, biased, d.wrapping_neg());
    let remainder = builder.sub(n, multiple);
    let quotient = Some(builder.shift(Shift::RightSigned, biased, d.ilog2()));
    Draft { quotient, ..Draft::new(builder, Answer::Remainder(remainder)) }
}

fn bias_by_shifts(builder: &mut Builder, n: Reg, d: u128) -> Reg {
    let k = d.ilog2();
    let signs = builder.shift(Shift::RightSigned, n, k - 1);
    let bias = builder.shift(Shift::Right, signs, builder.width(n) - k);
    builder.add(n, bias)
}

fn bias_by_select(builder: &mut Builder, n: Reg, d: u128) -> Reg {
    let raised = builder.with_constant(Binary::Add, n, d - 1);
    let negative = builder.compare_with(Cond::Slt, n, 0);
    builder.select(negative, raised, n)
}
