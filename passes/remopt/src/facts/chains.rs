//! What waits for a value in its loop. These are estimates.

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::question::Pace;

use super::knowledge::Facts;
use crate::ir::insts::{address, defining, definition, is_divide, unary};
use crate::ir::{Loop, destinations};

/// How many dependent values are followed.
const MOST_DEPENDENTS: usize = 96;
/// A loop with more instructions than this for each divide on the chain has other work to wait for.
const MOST_PER_DIVIDE: usize = 40;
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
        if !dependents.contains(numerator) {
            return if self.may_pass_through_memory(numerator, of) {
                Pace::Unknown
            } else {
                Pace::Throughput
            };
        }
        let is_on_chain = |&&value: &&Value| {
            definition(self.func, value).is_some_and(|(opcode, _)| is_divide(opcode))
        };
        let most = MOST_PER_DIVIDE * dependents.values.iter().filter(is_on_chain).count().max(1);
        let insts = self
            .structure
            .body(of)
            .into_iter()
            .flatten()
            .flat_map(|&block| self.func.layout.block_insts(block));
        let is_work = |&inst: &Inst| self.func.dfg.insts[inst].opcode() != Opcode::Iconst;
        if insts.filter(is_work).nth(most).is_none() { Pace::Latency } else { Pace::Unknown }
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
            let Some((base, _)) = address(self.func, inst) else {
                pending.extend(dfg.inst_args(inst));
                return dfg.insts[inst].opcode().is_call();
            };
            self.invariant(base, of).is_some()
                && self.writes(of).is_none_or(|writes| !writes.is_empty())
        })
    }

    /// Whether the value is probably a remainder by `divisor`: by its definition, by that of a value
    /// which reaches it, or because the place that it is loaded from then receives one.
    pub fn is_likely_remainder(&self, value: Value, divisor: Value, site: Value) -> bool {
        let mut pending = vec![self.source(value)];
        (0..MOST_ORIGINS).any(|index| {
            let Some(&value) = pending.get(index) else { return false };
            if let Some((Opcode::Urem | Opcode::Srem, [_, by])) = definition(self.func, value) {
                return self.likely_same(by, divisor)
                    || self.constant(by).is_some_and(|by| Some(by) == self.constant(divisor));
            }
            let inputs = match (defining(self.func, value), unary(self.func, value)) {
                (Some(InstructionData::Load { .. }), _) => {
                    return self.is_overwritten_by(value, site);
                }
                (Some(InstructionData::Ternary { opcode: Opcode::Select, args: [_, a, b] }), _) => {
                    vec![a, b]
                }
                (_, Some((Opcode::Uextend | Opcode::Sextend | Opcode::Ireduce, inner))) => {
                    vec![inner]
                }
                _ => self.incoming(value).into_iter().flatten().map(|(_, passed)| passed).collect(),
            };
            for input in inputs.into_iter().map(|input| self.source(input)) {
                pending.extend((!pending.contains(&input)).then_some(input));
            }
            false
        })
    }

    /// The divides near this one in its block, itself included.
    pub fn neighbours(&self, divide: Inst) -> impl Iterator<Item = Inst> {
        let layout = &self.func.layout;
        let before = std::iter::successors(Some(divide), |&inst| layout.prev_inst(inst));
        let after = std::iter::successors(layout.next_inst(divide), |&inst| layout.next_inst(inst));
        let near = before.take(MOST_PER_DIVIDE).chain(after.take(MOST_PER_DIVIDE));
        near.filter(|&inst| is_divide(self.func.dfg.insts[inst].opcode()))
    }

    fn is_overwritten_by(&self, loaded: Value, site: Value) -> bool {
        let dfg = &self.func.dfg;
        let Some((base, offset)) =
            dfg.value_def(loaded).inst().and_then(|load| address(self.func, load))
        else {
            return false;
        };
        let narrowed =
            self.uses.of(site).filter(|&user| dfg.insts[user].opcode() == Opcode::Ireduce);
        let stored = narrowed.map(|user| dfg.first_result(user)).chain([site]).take(MOST_ORIGINS);
        let users = stored.flat_map(|value| self.uses.of(value).take(MOST_ORIGINS));
        users.filter(|&user| dfg.insts[user].opcode().can_store() && self.is_reachable(user)).any(
            |store| {
                address(self.func, store)
                    .is_some_and(|(other, at)| at == offset && self.likely_same(base, other))
            },
        )
    }
}
