//! A second counter that holds `i % d`: a new parameter of the loop's header, stepped with `i`.

use cranelift_codegen::ir::{Function, InstBuilder, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::recipe::Input;

use super::constants;
use super::edges::append_argument;
use super::lower::compare_with;
use super::steps::{Place, Scope, Steps};
use crate::decide::Stepped;
use crate::ir::{Loop, Structure};
use crate::report::Plan;

/// What is needed to step one ring.
pub(super) struct Ring<'a> {
    pub stepped: &'a Stepped,
    pub plan: &'a Plan,
    pub of: Loop,
    pub ahead: Place,
    /// The counter's start and the divisor, as values ahead of the loop.
    pub start: Value,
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
        let (Loop(header), ty) = (self.of, func.dfg.value_type(self.start));
        let first = match self.stepped.small_start {
            Some(count) => {
                let zero = constants::plain(&mut self.ahead.cursor(func), ty, 0);
                (0..count).fold(zero, |index, _| self.next(func, steps, index, self.ahead))
            }
            None => self.divide_start(func),
        };
        let before = func.layout.first_inst(header).expect("a block ends in a branch");
        let top = Place { before, scope: Scope::Apart, ..self.ahead };
        let mut all = vec![func.dfg.append_block_param(header, ty)];
        for index in 0..self.stepped.step {
            all.push(self.next(func, steps, all[index], top));
        }
        let last = all[self.stepped.step];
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
        let (ty, mut cursor) = (func.dfg.value_type(index), place.cursor(func));
        let one = constants::plain(&mut cursor, ty, 1);
        let successor = cursor.ins().iadd(index, one);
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
    fn divide_start(&self, func: &mut Function) -> Value {
        let (ty, mut cursor) = (func.dfg.value_type(self.start), self.ahead.cursor(func));
        let (is_zero, one) = (
            compare_with(&mut cursor, Cond::Eq, self.divisor, 0),
            constants::plain(&mut cursor, ty, 1),
        );
        let divisor = cursor.ins().select(is_zero, one, self.divisor);
        match self.plan.question.ty.signed {
            true => cursor.ins().srem(self.start, divisor),
            false => cursor.ins().urem(self.start, divisor),
        }
    }
}
