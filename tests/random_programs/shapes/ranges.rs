//! Numerators that a branch, a `select` or a trap bounds.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{branch, edge, if_else};
use crate::random_programs::write::int::{Int, mask};
use crate::random_programs::write::writer::{Value, Writer};

/// A numerator, a divisor, and a bound on the first that makes the site cheap.
struct Bounded {
    ty: Int,
    x: Value,
    d: u128,
    bound: u128,
}

impl Bounded {
    fn new(w: &Writer) -> Self {
        let ty = Int { width: w.dice.pick(&[16, 32, 32, 64, 64, 128]), signed: w.dice.one_in(2) };
        let d = w.dice.modulus(mask(ty.width.min(64) / 2 - 2));
        let half = 1 << (ty.width / 2 - 1);
        let bound = w.dice.pick(&[d, d + 1, 2 * d, 2 * d + 1, 3 * d, half, 2 * half]);
        Self { ty, x: w.arguments::<1>(ty.width)[0], d, bound }
    }

    fn site(&self, w: &Writer, n: Value) -> Value {
        let Self { ty, d, bound, .. } = *self;
        let result = if w.dice.one_in(4) { w.div(ty, n, d) } else { w.rem(ty, n, d) };
        w.aim(result, Claim::AtMost(bound - 1), &[1, 2, 3, 4, 5, 6])
    }

    /// A condition that is `holds` where `0 <= x < bound`. The first three misses are here.
    fn guard(&self, w: &Writer, holds: bool, miss: usize) -> Value {
        let Self { ty, x, bound, .. } = *self;
        let polarity = |cond: IntCC| if holds { cond } else { cond.complement() };
        let (below, signed_below) = (polarity(IntCC::UnsignedLessThan), IntCC::SignedLessThan);
        let both_ends = |joins_both: bool| {
            let low = w.compare(polarity(IntCC::SignedGreaterThanOrEqual), x, 0);
            let high = w.compare(polarity(signed_below), x, bound);
            w.op(if joins_both == holds { "band" } else { "bor" }, low, high)
        };
        match (miss, w.dice.below(5)) {
            (1, _) => w.test(polarity(signed_below), x, bound),
            (2, _) => w.test(below, w.resize(false, x, ty.width / 2), bound),
            (3, _) => both_ends(false),
            (_, 0) => both_ends(true),
            (_, 1) => w.test(polarity(IntCC::UnsignedLessThanOrEqual), x, bound - 1),
            (_, 2) => w.test(below, w.sub(x, 1), bound - 1),
            _ => w.test(below, x, bound),
        }
    }
}

pub fn behind_a_branch(w: &Writer) -> Value {
    let (case, miss, holds) = (Bounded::new(w), w.miss(7), w.dice.one_in(2));
    let (inside, outside, join) = (w.block(), w.block(), w.block());
    let (yes, no) = match miss {
        4 => (outside, inside),
        5 => (inside, inside),
        _ => (inside, outside),
    };
    let (yes, no) = if holds { (yes, no) } else { (no, yes) };
    w.line(format!("brif {}, {yes}, {no}", case.guard(w, holds, miss)));
    w.label(outside, &[]);
    let other = edge(join, &[case.x]);
    w.line(match miss {
        6 => format!("brif {}, {inside}, {other}", w.input(8)),
        _ => format!("jump {other}"),
    });
    w.label(inside, &[]);
    w.line(format!("jump {join}({})", case.site(w, case.x)));
    let merged = w.label(join, &[case.ty.width])[0];
    if miss != 7 {
        return merged;
    }
    w.add(merged, w.aim(w.rem(case.ty, case.x, case.d), Claim::AtMost(case.bound - 1), &[7]))
}

pub fn clamped_by_a_select(w: &Writer) -> Value {
    let (case, miss, holds) = (Bounded::new(w), w.miss(5), w.dice.one_in(2));
    let other = match miss {
        4 => w.arguments::<1>(case.ty.width)[0],
        _ => w.constant(case.ty.width, case.bound - 1),
    };
    let (a, b) = if holds != (miss == 5) { (case.x, other) } else { (other, case.x) };
    case.site(w, w.select(case.guard(w, holds, miss), a, b))
}

/// The condition says nothing about the site, unless the `select` is its only use.
pub fn chosen_by_a_select(w: &Writer) -> Value {
    let (case, miss) = (Bounded::new(w), w.miss(4));
    let result = w.aim(w.rem(case.ty, case.x, case.d), Claim::Replaced, &[]);
    if miss == 4 {
        w.record(result);
    }
    w.select(case.guard(w, true, miss), result, 0)
}

pub fn behind_a_trap(w: &Writer) -> Value {
    let (case, miss, holds) = (Bounded::new(w), w.miss(6), w.dice.one_in(2));
    let check = || w.trap_when(case.guard(w, holds, miss), holds == (miss == 4));
    match miss {
        5 => {
            let early = case.site(w, case.x);
            let late = || {
                check();
                case.site(w, case.x)
            };
            return if_else(w, w.input(8), late, || early);
        }
        6 => {
            let only_here = || {
                check();
                case.x
            };
            if_else(w, w.input(8), only_here, || case.x);
        }
        _ => check(),
    }
    case.site(w, case.x)
}

/// The default edge of a table takes every other index, and may share its block with an entry.
pub fn behind_a_table(w: &Writer) -> Value {
    let ([x], miss) = (w.arguments(32), w.miss(1));
    let (inside, join) = (w.block(), w.block());
    let (entry, other) = (edge(inside, &[]), edge(join, &[x]));
    let default = if miss == 1 { &entry } else { &other };
    w.line(format!("br_table {x}, {default}, [{entry}, {other}, {entry}, {entry}, {entry}]"));
    w.label(inside, &[]);
    let result = w.aim(w.rem(w.dice.int(&[32]), x, w.dice.within(3..7)), Claim::Replaced, &[]);
    w.line(format!("jump {join}({result})"));
    w.label(join, &[32])[0]
}

/// `x < d`, with both known only at run time.
pub fn below_the_divisor(w: &Writer) -> Value {
    let (ty, miss) = (Int::unsigned(w.dice.pick(&[8, 16, 32, 64])), w.miss(4));
    let [x, d, other] = w.arguments(ty.width);
    let comparison = match miss {
        1 => (ty.at_most(), x, d),
        2 => (IntCC::SignedLessThan, x, d),
        3 => (ty.less(), x, other),
        _ => (ty.less(), x, d),
    };
    let (inside, join) = (w.block(), w.block());
    branch(w, comparison, &edge(inside, &[]), &edge(join, &[x]));
    w.label(inside, &[]);
    let n = if w.dice.one_in(3) { x } else { w.add(x, 1) };
    let ty = if miss == 4 { ty.other_sign() } else { ty };
    let result = w.aim(w.rem(ty, n, d), Claim::Ring, &[1, 2, 3, 4]);
    w.line(format!("jump {join}({result})"));
    w.label(join, &[ty.width])[0]
}
