//! Tunes the code around rewritten sites in loops: their order, the counters that their tests add
//! to, and the branches that they decide. None of it changes a result.

use cranelift_codegen::ir::{Block, Function, Inst, Opcode, Value};
use remopt_core::plan::table::Family;
use remopt_core::question::{Pace, Question};

use super::branches::rare_side;
use super::consumers::consumers;
use super::counting::Counting;
use super::order::{hold_in_place, is_used_apart, last_of_its_own};
use crate::decide::Rewrite;
use crate::ir::{Structure, Uses};
use crate::options::Options;
use crate::report::Plan;

#[derive(Default)]
pub(super) struct Surroundings {
    /// Instructions that may add a test to a counter.
    counts: Vec<Inst>,
    held: Vec<Inst>,
    /// Results that are to be computed at their sites.
    early: Vec<Value>,
    rare: Vec<Block>,
}

impl Surroundings {
    /// Reads the function before any edit.
    pub fn new<'a>(
        func: &Function,
        (structure, uses): (&Structure, &Uses),
        rewrites: &'a [Rewrite],
        options: &Options,
    ) -> Self {
        let (mut found, mut previous) = (Self::default(), Vec::new());
        let in_loop = |rewrite: &'a Rewrite| {
            let block = func.layout.inst_block(rewrite.members[0].divide);
            Some((
                rewrite,
                structure.innermost(block.filter(|_| options.family != Family::Other)?)?,
            ))
        };
        for (rewrite, around) in rewrites.iter().filter_map(in_loop) {
            let Some(plan) = rewrite.answer.plans().next() else { continue };
            let consumers = consumers(func, uses, rewrite);
            if options.optimising && is_short_of_registers(func, rewrite, plan, &consumers) {
                found.held.extend(last_of_its_own(&previous, &consumers));
            }
            // Cranelift defers its own sequence for a constant too, which pays if no trip waits for it.
            let Question { divisor, setting, .. } = plan.question;
            let is_urgent = divisor.as_constant().is_none() || setting.pace == Pace::Latency;
            if options.optimising && is_urgent {
                let values = rewrite.members.iter().filter_map(|member| member.value);
                found.early.extend(
                    values.filter(|&value| is_used_apart(func, (structure, uses), value, around)),
                );
            }
            for test in rewrite.members.iter().flat_map(|member| &member.tests) {
                found.rare.extend(rare_side(func, (structure, uses), &plan.question, test));
            }
            // aarch64 extends a test as it adds it, so there the borrow saves nothing.
            let is_only_tested = rewrite.members.iter().all(|member| member.value.is_none());
            if is_only_tested && options.family == Family::X86_64 {
                let is_extension = |&inst: &Inst| func.dfg.insts[inst].opcode() == Opcode::Uextend;
                found.counts.extend(consumers.iter().copied().find(|inst| !is_extension(inst)));
            }
            previous = consumers;
        }
        found
    }

    /// Blocks that are split later inherit the mark.
    pub fn mark_rare_blocks(&self, func: &mut Function) {
        self.rare.iter().for_each(|&block| func.layout.set_cold(block));
    }

    /// Follows all other edits, some of which remove consumers.
    pub fn finish(self, func: &mut Function) {
        let mut counting = Counting::default();
        let remains = |func: &Function, inst: Inst| func.layout.inst_block(inst).is_some();
        for inst in self.counts {
            if remains(func, inst) {
                counting.rewrite(func, inst);
            }
        }
        let definition =
            |&value: &Value| func.dfg.value_def(func.dfg.resolve_aliases(value)).inst();
        let early: Vec<Inst> = self.early.iter().filter_map(definition).collect();
        for inst in self.held.into_iter().chain(early) {
            if remains(func, inst) && !counting.has(func, inst) {
                hold_in_place(func, inst);
            }
        }
    }
}

/// Whether several such sites in a row would spill. Where they would not, it measures faster to
/// let their loads run ahead.
fn is_short_of_registers(func: &Function, rewrite: &Rewrite, plan: &Plan, users: &[Inst]) -> bool {
    rewrite.set_up.is_some()
        || plan.candidate.recipe.steps.iter().any(|step| step.width == 128)
        || users.first().is_some_and(|&inst| func.dfg.insts[inst].opcode() == Opcode::Select)
}
