//! Follows a site's result through its loop, to tell whether latency or throughput bounds the site.
//!
//! ```text
//! block1(v2: i32):
//!     v4 = urem v3, v1          ; throughput: no later numerator depends on v4
//!     v5 = bxor v2, v4
//!     v6 = urem v5, v1          ; latency: v6 is loop-carried, and the next v5 waits for it
//!     brif v7, block1(v6), block2
//! ```
//!
//! Such a cycle of dependent values is a *chain*, and the verdict is the site's *pace*.

use cranelift_codegen::ir::{BlockCall, Inst, Opcode, Value};
use remopt_core::question::Pace;

use super::store::{Estimates, Work};
use crate::ir::insts::{address, definition, is_divide};
use crate::ir::{Loop, arguments, destinations};

/// How many dependent values are followed. This only bounds work.
const MAX_DEPENDENTS: usize = 96;
/// A loop with more instructions than this for each divide on its chain is not bound by that chain.
/// In Wasmtime on Zen 3, the suite's binomials run at 1.11 of stock with this rule, and at 1.02
/// without.
const MAX_PER_DIVIDE: usize = 40;
/// A loop with more instructions than this for each divide keeps the divider, since a reciprocal
/// would cost more in registers than it saves. In Wasmtime on Zen 3, one divide beside 130
/// instructions runs at 1.00 of stock with this rule, and at 0.86 without. A limit of 40 cost a
/// hash table's insertions their speed-up of 1.22.
const LONG_BODY: usize = 100;
/// About how many instructions a divide off the chain becomes. The figure is a judgement.
const DIVIDE_WORK: usize = 8;
/// How many values back the origin of a value is looked for. This only bounds work.
const MAX_ORIGINS: usize = 16;

/// The values of a loop that depend on some others, on this trip or a later one.
#[derive(Default)]
pub(crate) struct Dependents {
    values: Vec<Value>,
    /// One of them decides whether the loop ends.
    pub ends_loop: bool,
    /// One decides that by way of a load, as the index of a search does.
    pub ends_search: bool,
}

impl Dependents {
    pub fn contains(&self, value: Value) -> bool {
        self.values.contains(&value)
    }
}

impl Estimates<'_> {
    pub fn dependents(&self, roots: &[Value], of: Loop) -> Dependents {
        let (dfg, mut found) = (&self.func.dfg, Dependents::default());
        let mut queue: Vec<(Value, bool)> = roots.iter().map(|&root| (root, false)).collect();
        for index in 0..MAX_DEPENDENTS {
            let Some(&(value, loaded)) = queue.get(index) else { break };
            let is_inside =
                |&user: &Inst| self.facts.structure.contains(of, self.facts.block(user));
            for user in self.facts.users(value, MAX_DEPENDENTS).filter(is_inside) {
                let mut reach = |next: Value| {
                    if !found.values.contains(&next) && found.values.len() < MAX_DEPENDENTS {
                        found.values.push(next);
                        queue.push((next, loaded || dfg.insts[user].opcode().can_load()));
                    }
                };
                dfg.inst_results(user).iter().copied().take(MAX_DEPENDENTS).for_each(&mut reach);
                let is_first_operand = dfg
                    .inst_args(user)
                    .first()
                    .is_some_and(|&arg| dfg.resolve_aliases(arg) == value);
                if is_first_operand && dfg.insts[user].opcode().can_store() {
                    self.loads_of_stored(user, of).into_iter().for_each(&mut reach);
                }
                if dfg.insts[user].opcode().is_branch() {
                    let leaves = |call: &BlockCall| {
                        !self.facts.structure.contains(of, call.block(&dfg.value_lists))
                    };
                    // The first operand of a branch is its condition.
                    let ends = is_first_operand
                        && destinations(self.func, user).iter().take(2).any(leaves);
                    self.for_each_parameter_fed(user, value, of, &mut reach);
                    found.ends_loop |= ends;
                    found.ends_search |= ends && loaded;
                }
            }
        }
        found
    }

    /// Visits the parameters inside the loop to which a branch passes `value`. A branch may have
    /// thousands of arguments and be asked about each, so they are sorted once.
    fn for_each_parameter_fed(
        &self,
        branch: Inst,
        value: Value,
        of: Loop,
        visit: impl FnMut(Value),
    ) {
        let dfg = &self.func.dfg;
        let mut cache = self.cache.borrow_mut();
        let passed = cache.passed.entry(branch).or_insert_with(|| {
            let pairs = destinations(self.func, branch).iter().take(2).flat_map(|&call| {
                arguments(self.func, call).zip(dfg.block_params(call.block(&dfg.value_lists)))
            });
            let mut all: Vec<_> = pairs.filter_map(|(passed, &to)| Some((passed?, to))).collect();
            all.sort_by_key(|&(passed, _)| passed);
            all
        });
        let from = &passed[passed.partition_point(|&(each, _)| each < value)..];
        let fed = from.iter().take(MAX_DEPENDENTS).take_while(|&&(each, _)| each == value);
        let is_inside = |&parameter: &Value| {
            self.facts.structure.contains(of, dfg.value_def(parameter).unwrap_block())
        };
        fed.map(|&(_, parameter)| parameter).filter(is_inside).for_each(visit);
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
            log::trace!("{numerator} is on no chain of {of}; its latency may count: {may_wait}");
            return if may_wait { Pace::Unknown } else { Pace::Throughput };
        }
        let work = self.work(of).insts.saturating_sub((DIVIDE_WORK - 1) * waiting_divides);
        let most = MAX_PER_DIVIDE * waiting_divides.max(1);
        log::trace!(
            "{numerator} is on a chain of {of}, with {work} instructions; the limit is {most}"
        );
        if work <= most { Pace::Latency } else { Pace::Unknown }
    }

    /// Whether the loop has so much other work that the divider runs beside it, nearly for free.
    pub fn hides_divider(&self, of: Loop) -> bool {
        let Work { insts, divides } = self.work(of);
        insts > LONG_BODY * divides
    }

    fn work(&self, of: Loop) -> Work {
        let add = |work: Work, inst: Inst| match self.func.dfg.insts[inst].opcode() {
            Opcode::Iconst => work,
            opcode if is_divide(opcode) => {
                Work { insts: work.insts + DIVIDE_WORK, divides: work.divides + 1 }
            }
            _ => Work { insts: work.insts + 1, ..work },
        };
        let blocks = self.facts.structure.body(of).into_iter().flatten();
        let insts = blocks.flat_map(|&block| self.func.layout.block_insts(block));
        *self.cache.borrow_mut().work.entry(of).or_insert_with(|| insts.fold(Work::default(), add))
    }

    /// Whether the value comes from a call, or from a place in memory that the loop may rewrite.
    fn may_pass_through_memory(&self, value: Value, of: Loop) -> bool {
        let dfg = &self.func.dfg;
        let mut pending = vec![value];
        (0..MAX_ORIGINS).any(|index| {
            let Some(inst) = pending
                .get(index)
                .and_then(|&value| dfg.value_def(self.facts.source(value)).inst())
            else {
                return false;
            };
            let Some((base, offset)) = address(self.func, inst) else {
                pending.extend(dfg.inst_fixed_args(inst));
                return dfg.insts[inst].opcode().is_call();
            };
            self.facts.invariant(base, of).is_some() && self.is_likely_rewritten(base, offset, of)
        })
    }

    /// Whether the loop has a call, or a store that looks as if it goes to this address.
    pub(super) fn is_likely_rewritten(&self, base: Value, offset: i32, of: Loop) -> bool {
        let rewrites = |&write: &Inst| {
            address(self.func, write)
                .is_none_or(|(other, at)| at == offset && self.likely_same(base, other))
        };
        self.facts.writes(of).is_none_or(|writes| writes.iter().any(rewrites))
    }
}
