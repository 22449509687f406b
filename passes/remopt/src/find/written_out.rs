//! A remainder written as `n - q * d`, and tests such as `(n / 7) * 7 == n`.
//!
//! Each user of the product is read as a sum. It is the remainder, or its negation, plus a constant
//! if that sum and `n - q·d` have the same terms. That also finds the form in which a loop keeps a
//! second counter in place of `n`.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};

use super::comparisons;
use super::division::{Division, Kind, Test};
use crate::facts::{Facts, Sum, Term};
use crate::ir::insts::{cond, definition};

/// How many operations deep a sum is read.
const MOST_DEPTH: u32 = 4;
/// How many users of a quotient, and of each of its products, are tried.
const MOST_USERS: usize = 8;

/// The remainders that are written with the quotient, whose value is forgotten if they alone use it.
pub(super) fn remainders(facts: &Facts<'_>, quotient: &mut Division) -> Vec<Division> {
    let q = quotient.result(facts.func);
    let (mut all, mut absorbed_uses) = (Vec::new(), 0);
    for multiply in facts.uses.of(q).take(MOST_USERS).filter(|&user| facts.is_reachable(user)) {
        let Some((product, sign)) = product(facts, quotient, multiply) else { continue };
        let matcher = Matcher { facts, quotient, product, sign };
        let mut found: Vec<Division> = facts
            .uses
            .of(product)
            .take(MOST_USERS)
            .filter_map(|user| matcher.remainder(user))
            .collect();
        let product_is_live = facts.uses.of(product).nth(found.len()).is_some();
        found.iter_mut().for_each(|each| each.kind = Kind::WrittenOut { product, product_is_live });
        absorbed_uses += usize::from(!product_is_live && !found.is_empty());
        all.extend(found);
    }
    if facts.uses.of(q).nth(absorbed_uses).is_none() {
        quotient.value = None;
    }
    all.reverse();
    all
}

/// The result of `multiply` if it is `q·d` or its negation, with 1 or -1 to say which.
fn product(facts: &Facts<'_>, quotient: &Division, multiply: Inst) -> Option<(Value, u128)> {
    let (q, ty) = (quotient.result(facts.func), quotient.ty);
    let product = *facts.func.dfg.inst_results(multiply).first()?;
    let (opcode, [a, b]) = definition(facts.func, product)?;
    let other = if a == q { b } else { a };
    let factor = match opcode {
        Opcode::Imul if facts.same(other, quotient.divisor) => return Some((product, 1)),
        Opcode::Imul => facts.constant(other)?,
        Opcode::Ishl if a == q => 1 << (facts.constant(b)? % u128::from(ty.width)),
        _ => return None,
    };
    let divisor = facts.constant(quotient.divisor)?;
    [(divisor, 1), (ty.negate(divisor), u128::MAX)]
        .into_iter()
        .find_map(|(wanted, sign)| (factor == wanted).then_some((product, sign)))
}

struct Matcher<'a> {
    facts: &'a Facts<'a>,
    quotient: &'a Division,
    product: Value,
    sign: u128,
}

impl Matcher<'_> {
    fn remainder(&self, user: Inst) -> Option<Division> {
        let (facts, all) = (self.facts, mask(self.quotient.ty.width));
        facts.is_reachable(user).then_some(())?;
        let site = Division { inst: user, value: None, ..self.quotient.clone() };
        // Where a value is `sign·r + offset`, it equals `k` exactly when `r = sign·(k - offset)`.
        let shifted = |test: Test, (sign, offset): (u128, u128)| {
            let constant = test.constant.wrapping_sub(offset).wrapping_mul(sign) & all;
            matches!(test.cond, Cond::Eq | Cond::Ne).then_some(Test { constant, ..test })
        };
        match facts.func.dfg.insts[user] {
            InstructionData::IntCompare { cond: code, args: [a, b], .. } => {
                let test = Test { user, is_condition: false, cond: cond(code), constant: 0 };
                let test = shifted(test, self.in_remainders(&[(a, 1), (b, u128::MAX)])?)?;
                Some(Division { tests: vec![test], ..site })
            }
            InstructionData::Binary { opcode: Opcode::Iadd | Opcode::Isub, .. } => {
                let value = facts.func.dfg.first_result(user);
                let form = self.in_remainders(&[(value, 1)])?;
                let mut site = Division { value: Some(value), ..site };
                comparisons::separate(facts, &mut site);
                if form == (1, 0) {
                    facts.learn_remainder(value, self.quotient.divide);
                } else {
                    site.value.is_none().then_some(())?;
                    site.tests = site
                        .tests
                        .iter()
                        .map(|&test| shifted(test, form))
                        .collect::<Option<_>>()?;
                }
                Some(site)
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
                facts.accumulate(&mut rest, value, multiple, MOST_DEPTH, &opens);
            }
            facts.accumulate(&mut rest, numerator, sign.wrapping_neg(), MOST_DEPTH, &opens);
            rest.add_term(Term::Value(self.product), sign.wrapping_mul(self.sign));
            rest.terms.is_empty().then_some((sign, rest.offset))
        })
    }
}
