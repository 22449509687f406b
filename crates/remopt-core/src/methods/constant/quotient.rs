//! The classic form, the paper's Algorithm 1: find `q` by a multiply, then take `n - q·d`.
//!
//! With `c·d = 2^s + e`, `c·n / 2^s = n/d + e·n / (d·2^s)`. The last term cannot carry `n/d` past
//! the next integer if `e·|n| < 2^s`. So the floor is `q` for `n >= 0`, and `q - 1` for `n < 0`, where
//! equality is allowed too. It is enough to check the last `|n|` whose remainder is `d - 1`, since
//! those after it are at most twice as large and have twice the room.
//!
//! The least such `c` can need one bit more than the word. There are three ways round that:
//!
//! - An even `d` first shifts its factors of two out of `n`, which frees the bit.
//! - The fix-up multiplies by the low word of `c` and adds `n`, halving so that nothing overflows.
//! - Rounding down takes `c·d = 2^s - e`. Then `c·(n + 1) / 2^s` falls short of `(n + 1)/d` by
//!   `e·(n + 1) / (d·2^s)`, which is above 0 and at most `1/d` if `e·(n + 1) <= 2^s`.
//!
//! For `n < 0` the floor is also `ceil(n / d) - 1`, and for `n >= 0` that of `n - 1` is. So with the
//! numerator stepped down where it is not negative, rounding up needs no correction.

use crate::arith::bits::{self, mask};
use crate::arith::modular::reciprocal;
use crate::methods::decline::{Decline, require};
use crate::methods::draft::{Answer, Draft};
use crate::question::{Goal, Problem};
use crate::recipe::shift_add::{Product, products};
use crate::recipe::{Binary, Builder, Reg, Shift};

/// A recipe up to the floor of `c·n / 2^s`.
struct Floor {
    builder: Builder,
    value: Reg,
    label: &'static str,
    textbook: bool,
    fixed_up: bool,
}

pub(crate) fn offer(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(!problem.d.is_power_of_two(), Decline::PowerOfTwo)?;
    if problem.floored || problem.non_positive {
        return rounded_up(problem);
    }
    if let Some(folded) = problem.folded() {
        let of_both_words = |draft: Draft| Draft { quotient: None, ..draft }.tuned("folded", true);
        return Ok(offer(&folded)?.into_iter().map(of_both_words).collect());
    }
    let word = problem.word();
    require(word <= 64, Decline::NumeratorTooLarge)?;
    let classic = high_product(problem, word);
    let avoids_fix_up = classic.fixed_up && !problem.is_signed();
    let floors = [
        low_product(problem),
        Some(classic),
        (word == 32).then(|| high_product(problem, 64)),
        avoids_fix_up.then(|| shifted_first(problem)).flatten(),
        avoids_fix_up.then(|| rounded_down(problem)).flatten(),
    ];
    let mut drafts = Vec::new();
    let products = match problem.quotient_alone {
        true => vec![Product::Multiply(problem.d)],
        false => products(problem.d, word),
    };
    for product in products {
        let signs: &[Sign] = match product {
            _ if !problem.is_signed() || problem.goal == Goal::Quotient => &[Sign::OfNumerator],
            Product::Multiply(_) => &[Sign::OfNumerator, Sign::Early],
            Product::Shifts { .. } => &[Sign::Negated],
        };
        for floor in floors.iter().flatten() {
            drafts.extend(signs.iter().map(|&sign| remainder(problem, floor, &product, sign)));
        }
    }
    Ok(drafts)
}

fn rounded_up(problem: &Problem) -> Result<Vec<Draft>, Decline> {
    require(problem.non_positive, Decline::Signed)?;
    let (stepped, width) = (problem.stepped_down(), problem.width);
    require(stepped.word() <= 64, Decline::NumeratorTooLarge)?;
    let draft = |Floor { mut builder, value, label, .. }: Floor| {
        let (floor, n) =
            (builder.resize(value, width, true), problem.numerator(&mut builder, width));
        let multiple = builder.with_constant(Binary::Mul, floor, problem.d);
        let lowered = builder.with_constant(Binary::Sub, n, problem.d);
        let r = builder.sub(lowered, multiple);
        let negated = builder.with_constant(Binary::Xor, floor, u128::MAX);
        let quotient = Some(builder.negate(negated));
        let draft = Draft { quotient, ..Draft::new(builder, Answer::Remainder(r)) };
        draft.labelled(label).labelled("stepped down")
    };
    Ok(low_product(&stepped).into_iter().chain([high_product(&stepped, 64)]).map(draft).collect())
}

/// What Cranelift's own optimiser emits for a divisor that is not a power of two.
pub(crate) fn as_cranelift(problem: &Problem) -> Draft {
    remainder(
        problem,
        &high_product(problem, problem.width),
        &Product::Multiply(problem.d),
        Sign::OfFloor,
    )
}

/// How a negative numerator's floor becomes its quotient.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    /// Add the floor's sign bit, which waits for the multiply.
    OfFloor,
    OfNumerator,
    /// Subtract the floor from the sign mask. That gives `-q`, whose multiples a `lea` can add.
    Negated,
    /// Subtract `d` from `n` in place of adding 1, which is off the critical path altogether.
    Early,
}

fn remainder(problem: &Problem, floor: &Floor, product: &Product, sign: Sign) -> Draft {
    let mut builder = floor.builder.clone();
    // A quotient that stays as wide as its product needs no extension at the next site.
    let word =
        problem.word().max(if problem.quotient_alone { builder.width(floor.value) } else { 0 });
    let mut n = problem.numerator(&mut builder, word);
    let mut q = builder.resize(floor.value, word, problem.is_signed());
    match sign {
        _ if !problem.is_signed() => {}
        Sign::Early => n = problem.less_if_negative(&mut builder, n, problem.d, None),
        Sign::Negated => {
            let mask = builder.sign_mask(n);
            q = builder.sub(mask, q);
        }
        Sign::OfFloor | Sign::OfNumerator => {
            let negative =
                builder.shift(Shift::Right, if sign == Sign::OfFloor { q } else { n }, word - 1);
            q = builder.add(negative, q);
        }
    }
    let r = product.accumulate(&mut builder, n, q, sign != Sign::Negated);
    let quotient = matches!(sign, Sign::OfFloor | Sign::OfNumerator).then_some(q);
    Draft { quotient, ..Draft::new(builder, Answer::Remainder(r)) }
        .labelled(floor.label)
        .textbook_if(floor.textbook)
        .tuned("early sign", sign == Sign::Early)
        .tuned("negated", sign == Sign::Negated)
        .tuned("shift-add", !product.is_multiply())
}

/// The least `s` from `from` on, with its `c`, that is exact for numerators in `-below..=above`.
fn least_shift(d: u128, above: u128, below: u128, from: u32) -> Option<(u32, u128)> {
    let hardest = |most: u128| most.checked_sub((most + 1) % d).unwrap_or(most);
    let (above, below) = (hardest(above), hardest(below));
    let exact = |&(s, (_, e)): &(u32, (u128, u128))| {
        e.saturating_mul(above) < 1 << s && e.saturating_mul(below) <= 1 << s
    };
    (from..128).map(|s| (s, reciprocal(d, s))).find(exact).map(|(s, (c, _))| (s, c))
}

/// The whole product fits a register, so a low multiply and one shift do.
fn low_product(problem: &Problem) -> Option<Floor> {
    let signed = problem.is_signed();
    let (s, c) =
        least_shift(problem.d, problem.above, problem.below, bits::length(problem.largest()) - 1)?;
    let needed = bits::length(c.checked_mul(problem.largest())?) + u32::from(signed);
    let word = [32, 64].into_iter().find(|&word| needed <= word && s < word)?;
    let (mut builder, n) = problem.start(word);
    let product = builder.with_constant(Binary::Mul, n, c);
    let value = builder.shift(if signed { Shift::RightSigned } else { Shift::Right }, product, s);
    Some(Floor { builder, value, label: "", textbook: true, fixed_up: false })
}

/// A high multiply in `word` bits, with the fix-up where `c` needs it.
fn high_product(problem: &Problem, word: u32) -> Floor {
    let d = problem.d;
    // No shift below 128 is exact only for some unsigned d above 2^63, and then 128 is.
    let (s, c) =
        least_shift(d, problem.above, problem.below, word).unwrap_or((128, u128::MAX / d + 1));
    let (mut builder, n) = problem.start(word);
    let fix_up = c > mask(word - u32::from(problem.is_signed()));
    let value = if problem.is_signed() {
        let high = builder.with_constant(Binary::MulHighSigned, n, c);
        let high = if fix_up { builder.add(high, n) } else { high };
        builder.shift(Shift::RightSigned, high, s - word)
    } else if fix_up {
        let high = builder.with_constant(Binary::MulHigh, n, c);
        let gap = builder.sub(n, high);
        let half = builder.shift(Shift::Right, gap, 1);
        let mean = builder.add(half, high);
        builder.shift(Shift::Right, mean, s - word - 1)
    } else {
        let high = builder.with_constant(Binary::MulHigh, n, c);
        builder.shift(Shift::Right, high, s - word)
    };
    let label = match (fix_up, word > problem.word()) {
        (true, _) => "fix-up",
        (false, true) => "widened high multiply",
        (false, false) => "high multiply",
    };
    Floor { builder, value, label, textbook: word == problem.word(), fixed_up: fix_up }
}

/// `floor(n / d) = floor((n >> k) / d0)` for `d = d0·2^k`.
fn shifted_first(problem: &Problem) -> Option<Floor> {
    let (k, word) = (problem.d.trailing_zeros(), problem.word());
    let (s, c) = least_shift(problem.d >> k, problem.above >> k, 0, word)
        .filter(|&(_, c)| k > 0 && c <= mask(word))?;
    let (mut builder, n) = problem.start(word);
    let shifted = builder.shift(Shift::Right, n, k);
    let high = builder.with_constant(Binary::MulHigh, shifted, c);
    let value = builder.shift(Shift::Right, high, s - word);
    Some(Floor { builder, value, label: "shift first", textbook: true, fixed_up: false })
}

/// `(c·n + c) >> s` in twice the word, where `n + 1` cannot overflow.
fn rounded_down(problem: &Problem) -> Option<Floor> {
    let (d, word) = (problem.d, problem.word());
    let s = (word..2 * word).find(|&s| ((1 << s) % d) * (problem.above + 1) <= 1 << s)?;
    let c = Some((1 << s) / d).filter(|&c| c <= mask(word))?;
    let (mut builder, n) = problem.start(64);
    let product =
        builder.with_constant(if word == 64 { Binary::MulWide } else { Binary::Mul }, n, c);
    let sum = builder.with_constant(Binary::Add, product, c);
    let (top, shift) = if word == 64 { (builder.split(sum).1, s - 64) } else { (sum, s) };
    let value = builder.shift(Shift::Right, top, shift);
    Some(Floor { builder, value, label: "rounded down", textbook: false, fixed_up: false })
}
