//! Tells whether a remainder is only tested, so that it need not be computed.
//!
//! ```text
//! v2 = urem v0, v1
//! v4 = icmp ult v2, v3        ; a test, where v3 is a constant
//! brif v2, block1, block2     ; a test for `!= 0`
//! ```
//!
//! Where every use is such a test, each can be answered on its own, and the remainder has no use
//! left.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::Cond;

use super::division::{Demand, Outcome, Test};
use crate::facts::Facts;
use crate::ir::insts::{cond, only_result};
use crate::trace::decline;

/// What the uses of `value` need of it.
pub(super) fn demand(facts: &Facts<'_>, value: Value) -> Demand {
    let with_test = |user: Inst| match test(facts, user, value) {
        Some(test) => Some((user, test)),
        None => decline!("{value}: not only tested: `{}`", facts.func.dfg.display_inst(user)),
    };
    let Some(mut tests) = facts.uses.of(value).map(with_test).collect::<Option<Vec<_>>>() else {
        return Demand::Value(value);
    };
    tests.sort_by_key(|&(user, _)| user);
    // An instruction that comes twice uses the value in a second way, as `select v2, v2, v3` does.
    if tests.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        log::trace!("{value}: not only tested: one instruction uses it twice");
        return Demand::Value(value);
    }
    match tests[..] {
        [] => Demand::Unused(value),
        _ => Demand::Tests(tests.into_iter().map(|(_, test)| test).collect()),
    }
}

fn test(facts: &Facts<'_>, user: Inst, value: Value) -> Option<Test> {
    let dfg = &facts.func.dfg;
    let is_value = |arg: Value| dfg.resolve_aliases(arg) == value;
    match dfg.insts[user] {
        _ if !facts.is_reachable(user) => None,
        InstructionData::IntCompare { cond: code, args: [a, b], .. } => {
            let (cond, other) =
                if is_value(a) { (cond(code), b) } else { (cond(code).swapped(), a) };
            let outcome = Outcome::Value(only_result(facts.func, user)?);
            Some(Test { outcome, cond, constant: facts.constant(other)? })
        }
        InstructionData::Brif { arg: condition, .. }
        | InstructionData::CondTrap { arg: condition, .. }
        | InstructionData::Ternary { opcode: Opcode::Select, args: [condition, ..] }
            if is_value(condition) =>
        {
            Some(Test { outcome: Outcome::Condition(user), cond: Cond::Ne, constant: 0 })
        }
        _ => None,
    }
}
