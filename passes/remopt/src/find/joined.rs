//! `x % 3 == 0 & x % 5 == 0` is `x % 15 == 0`. So is `(x % 3 | x % 5) == 0`, and the same goes for
//! their opposites.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits::{Cond, mask};
use remopt_core::arith::modular::common_multiple;

use super::comparisons;
use super::division::{Division, Kind, Test};
use crate::facts::Facts;
use crate::ir::Map;
use crate::ir::insts::{definition, unary};

/// How many divides one may absorb, since each merge copies their list.
const MOST_ABSORBED: usize = 32;

/// A value that is zero exactly when the divisor divides, or is 1 then and otherwise 0.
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

/// Merges each division into an earlier one that it is joined with.
pub(super) fn merge(facts: &Facts<'_>, divisions: Vec<Division>) -> Vec<Division> {
    let mut all: Vec<Option<Division>> = Vec::with_capacity(divisions.len());
    // By the instruction that would join them: the divisions that wait for a partner.
    let mut waiting: Map<Inst, (usize, Signal)> = Map::default();
    for division in divisions {
        let (mut index, mut signal) = (all.len(), signal(facts, &division));
        all.push(Some(division));
        while let Some((join, mine)) = signal.and_then(|mine| Some((join(facts, mine)?, mine))) {
            let Some((other, theirs)) = waiting.insert(join, (index, mine)) else { break };
            let (first, second) = (index.min(other), index.max(other));
            let (Some(a), Some(b)) = (&all[first], &all[second]) else { break };
            let value = facts.func.dfg.first_result(join);
            let joined = Signal { value, meaning: mine.meaning };
            let Some(merged) =
                combine(facts, a, b, joined).filter(|_| mine.meaning == theirs.meaning)
            else {
                break;
            };
            (all[first], all[second]) = (Some(merged), None);
            (index, signal) = (first, Some(joined));
        }
    }
    all.into_iter().flatten().collect()
}

fn signal(facts: &Facts<'_>, division: &Division) -> Option<Signal> {
    (division.kind == Kind::Remainder).then_some(())?;
    match (division.value, &division.tests[..]) {
        (Some(value), []) => Some(Signal { value, meaning: Meaning::Remainder }),
        (
            None,
            &[Test { user, is_condition: false, cond: cond @ (Cond::Eq | Cond::Ne), constant: 0 }],
        ) => Some(Signal {
            value: facts.func.dfg.first_result(user),
            meaning: Meaning::Outcome(cond),
        }),
        _ => None,
    }
}

/// The `and` or `or` that is the signal's only user, perhaps after an extension.
fn join(facts: &Facts<'_>, Signal { value, meaning }: Signal) -> Option<Inst> {
    let user = facts.uses.only(value).filter(|&user| facts.is_reachable(user))?;
    let result = *facts.func.dfg.inst_results(user).first()?;
    if let Some((Opcode::Uextend, _)) = unary(facts.func, result) {
        return join(facts, Signal { value: result, meaning });
    }
    let wanted = if meaning == Meaning::Outcome(Cond::Eq) { Opcode::Band } else { Opcode::Bor };
    (definition(facts.func, result)?.0 == wanted).then_some(user)
}

fn combine(facts: &Facts<'_>, a: &Division, b: &Division, joined: Signal) -> Option<Division> {
    (a.ty == b.ty && facts.source(a.numerator) == facts.source(b.numerator)).then_some(())?;
    (a.absorbed.len() + b.absorbed.len() < MOST_ABSORBED).then_some(())?;
    let multiple = common_multiple(a.constant_size(facts)?, b.constant_size(facts)?)
        .filter(|&multiple| multiple <= mask(a.ty.width - u32::from(a.ty.signed)))?;
    let tests = match joined.meaning {
        Meaning::Outcome(cond) => {
            let user = facts.func.dfg.value_def(joined.value).inst()?;
            vec![Test { user, is_condition: false, cond, constant: 0 }]
        }
        Meaning::Remainder => {
            let zero_test = |user: Inst| {
                comparisons::test(facts, user, joined.value)
                    .filter(|test| matches!(test.cond, Cond::Eq | Cond::Ne) && test.constant == 0)
            };
            facts.uses.of(joined.value).map(zero_test).collect::<Option<_>>()?
        }
    };
    let absorbed = a.absorbed.iter().chain(&b.absorbed).chain([&b.inst]).copied().collect();
    Some(Division { joined_divisor: Some(multiple), value: None, tests, absorbed, ..a.clone() })
}
