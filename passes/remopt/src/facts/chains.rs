//! What waits for a value in its loop. These are estimates.

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::question::Pace;

use super::knowledge::Facts;
use crate::ir::insts::{address, definition, is_divide};
use crate::ir::{Loop, destinations};

/// How many dependent values are followed.
const MOST_DEPENDENTS: usize = 96;
/// A loop with more instructions than this for each divide on the chain has other work to wait for.
const MOST_PER_DIVIDE: usize = 40;
/// A divide off the chain becomes about this many instructions.
const DIVIDE_WORK: usize = 8;
/// How many values back the origin of a value is looked for.
const MOST_ORIGINS: usize = 16;

/// The values of a loop that depend on some others, on this trip or a later one.
#[derive(Default)]
pub(crate) struct Dependents {
    values: Vec<Value>,
    /// One of them decides whether the loop ends.
    pub ends_loop: bool,
    /// It does so through a load, as the index of a search does.
    pub ends_search: bool,
}

impl Dependents {
    pub fn contains(&self, value: Value) -> bool {
        self.values.contains(&value)
    }
}

impl Facts<'_> {
    pub fn dependents(&self, roots: &[Value], of: Loop) -> Dependents {
        let (dfg, mut found) = (&self.func.dfg, Dependents::default());
        let mut queue: Vec<(Value, bool)> = roots.iter().map(|&root| (root, false)).collect();
        for index in 0..MOST_DEPENDENTS {
            let Some(&(value, loaded)) = queue.get(index) else { break };
            let is_inside = |&user: &Inst| {
                self.is_reachable(user) && self.structure.contains(of, self.block(user))
            };
            for user in self.uses.of(value).take(MOST_DEPENDENTS).filter(is_inside) {
                let mut reach = |next: Value| {
                    if !found.values.contains(&next) && found.values.len() < MOST_DEPENDENTS {
                        found.values.push(next);
                        queue.push((next, loaded || dfg.insts[user].opcode().can_load()));
                    }
                };
                dfg.inst_results(user).iter().copied().for_each(&mut reach);
                let is_condition = dfg
                    .inst_args(user)
                    .first()
                    .is_some_and(|&arg| dfg.resolve_aliases(arg) == value);
                for call in destinations(self.func, user).iter().take(2) {
                    let to = call.block(&dfg.value_lists);
                    if !self.structure.contains(of, to) {
                        found.ends_loop |= is_condition;
                        found.ends_search |= is_condition && loaded;
                        continue;
                    }
                    for (passed, &parameter) in
                        call.args(&dfg.value_lists).zip(dfg.block_params(to))
                    {
                        if passed
                            .as_value()
                            .is_some_and(|passed| dfg.resolve_aliases(passed) == value)
                        {
                            reach(parameter);
                        }
                    }
                }
            }
        }
        found
    }

    /// What bounds a site in the loop, given the `dependents` of its results.
    pub fn pace(&self, numerator: Value, dependents: &Dependents, of: Loop) -> Pace {
        let is_divided = |&&value: &&Value| {
            definition(self.func, value).is_some_and(|(opcode, _)| is_divide(opcode))
        };
        let waiting_divides = dependents.values.iter().filter(is_divided).count();
        if !dependents.contains(numerator) {
            // Divides in series fill the processor's window, so their latency counts too.
            let may_wait = waiting_divides > 0 || self.may_pass_through_memory(numerator, of);
            return if may_wait { Pace::Unknown } else { Pace::Throughput };
        }
        let dfg = &self.func.dfg;
        let work = |inst: Inst| match dfg.insts[inst].opcode() {
            Opcode::Iconst => 0,
            opcode if is_divide(opcode) && !dependents.contains(dfg.first_result(inst)) => {
                DIVIDE_WORK
            }
            _ => 1,
        };
        let blocks = self.structure.body(of).into_iter().flatten();
        let mut works = blocks.flat_map(|&block| self.func.layout.block_insts(block)).map(work);
        let left = works.try_fold(MOST_PER_DIVIDE * waiting_divides.max(1), usize::checked_sub);
        if left.is_some() { Pace::Latency } else { Pace::Unknown }
    }

    /// Whether the value comes from a call, or from a place in memory that the loop may rewrite.
    fn may_pass_through_memory(&self, value: Value, of: Loop) -> bool {
        let dfg = &self.func.dfg;
        let mut pending = vec![value];
        (0..MOST_ORIGINS).any(|index| {
            let Some(inst) =
                pending.get(index).and_then(|&value| dfg.value_def(self.source(value)).inst())
            else {
                return false;
            };
            let Some((base, offset)) = address(self.func, inst) else {
                pending.extend(dfg.inst_args(inst));
                return dfg.insts[inst].opcode().is_call();
            };
            self.invariant(base, of).is_some() && self.is_likely_rewritten(base, offset, of)
        })
    }

    /// Whether the loop has a call, or a store that looks as if it goes to this address.
    pub(super) fn is_likely_rewritten(&self, base: Value, offset: i32, of: Loop) -> bool {
        let rewrites = |&write: &Inst| {
            address(self.func, write)
                .is_none_or(|(other, at)| at == offset && self.likely_same(base, other))
        };
        self.writes(of).is_none_or(|writes| writes.iter().any(rewrites))
    }
}
