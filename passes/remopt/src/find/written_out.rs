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

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};

use super::comparisons;
use super::divide::Divide;
use super::division::{Demand, Division, Idiom, Outcome, Test};
use crate::facts::{Facts, Sum, Term};
use crate::ir::insts::{cond, definition, only_result};

/// How many operations deep a sum is read.
const MAX_DEPTH: u32 = 4;
/// How many users of a quotient, and of each of its products, are tried.
const MAX_USERS: usize = 8;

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
    let users = |value: Value| {
        facts.uses.of(value).take(MAX_USERS).filter(|&user| facts.is_reachable(user))
    };
    for multiply in users(quotient.result) {
        let Some((product, sign)) = product(facts, quotient, multiply) else { continue };
        let matcher = Matcher { facts, quotient, product, sign };
        let mut found: Vec<(Inst, Value, Demand)> = Vec::new();
        for user in users(product) {
            let earlier = remainders.iter().map(|each| each.site().0);
            let mut earlier = earlier.chain(found.iter().map(|each| each.0));
            if !is_taken(user)
                && !earlier.any(|inst| inst == user)
                && let Some(result) = only_result(facts.func, user)
            {
                found.extend(matcher.demand(user, result).map(|demand| (user, result, demand)));
            }
        }
        let product_is_live = facts.uses.of(product).nth(found.len()).is_some();
        spent_uses += usize::from(!product_is_live && !found.is_empty());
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

/// The result of `multiply` if it is `q·d` or its negation, with 1 or -1 to say which.
fn product(facts: &Facts<'_>, quotient: Divide, multiply: Inst) -> Option<(Value, u128)> {
    let Divide { result: q, ty, divisor, .. } = quotient;
    let product = only_result(facts.func, multiply)?;
    let (opcode, [a, b]) = definition(facts.func, product)?;
    let other = if a == q { b } else { a };
    let factor = match opcode {
        Opcode::Imul if facts.same(other, divisor) => return Some((product, 1)),
        Opcode::Imul => facts.constant(other)?,
        Opcode::Ishl if a == q => 1 << (facts.constant(b)? % u128::from(ty.width)),
        _ => return None,
    };
    let divisor = facts.constant(divisor)?;
    [(divisor, 1), (ty.negate(divisor), u128::MAX)]
        .into_iter()
        .find_map(|(wanted, sign)| (factor == wanted).then_some((product, sign)))
}

struct Matcher<'a> {
    facts: &'a Facts<'a>,
    quotient: Divide,
    product: Value,
    sign: u128,
}

impl Matcher<'_> {
    /// What a user of the product needs of the remainder, if it needs nothing else.
    fn demand(&self, user: Inst, result: Value) -> Option<Demand> {
        let (facts, all) = (self.facts, mask(self.quotient.ty.width));
        // Where a value is `sign·r + offset`, it equals `k` exactly when `r = sign·(k - offset)`.
        let shifted = |test: Test, (sign, offset): (u128, u128)| {
            let constant = test.constant.wrapping_sub(offset).wrapping_mul(sign) & all;
            matches!(test.cond, Cond::Eq | Cond::Ne).then_some(Test { constant, ..test })
        };
        match facts.func.dfg.insts[user] {
            InstructionData::IntCompare { cond: code, args: [a, b], .. } => {
                let test = Test { outcome: Outcome::Value(result), cond: cond(code), constant: 0 };
                let form = self.in_remainders(&[(a, 1), (b, u128::MAX)])?;
                Some(Demand::Tests(vec![shifted(test, form)?]))
            }
            InstructionData::Binary { opcode: Opcode::Iadd | Opcode::Isub, .. } => {
                match (self.in_remainders(&[(result, 1)])?, comparisons::demand(facts, result)) {
                    ((1, 0), demand) => {
                        facts.learn_remainder(result, self.quotient.inst);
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

    /// The sign and offset with which a sum of multiples of values is the remainder.
    fn in_remainders(&self, values: &[(Value, u128)]) -> Option<(u128, u128)> {
        let (facts, numerator) = (self.facts, self.facts.source(self.quotient.numerator));
        // The plain spelling needs no more than the numerator itself.
        let attempts = [Some(numerator), None].into_iter();
        let mut attempts = attempts.flat_map(|closed| [(closed, 1), (closed, u128::MAX)]);
        attempts.find_map(|(closed, sign): (Option<Value>, u128)| {
            let opens = |value: Value| value != self.product && Some(value) != closed;
            let mut rest = Sum::zero(self.quotient.ty.width);
            for &(value, multiple) in values {
                facts.accumulate(&mut rest, value, multiple, MAX_DEPTH, &opens);
            }
            facts.accumulate(&mut rest, numerator, sign.wrapping_neg(), MAX_DEPTH, &opens);
            rest.add_term(Term::Value(self.product), sign.wrapping_mul(self.sign));
            rest.terms.is_empty().then_some((sign, rest.offset))
        })
    }
}
