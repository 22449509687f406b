//! A second counter that holds `i % d`: a new parameter of the loop's header, stepped with `i`.
//!
//! ```text
//! block1(v2: i32):                      block1(v2: i32, v7: i32):
//!     v3 = urem v2, v1          =>          v8 = (v7 + 1 == v1 ? 0 : v7 + 1)
//!     v4 = iadd v2, 1                       v3 -> v7
//!     brif v5, block1(v4), block2           brif v5, block1(v4, v8), block2
//! ```

use cranelift_codegen::ir::{Function, InstBuilder, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::recipe::Input;

use super::edges::append_argument;
use super::steps::{Place, Scope, Steps};
use crate::decide::edits::{SecondCounter, Start};
use crate::ir::{Loop, Structure};
use crate::options::Options;
use crate::report::Plan;

/// What is needed to step one second counter.
pub(super) struct Ring<'a> {
    pub counter: SecondCounter,
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub of: Loop,
    pub ahead: Place,
    /// As the preheader has it.
    pub divisor: Value,
}

impl Ring<'_> {
    /// The remainders of the counter plus 0, 1 and so on up to its step.
    pub fn emit(
        &self,
        func: &mut Function,
        structure: &Structure,
        steps: &mut Steps<'_>,
    ) -> Vec<Value> {
        let (Loop(header), ty) = (self.of, func.dfg.value_type(self.divisor));
        let first = match self.counter.start {
            Start::Small(count) => {
                let zero = self.ahead.writer(func, self.options).constant(ty, 0);
                (0..count).fold(zero, |index, _| self.next(func, steps, index, self.ahead))
            }
            Start::Constant(bits) => {
                let start = self.ahead.writer(func, self.options).constant(ty, bits);
                self.divide(func, start)
            }
            Start::Value(start) => self.divide(func, start),
        };
        let before = func.layout.first_inst(header).expect("a block ends in a branch");
        let top = Place { before, scope: Scope::Apart, ..self.ahead };
        let mut all = vec![func.dfg.append_block_param(header, ty)];
        for index in 0..self.counter.step {
            all.push(self.next(func, steps, all[index], top));
        }
        let last = all[self.counter.step];
        let back_edges = structure.back_edges(self.of).map(|edge| (edge.branch, edge.index, last));
        for (branch, index, passed) in back_edges.chain([(self.ahead.before, 0, first)]) {
            append_argument(func, branch, index, passed);
        }
        all
    }

    fn next(
        &self,
        func: &mut Function,
        steps: &mut Steps<'_>,
        index: Value,
        place: Place,
    ) -> Value {
        let mut writer = place.writer(func, self.options);
        let one = writer.constant(writer.type_of(index), 1);
        let successor = writer.ins().iadd(index, one);
        let input = |input: Input| match input {
            Input::Divisor => self.divisor,
            Input::Numerator => successor,
            _ => index,
        };
        let recipe = &self.plan.candidate.recipe;
        steps.emit(func, (&self.plan.question, recipe), &input, place, Some(self.ahead))
            [recipe.result]
    }

    /// The site may never run, so a zero divisor must not trap here.
    fn divide(&self, func: &mut Function, start: Value) -> Value {
        let mut writer = self.ahead.writer(func, self.options);
        let is_zero = writer.compare_with(Cond::Eq, self.divisor, 0);
        let one = writer.constant(writer.type_of(start), 1);
        let divisor = writer.select(is_zero, one, self.divisor);
        match self.plan.question.ty.signed {
            true => writer.ins().srem(start, divisor),
            false => writer.ins().urem(start, divisor),
        }
    }
}
