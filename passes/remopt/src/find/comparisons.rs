//! Tells the tests on a remainder from its other uses.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::Cond;

use super::division::{Division, Kind, Test};
use crate::facts::Facts;
use crate::ir::insts::{cond, width};

/// Lists the tests, and forgets the value if nothing else uses it.
pub(super) fn separate(facts: &Facts<'_>, division: &mut Division) {
    let Some(value) = division.value else { return };
    // Where a branch does the flooring, the tests are part of the spelling: they ask about the
    // truncated remainder.
    let is_floored_by_branch =
        division.kind == Kind::Floored && value == facts.func.dfg.first_result(division.divide);
    if is_floored_by_branch || width(facts.func, value) != division.ty.width {
        return;
    }
    let tests: Option<Vec<Test>> =
        facts.uses.of(value).map(|user| test(facts, user, value)).collect();
    if let Some(mut tests) = tests {
        tests.sort_by_key(|test| test.user);
        (division.value, division.tests) = (None, tests);
    }
}

/// The test that `user` makes of `value`, if that is its only use of it.
pub(super) fn test(facts: &Facts<'_>, user: Inst, value: Value) -> Option<Test> {
    let dfg = &facts.func.dfg;
    let is_value = |arg: Value| dfg.resolve_aliases(arg) == value;
    if !facts.is_reachable(user) || dfg.inst_values(user).filter(|&arg| is_value(arg)).count() != 1
    {
        return None;
    }
    match dfg.insts[user] {
        InstructionData::IntCompare { cond: code, args: [a, b], .. } => {
            let (cond, other) =
                if is_value(a) { (cond(code), b) } else { (cond(code).swapped(), a) };
            Some(Test { user, is_condition: false, cond, constant: facts.constant(other)? })
        }
        InstructionData::Brif { arg: condition, .. }
        | InstructionData::CondTrap { arg: condition, .. }
        | InstructionData::Ternary { opcode: Opcode::Select, args: [condition, ..] } => {
            is_value(condition).then_some(Test {
                user,
                is_condition: true,
                cond: Cond::Ne,
                constant: 0,
            })
        }
        _ => None,
    }
}
