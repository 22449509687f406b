//! The products of a quotient and its divisor, which may agree with `q·d` in their low bits alone.
//!
//! ```text
//! v2 = udiv.i64 v0, v1
//! v3 = imul v2, v1              ; all 64 bits
//! v4 = ireduce.i32 v2
//! v6 = imul v4, v5              ; 32 bits, where v1 is the extension of v5
//! v7 = band v2, 0xffffffff
//! v8 = imul v7, v1              ; 32 bits, or all if the quotient is known to fit
//! ```

use cranelift_codegen::ir::{Inst, Opcode, Value};

use super::divide::Divide;
use crate::facts::{Facts, Sum};
use crate::ir::insts::{definition, only_result, width};

/// How many operations deep a multiplier is read. This only bounds work.
const MAX_DEPTH: u32 = 4;
/// How many users of a quotient, and of each of its products, are tried. This only bounds work.
const MAX_USERS: usize = 8;
/// No limb is narrower, so a product that agrees in fewer bits does so by chance. The figure is a
/// judgement.
const MIN_BITS: u32 = 8;

pub(super) fn users(facts: &Facts<'_>, value: Value) -> impl Iterator<Item = Inst> {
    facts.users(value, MAX_USERS)
}

/// A value that is congruent to `sign·q·d` modulo `2^bits`, where `sign` is 1 or -1.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub value: Value,
    pub sign: u128,
    pub bits: u32,
    /// Its factor is the quotient itself, and no truncation of it.
    pub reads_quotient: bool,
}

pub(super) fn find(facts: &Facts<'_>, quotient: Divide) -> Vec<Product> {
    let results = |value: Value| users(facts, value).filter_map(|it| only_result(facts.func, it));
    let mut factors = vec![(quotient.result, quotient.ty.width)];
    // A mask is one instruction, and an extension of a reduction two.
    for factor in
        results(quotient.result).flat_map(|first| [first].into_iter().chain(results(first)))
    {
        let (whole, bits) = facts.low_bits_of(factor);
        let own = width(facts.func, factor);
        if whole == quotient.result && own <= quotient.ty.width && factors.len() < MAX_USERS {
            let loses_nothing =
                bits < own && !quotient.ty.signed && facts.quotient_fits(quotient.inst, bits);
            factors.push((factor, if loses_nothing { own } else { bits }));
        }
    }
    let of_factor = |(factor, bits): (Value, u32)| {
        results(factor).filter_map(move |value| {
            let (sign, bits) = multiplier(facts, quotient, factor, value, bits)?;
            Some(Product { value, sign, bits, reads_quotient: factor == quotient.result })
        })
    };
    factors.into_iter().flat_map(of_factor).collect()
}

/// The sign, and the most bits up to `bits`, for which `product` is congruent to `sign·factor·d`.
fn multiplier(
    facts: &Facts<'_>,
    Divide { divisor, .. }: Divide,
    factor: Value,
    product: Value,
    bits: u32,
) -> Option<(u128, u32)> {
    let (opcode, [a, b]) = definition(facts.func, product)?;
    let (other, mut multiplier) = (if a == factor { b } else { a }, Sum::zero(bits));
    match opcode {
        Opcode::Imul if facts.same(other, divisor) => return Some((1, bits)),
        Opcode::Imul => facts.accumulate(&mut multiplier, other, 1, MAX_DEPTH, &|_| true),
        Opcode::Ishl if a == factor => multiplier.add_constant(1 << facts.shift_amount(a, b)?, 1),
        _ => return None,
    }
    let agreement = |sign: u128| {
        let mut rest = multiplier.clone();
        facts.accumulate(&mut rest, divisor, sign.wrapping_neg(), MAX_DEPTH, &|_| true);
        rest.terms.is_empty().then_some((sign, rest.offset.trailing_zeros().min(bits)))
    };
    let best = [u128::MAX, 1].into_iter().filter_map(agreement).max_by_key(|&(_, bits)| bits);
    best.filter(|&(_, bits)| bits >= MIN_BITS)
}
