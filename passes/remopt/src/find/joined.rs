//! Two tests of divisibility that an `and` or an `or` joins into one.
//!
//! ```text
//! v1 = urem v0, 3       v2 = icmp eq v1, 0
//! v3 = urem v0, 5       v4 = icmp eq v3, 0
//! v5 = band v2, v4                                =>      v5 = (v0 % 15 == 0)
//! ```
//!
//! The same goes for the opposite tests joined by `bor`, and for `(x % 3 | x % 5) == 0`. Two numbers
//! both divide `x` exactly if their least common multiple does.

use cranelift_codegen::ir::{Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::modular::common_multiple;

use super::comparisons;
use super::division::{Demand, Division, Idiom, Merged, Outcome, Test};
use crate::facts::Facts;
use crate::ir::Map;
use crate::ir::insts::{definition, only_result, unary};
use crate::trace::decline;

/// How many divides one may absorb, since each merge copies their list. This only bounds work.
const MAX_ABSORBED: usize = 32;

/// A value that tells whether a divisor divides the numerator.
#[derive(Clone, Copy)]
struct Signal {
    value: Value,
    meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    /// 1 if the remainder compares so with zero, else 0.
    Outcome(Cond),
    /// Zero exactly when the remainder is.
    Remainder,
}

/// The divisions, with each joined pair replaced by a new one in the place of the earlier.
pub(super) fn merge(facts: &Facts<'_>, divisions: Vec<Division>) -> Vec<Division> {
    let mut all: Vec<Option<Division>> = Vec::with_capacity(divisions.len());
    // The divisions that wait for a partner, keyed by the result of the `band` or `bor`.
    let mut waiting: Map<Value, (usize, Meaning)> = Map::default();
    for division in divisions {
        let (mut index, mut signal) = (all.len(), signal(&division));
        all.push(Some(division));
        while let Some(joined) = signal.and_then(|own| join(facts, own)) {
            let Some((other, meaning)) = waiting.insert(joined.value, (index, joined.meaning))
            else {
                break;
            };
            let (first, second) = (index.min(other), index.max(other));
            let (Some(a), Some(b)) = (&all[first], &all[second]) else { break };
            let Some(merged) = combine(facts, a, b, joined).filter(|_| meaning == joined.meaning)
            else {
                break;
            };
            (all[first], all[second]) = (Some(merged), None);
            (index, signal) = (first, Some(joined));
        }
    }
    all.into_iter().flatten().collect()
}

fn is_zero_test(test: &Test) -> bool {
    matches!(test.cond, Cond::Eq | Cond::Ne) && test.constant == 0
}

fn signal(division: &Division) -> Option<Signal> {
    if !matches!(division.idiom, Idiom::Remainder | Idiom::Nested(_)) {
        return None;
    }
    match (division.demand.value(), division.demand.tests()) {
        (Some(value), _) => Some(Signal { value, meaning: Meaning::Remainder }),
        (_, [test @ Test { outcome: Outcome::Value(value), .. }]) if is_zero_test(test) => {
            Some(Signal { value: *value, meaning: Meaning::Outcome(test.cond) })
        }
        _ => None,
    }
}

/// The result of the `band` or `bor` that is the signal's only user, perhaps after extensions.
fn join(facts: &Facts<'_>, Signal { value, meaning }: Signal) -> Option<Signal> {
    let user = facts.only_user(value)?;
    let next = Signal { value: only_result(facts.func, user)?, meaning };
    if let Some((Opcode::Uextend, _)) = unary(facts.func, next.value) {
        return join(facts, next);
    }
    let wanted = if meaning == Meaning::Outcome(Cond::Eq) { Opcode::Band } else { Opcode::Bor };
    (definition(facts.func, next.value)?.0 == wanted).then_some(next)
}

fn combine(facts: &Facts<'_>, a: &Division, b: &Division, joined: Signal) -> Option<Division> {
    let ty = a.first.ty;
    if ty != b.first.ty
        || facts.source(a.first.numerator) != facts.source(b.first.numerator)
        || a.absorbed().len() + b.absorbed().len() >= MAX_ABSORBED
    {
        decline!("{}: not joined: the numerators differ, or the tests are too many", joined.value);
    }
    let size = |each: &Division| Some(ty.magnitude(each.constant(facts)?)).filter(|&it| it != 0);
    let divisor = common_multiple(size(a)?, size(b)?)
        .filter(|&multiple| multiple <= mask(ty.width - u32::from(ty.signed)))
        .or_else(|| decline!("{}: not joined: no common multiple fits {ty}", joined.value))?;
    let demand = match joined.meaning {
        Meaning::Outcome(cond) => {
            Demand::Tests(vec![Test { outcome: Outcome::Value(joined.value), cond, constant: 0 }])
        }
        Meaning::Remainder => Some(comparisons::demand(facts, joined.value))
            .filter(|demand| !demand.needs_result() && demand.tests().iter().all(is_zero_test))
            .or_else(|| decline!("{}: not joined: it is not only tested for 0", joined.value))?,
    };
    let others = [a.absorbed(), b.absorbed(), &[b.named()]].concat();
    let idiom = Idiom::Joined(Merged { divisor, named: a.named(), others });
    Some(Division { first: a.first, idiom, demand })
}
