//! Every range operation against every pair of four-bit values, and at the edges of 128 bits.

use remopt_core::arith::bits::{Cond, IntType, mask, signed};
use remopt_core::arith::range::Range;

type Transfer = fn(Range, Range) -> Range;
type Concrete = fn(u128, u128, u32) -> Option<u128>;

fn int(width: u32, signed: bool) -> IntType {
    IntType { width, signed }
}

/// Zero stands for a range without values, so a wrong claim of one fails for any other value.
fn or_zero(like: Range, range: Option<Range>) -> Range {
    range.unwrap_or(Range::constant(like.width(), 0))
}

fn given<const COND: usize>(a: Range, b: Range) -> Range {
    or_zero(a, a.given(Cond::ALL[COND], b))
}

fn when<const COND: usize>(a: u128, b: u128, width: u32) -> Option<u128> {
    Cond::ALL[COND].holds(a, b, width).then_some(a)
}

const OPERATIONS: &[(&str, Transfer, Concrete)] = &[
    ("plus", Range::plus, |a, b, _| Some(a.wrapping_add(b))),
    ("minus", Range::minus, |a, b, _| Some(a.wrapping_sub(b))),
    ("times", Range::times, |a, b, _| Some(a.wrapping_mul(b))),
    ("and", Range::and, |a, b, _| Some(a & b)),
    ("or", Range::or, |a, b, _| Some(a | b)),
    ("xor", Range::xor, |a, b, _| Some(a ^ b)),
    ("union", Range::union, |a, b, _| Some(if (a ^ b) & 1 == 0 { a } else { b })),
    ("shl", Range::shift_left, |a, b, w| Some(a << (b % w as u128))),
    ("ushr", Range::shift_right, |a, b, w| Some(a >> (b % w as u128))),
    ("sshr", Range::shift_right_signed, |a, b, w| Some((signed(a, w) >> (b % w as u128)) as u128)),
    ("umin", |a, b| a.minimum(b, false), |a, b, _| Some(a.min(b))),
    ("umax", |a, b| a.maximum(b, false), |a, b, _| Some(a.max(b))),
    ("smin", |a, b| a.minimum(b, true), |a, b, w| Some(signed(a, w).min(signed(b, w)) as u128)),
    ("smax", |a, b| a.maximum(b, true), |a, b, w| Some(signed(a, w).max(signed(b, w)) as u128)),
    ("udiv", |a, b| a.quotient(b, false), |a, b, _| a.checked_div(b)),
    ("urem", |a, b| a.remainder(b, false), |a, b, _| a.checked_rem(b)),
    ("sdiv", |a, b| a.quotient(b, true), |a, b, w| (b != 0).then(|| int(w, true).quotient(a, b))),
    ("srem", |a, b| a.remainder(b, true), |a, b, w| (b != 0).then(|| int(w, true).remainder(a, b))),
    ("intersect", |a, b| or_zero(a, a.intersect(b)), |a, b, _| (a == b).then_some(a)),
    ("eq", given::<0>, when::<0>),
    ("ne", given::<1>, when::<1>),
    ("ult", given::<2>, when::<2>),
    ("ule", given::<3>, when::<3>),
    ("ugt", given::<4>, when::<4>),
    ("uge", given::<5>, when::<5>),
    ("slt", given::<6>, when::<6>),
    ("sle", given::<7>, when::<7>),
    ("sgt", given::<8>, when::<8>),
    ("sge", given::<9>, when::<9>),
    ("negate", |a, _| a.negate(), |a, _, _| Some(a.wrapping_neg())),
    ("complement", |a, _| a.complement(), |a, _, _| Some(!a)),
    ("abs", |a, _| a.abs(), |a, _, w| Some(signed(a, w).unsigned_abs())),
    ("truncate", |a, _| a.truncate(2).zero_extend(a.width()), |a, _, _| Some(a & 3)),
    ("extend", |a, _| a.truncate(3).sign_extend(a.width()), |a, _, _| Some(signed(a, 3) as u128)),
    (
        "concat",
        |a, b| a.truncate(2).concat(b.truncate(2)).zero_extend(a.width()),
        |a, b, _| Some(a & 3 | (b & 3) << 2),
    ),
];

fn assert_sound(width: u32, values: &[u128]) {
    let pairs =
        values.iter().flat_map(|&a| values.iter().filter(move |&&b| a <= b).map(move |&b| (a, b)));
    let ranges: Vec<(Range, Vec<u128>)> = pairs
        .map(|(a, b)| Range::constant(width, a).union(Range::constant(width, b)))
        .flat_map(|both| {
            let (unsigned, signed) = (both.unsigned(), both.signed());
            [
                both,
                Range::from_unsigned(width, unsigned.0, unsigned.1),
                Range::from_signed(width, signed.0, signed.1),
            ]
        })
        .collect::<std::collections::HashSet<_>>()
        .into_iter()
        .map(|range| {
            (range, values.iter().copied().filter(|&value| range.contains(value)).collect())
        })
        .collect();
    for (name, transfer, concrete) in OPERATIONS {
        for (left, lefts) in &ranges {
            for (right, rights) in &ranges {
                let range = transfer(*left, *right);
                for (&a, &b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
                    let holds = concrete(a, b, width)
                        .is_none_or(|result| range.contains(result & mask(width)));
                    assert!(
                        holds,
                        "{name}({a}, {b}) is outside {range:?}, from {left:?} and {right:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_operation_is_sound_at_four_bits() {
    assert_sound(4, &(0..16).collect::<Vec<_>>());
}

#[test]
fn every_operation_is_sound_at_the_edges_of_128_bits() {
    let top = 1 << 127;
    assert_sound(128, &[0, 1, 2, 127, 1 << 64, top - 1, top, top + 1, u128::MAX - 1, u128::MAX]);
}

#[test]
fn bounds_survive_arithmetic_that_cannot_wrap() {
    let constant = |value| Range::constant(32, value);
    let state = Range::full(32).remainder(constant(95), false);
    assert_eq!(state.times(constant(31)).plus(constant(27961)).unsigned(), (27961, 30875));
    assert_eq!(state.minus(constant(1)).signed(), (-1, 93));
    assert_eq!(state.minus(constant(1)).unsigned(), (0, u32::MAX.into()));
}
