//! Divisions that are left to Cranelift before anything is learnt or planned for them.
//!
//! ```text
//! v3 = imul (v0 / 7), 7
//! v4 = isub v0, v3              ; one instruction, if v3 has another use
//!
//! v7 = sdiv (v6 - v5), 24       ; the length of a vector, from two pointers
//! ```
//!
//! Leaving a site is always right, and here it also saves compile time.

use cranelift_codegen::ir::Opcode;
use remopt_core::Strategy;

use super::proposal::Context;
use crate::find::{Demand, Division, Idiom};
use crate::ir::insts::is_divide;
use crate::report::Reason;

/// How many uses of a numerator are searched for another divide. This only bounds work.
const MAX_USES: usize = 8;

pub(super) fn reason(cx: Context<'_>, division: &Division) -> Option<Reason> {
    // Elsewhere Cranelift would use the divider, or not compile the site.
    if !cx.options.optimising || !matches!(division.first.ty.width, 32 | 64) {
        return None;
    }
    match (&division.idiom, &division.demand) {
        // With the product at hand the remainder is one subtraction, which nothing beats.
        (Idiom::WrittenOut { product_is_live: true, .. }, _) => Some(Reason::ProductLive),
        (Idiom::Quotient, Demand::Value(_)) if counts_objects(cx, division) => Some(Reason::NoGain),
        _ => None,
    }
}

/// Half the divides of a large C++ program give the length of a vector. Cranelift's own sequence for
/// one is as short as any, unless a remainder could share it.
fn counts_objects(cx: Context<'_>, Division { first, .. }: &Division) -> bool {
    let Context { facts, estimates, options } = cx;
    let is_alone = || {
        let mut others = facts.users(first.numerator, MAX_USES).filter(|&it| it != first.inst);
        // A remainder that is written out subtracts from the numerator.
        !others.any(|user| {
            let opcode = facts.func.dfg.insts[user].opcode();
            is_divide(opcode) || matches!(opcode, Opcode::Iadd | Opcode::Isub)
        })
    };
    first.ty.signed
        && options.strategy == Strategy::Auto
        && !options.constant_time
        && facts.constant(first.divisor).is_some_and(|size| {
            size != 0 && estimates.is_count_of_objects(facts.source(first.numerator), size)
        })
        && is_alone()
}
