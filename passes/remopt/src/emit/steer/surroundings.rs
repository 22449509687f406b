//! Tunes the code around rewritten sites in loops: their order, the counters that their tests add
//! to, and the branches that they decide. None of it changes a result.

use cranelift_codegen::ir::{Block, Function, Inst, Opcode, Value};
use remopt_core::plan::table::Family;
use remopt_core::question::{Pace, Question};

use super::branches::rare_side;
use super::consumers::consumers;
use super::counting::Counting;
use super::order::{hold_in_place, is_used_apart, last_of_its_own};
use crate::decide::edits::Rewrite;
use crate::find::Demand;
use crate::ir::insts::only_result;
use crate::ir::{Structure, Uses};
use crate::options::Options;
use crate::report::Plan;

#[derive(Default)]
pub(in crate::emit) struct Surroundings {
    /// Sums that may add a test to a counter.
    counts: Vec<Value>,
    /// Values that are to be computed where they are defined.
    held: Vec<Value>,
    rare: Vec<Block>,
}

impl Surroundings {
    /// Reads the function before any edit.
    pub fn new(
        func: &Function,
        (structure, uses): (&Structure, &Uses),
        rewrites: &[Rewrite],
        options: &Options,
    ) -> Self {
        let (mut found, mut previous) = (Self::default(), Vec::new());
        if !options.family.is_x86_64_or_aarch64() {
            return found;
        }
        for rewrite in rewrites {
            let Some(around) = structure.innermost(rewrite.block) else { continue };
            let (plan, demands) =
                (rewrite.answer.first_plan(), rewrite.outputs.iter().map(|it| &it.demand));
            let result = |inst: Inst| only_result(func, inst);
            let consumers = consumers(func, uses, rewrite);
            if options.optimising && is_short_of_registers(func, rewrite, plan, &consumers) {
                found.held.extend(last_of_its_own(&previous, &consumers).and_then(result));
            }
            // Cranelift defers its own sequence for a constant too, which pays if no trip waits for it.
            let Question { divisor, setting, .. } = plan.question;
            let is_urgent = divisor.as_constant().is_none() || setting.pace == Pace::Latency;
            if options.optimising && is_urgent {
                let values = demands.clone().filter_map(Demand::value);
                found.held.extend(
                    values.filter(|&value| is_used_apart(func, (structure, uses), value, around)),
                );
            }
            for test in demands.clone().flat_map(Demand::tests) {
                found.rare.extend(rare_side(func, (structure, uses), &plan.question, test));
            }
            // aarch64 extends a test as it adds it, so there the borrow saves nothing.
            let is_only_tested = !demands.clone().any(Demand::needs_result);
            if is_only_tested && options.family == Family::X86_64 {
                let is_extension = |&inst: &Inst| func.dfg.insts[inst].opcode() == Opcode::Uextend;
                found.counts.extend(
                    consumers.iter().copied().find(|inst| !is_extension(inst)).and_then(result),
                );
            }
            previous = consumers;
        }
        found
    }

    /// Blocks that are split later inherit the mark.
    pub fn mark_rare_blocks(&self, func: &mut Function) {
        for &block in &self.rare {
            log::trace!("{block} becomes cold, since few remainders lead to it");
            func.layout.set_cold(block);
        }
    }

    /// Follows all other edits, some of which remove consumers.
    pub fn finish(self, func: &mut Function, options: &Options) {
        let mut counting = Counting::default();
        let definition = |func: &Function, value: Value| {
            let value = func.dfg.resolve_aliases(value);
            let inst = func.dfg.value_def(value).inst()?;
            func.layout.inst_block(inst).map(|_| (inst, value))
        };
        for sum in self.counts {
            if let Some((inst, sum)) = definition(func, sum) {
                counting.rewrite(func, options, inst, sum);
            }
        }
        for value in self.held {
            if let Some((inst, value)) = definition(func, value).filter(|it| !counting.has(it.1)) {
                log::trace!("{value} is held where it is defined");
                hold_in_place(func, inst, value);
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
