//! A remainder that is written with its quotient, and tests such as `(n / 7) * 7 == n`.
//!
//! ```text
//! v2 = udiv v0, v1
//! v3 = imul v2, v1
//! v4 = isub v0, v3      =>      v4 = urem v0, v1
//! ```
//!
//! Each user of the product is read as a sum. It is the remainder, or its negation, plus a constant
//! if that sum and `n - q·d` have the same terms. That also finds the form in which a loop keeps a
//! second counter in place of `n`.
//!
//! Long divisions truncate: they write `limb - q * d` in 32 bits, or multiply by `q & 0xffffffff`. The
//! sums are then compared modulo a smaller power of two. That matches a value which has no more bits,
//! or which is only shifted left so far that no more remain.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::range::Range;

use super::comparisons;
use super::divide::Divide;
use super::division::{Demand, Division, Idiom, Outcome, Test};
use super::products::{self, Product, users};
use crate::facts::{Facts, Part, Sum, Term};
use crate::ir::insts::{cond, definition, only_result, width};

/// How many operations deep a sum is read. This only bounds work.
const MAX_DEPTH: u32 = 4;

pub(super) struct WrittenOut {
    pub remainders: Vec<Division>,
    /// Whether anything but those remainders uses the quotient.
    pub quotient_is_live: bool,
}

/// The remainders that are written with the quotient, by instructions that are not taken yet.
pub(super) fn find(
    facts: &Facts<'_>,
    quotient: Divide,
    is_taken: &dyn Fn(Inst) -> bool,
) -> WrittenOut {
    let (mut remainders, mut spent_uses) = (Vec::<Division>::new(), 0);
    for product in products::find(facts, quotient) {
        let matcher = Matcher { facts, quotient, product };
        let mut found: Vec<(Inst, Value, Demand)> = Vec::new();
        for user in users(facts, product.value) {
            let earlier = remainders.iter().map(|each| each.site().0);
            let mut earlier = earlier.chain(found.iter().map(|each| each.0));
            if !is_taken(user)
                && !earlier.any(|inst| inst == user)
                && let Some(result) = only_result(facts.func, user)
            {
                match matcher.demand(user, result) {
                    Some(demand) => found.push((user, result, demand)),
                    None => log::trace!("{result}: uses {}, but is no remainder", product.value),
                }
            }
        }
        let product_is_live = facts.uses.of(product.value).nth(found.len()).is_some();
        spent_uses += usize::from(product.reads_quotient && !product_is_live && !found.is_empty());
        remainders.extend(found.into_iter().map(|(inst, result, demand)| Division {
            first: quotient,
            idiom: Idiom::WrittenOut { inst, result, product_is_live },
            demand,
        }));
    }
    remainders.reverse();
    WrittenOut {
        remainders,
        quotient_is_live: facts.uses.of(quotient.result).nth(spent_uses).is_some(),
    }
}

struct Matcher<'a> {
    facts: &'a Facts<'a>,
    quotient: Divide,
    product: Product,
}

impl Matcher<'_> {
    /// What a user of the product needs of the remainder, if it needs nothing else.
    fn demand(&self, user: Inst, result: Value) -> Option<Demand> {
        let is_whole = self.product.bits == self.quotient.ty.width;
        is_whole.then(|| self.whole(user, result)).flatten().or_else(|| self.low_bits(result))
    }

    /// For a sum that agrees with the remainder in all the bits that matter.
    fn low_bits(&self, sum: Value) -> Option<Demand> {
        let (facts, own) = (self.facts, width(self.facts.func, sum));
        let (Opcode::Iadd | Opcode::Isub, _) = definition(facts.func, sum)? else { return None };
        let agrees = |bits: u32| {
            bits <= self.product.bits && self.in_remainders(&[(sum, 1)], bits) == Some((1, 0))
        };
        let (value, amount, part) = if own < self.quotient.ty.width && agrees(own) {
            (sum, 0, Part::Truncated)
        } else {
            let user = facts.only_user(sum)?;
            let shifted = only_result(facts.func, user)?;
            let (Opcode::Ishl, [a, b]) = definition(facts.func, shifted)? else { return None };
            let amount = facts.shift_amount(a, b).filter(|&amount| a == sum && amount > 0)?;
            agrees(own - amount).then_some((shifted, amount, Part::Shifted))?
        };
        let Divide { inst, ty, divisor, .. } = self.quotient;
        facts.learn_remainder(value, inst, part);
        if let Some(bits) = facts.constant(divisor).filter(|&bits| bits != 0) {
            let remainders =
                Range::full(ty.width).remainder(Range::constant(ty.width, bits), ty.signed);
            facts.learn(
                value,
                remainders.truncate(own).shift_left(Range::constant(8, amount.into())),
            );
        }
        Some(if amount == 0 { Demand::Value(value) } else { Demand::Shifted(value, amount) })
    }

    /// For a sum or a comparison that is exact.
    fn whole(&self, user: Inst, result: Value) -> Option<Demand> {
        let (facts, bits) = (self.facts, self.quotient.ty.width);
        let all = mask(bits);
        // Where a value is `sign·r + offset`, it equals `k` exactly when `r = sign·(k - offset)`.
        let shifted = |test: Test, (sign, offset): (u128, u128)| {
            let constant = test.constant.wrapping_sub(offset).wrapping_mul(sign) & all;
            matches!(test.cond, Cond::Eq | Cond::Ne).then_some(Test { constant, ..test })
        };
        match facts.func.dfg.insts[user] {
            InstructionData::IntCompare { cond: code, args: [a, b], .. } => {
                let test = Test { outcome: Outcome::Value(result), cond: cond(code), constant: 0 };
                let form = self.in_remainders(&[(a, 1), (b, u128::MAX)], bits)?;
                Some(Demand::Tests(vec![shifted(test, form)?]))
            }
            InstructionData::Binary { opcode: Opcode::Iadd | Opcode::Isub, .. } => {
                match (
                    self.in_remainders(&[(result, 1)], bits)?,
                    comparisons::demand(facts, result),
                ) {
                    ((1, 0), demand) => {
                        facts.learn_remainder(result, self.quotient.inst, Part::Whole);
                        Some(demand)
                    }
                    (form, Demand::Tests(tests)) => {
                        let tests = tests.into_iter().map(|test| shifted(test, form));
                        tests.collect::<Option<_>>().map(Demand::Tests)
                    }
                    (_, demand) => (!demand.is_used()).then_some(demand),
                }
            }
            _ => None,
        }
    }

    /// The sign and offset with which a sum of multiples of values is the remainder, modulo `2^bits`.
    fn in_remainders(&self, values: &[(Value, u128)], bits: u32) -> Option<(u128, u128)> {
        let (facts, numerator) = (self.facts, self.facts.source(self.quotient.numerator));
        // A value that occurs on both sides is first left as a single term, since the depth limit
        // could expand its two occurrences differently. It is the numerator in the plain spelling,
        // and the limb in a long division.
        let operands = definition(facts.func, values[0].0).into_iter().flat_map(|(_, both)| both);
        let limb = operands.map(|it| facts.source(it)).find(|&it| it != self.product.value);
        let attempts = [Some(numerator), None].into_iter().chain(limb.map(Some));
        let mut attempts = attempts.flat_map(|closed| [(closed, 1), (closed, u128::MAX)]);
        attempts.find_map(|(closed, sign): (Option<Value>, u128)| {
            let opens = |value: Value| value != self.product.value && Some(value) != closed;
            let mut rest = Sum::zero(bits);
            for &(value, multiple) in values {
                facts.accumulate(&mut rest, value, multiple, MAX_DEPTH, &opens);
            }
            facts.accumulate(&mut rest, numerator, sign.wrapping_neg(), MAX_DEPTH, &opens);
            rest.add_term(Term::Value(self.product.value), sign.wrapping_mul(self.product.sign));
            rest.terms.is_empty().then_some((sign, rest.offset))
        })
    }
}
