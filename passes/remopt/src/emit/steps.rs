//! Writes recipes into the function. A step that a dominating site already computed is reused.
//!
//! ```text
//! v2 = (v0 % 7 == 0)                v5 = imul v0, (the inverse of 7)
//! v3 = (v0 % 14 == 0)       =>      (both tests read v5)
//! ```
//!
//! Equal steps on equal operands give equal values, and one that dominates the site is in scope
//! there.

use cranelift_codegen::ir::{Block, Function, Inst, SourceLoc, Value};
use remopt_core::plan::table::Family;
use remopt_core::question::{Question, Want};
use remopt_core::recipe::{Binary, Input, Op, Recipe, Step};

use super::lower::Lowering;
use super::steer::{Registers, opaque};
use super::writer::Writer;
use crate::ir::{Loop, Map, Structure};
use crate::options::Options;

/// Where code goes.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub before: Inst,
    pub scope: Scope,
    pub srcloc: SourceLoc,
}

/// The part of the original control flow that a place belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// In this block, after all that was emitted there before.
    In(Block),
    AheadOf(Loop),
    /// Nothing is shared with other places.
    Apart,
}

impl Place {
    pub fn writer<'a>(&self, func: &'a mut Function, options: &'a Options) -> Writer<'a> {
        Writer::new(func, options, self.before, self.srcloc)
    }
}

/// A step whose operands are the numbers of other nodes, so that equal work is equal across recipes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(Value),
    Step(Step),
}

pub(super) struct Steps<'a> {
    structure: &'a Structure,
    options: &'a Options,
    pub lowering: Lowering,
    /// Only where a loop gains by keeping constants in registers.
    registers: Option<Registers>,
    numbers: Map<Node, usize>,
    computed: Map<usize, (Value, Scope)>,
}

impl<'a> Steps<'a> {
    /// Sites must then come in an order where each follows those that dominate it.
    pub fn new(structure: &'a Structure, options: &'a Options) -> Self {
        let lowering = Lowering::new(options.family);
        let registers =
            (options.optimising && options.family == Family::X86_64).then(Registers::default);
        let (numbers, computed) = Default::default();
        Self { structure, options, lowering, registers, numbers, computed }
    }

    /// Inserts the recipe at `site`, but its set-up at `ahead` if there is such a place, and returns
    /// the value of each step.
    pub fn emit(
        &mut self,
        func: &mut Function,
        (question, recipe): (&Question, &Recipe),
        input: &dyn Fn(Input) -> Value,
        site: Place,
        ahead: Option<Place>,
    ) -> Vec<Value> {
        let (is_set_up, is_constant) =
            (question.set_up(recipe), recipe.depending_only_on(|_| false));
        let mut numbers: Vec<usize> = Vec::with_capacity(recipe.steps.len());
        let mut values: Vec<Value> = Vec::with_capacity(recipe.steps.len());
        for (reg, &step) in recipe.steps.iter().enumerate() {
            let node = match step.op {
                Op::Input(which) => Node::Value(func.dfg.resolve_aliases(input(which))),
                op => Node::Step(Step { op: op.rename(|operand| numbers[operand]), ..step }),
            };
            let next = self.numbers.len();
            numbers.push(*self.numbers.entry(node).or_insert(next));
            // A constant goes ahead of the loop only if the set-up needs it there.
            let mut users = recipe
                .steps
                .iter()
                .zip(&is_set_up)
                .filter(|(user, _)| user.op.operands().any(|each| each == reg));
            let goes_ahead =
                is_set_up[reg] && (!is_constant[reg] || users.clone().any(|(_, &early)| early));
            let place = ahead.filter(|_| goes_ahead).unwrap_or(site);
            let known = self.computed.get(&numbers[reg]).filter(|&&(_, scope)| match step.op {
                // A constant is cheaper to rebuild than to keep alive.
                Op::Const(_) => scope == place.scope,
                _ => self.reaches(scope, place.scope),
            });
            let value = match (node, known) {
                (Node::Value(value), _) | (_, Some(&(value, _))) => value,
                _ => {
                    let kept = self.constant_to_keep(func, question, step, place.scope);
                    let mut writer = place.writer(func, self.options);
                    let in_loop = question.setting.in_loop && !(goes_ahead && ahead.is_some());
                    let value = match kept {
                        Some(bits) => opaque::in_register(&mut writer, bits),
                        None => self.lowering.insert(&mut writer, step, |reg| values[reg], in_loop),
                    };
                    let enters_loop =
                        ahead.is_some() && goes_ahead && users.any(|(_, &early)| !early);
                    let is_repeated = enters_loop && is_repeated_by_cranelift(step, &is_constant);
                    let value = writer.hidden_if(is_repeated, value);
                    if place.scope != Scope::Apart {
                        self.computed.insert(numbers[reg], (value, place.scope));
                    }
                    value
                }
            };
            values.push(value);
        }
        values
    }

    /// The step's value, if it is a test's constant that fits no immediate and finds a register.
    fn constant_to_keep(
        &mut self,
        func: &Function,
        question: &Question,
        step: Step,
        scope: Scope,
    ) -> Option<u128> {
        let (Want::Test(..), Step { width: 64, op: Op::Const(bits) }, Scope::In(block)) =
            (question.want, step, scope)
        else {
            return None;
        };
        let registers = self.registers.as_mut().filter(|_| i32::try_from(bits as i64).is_err())?;
        let around = self.structure.innermost(block)?;
        registers.claim(func, self.structure, around, bits).then_some(bits)
    }

    /// Whether what was computed in one scope is at hand in another.
    fn reaches(&self, from: Scope, to: Scope) -> bool {
        match (from, to) {
            (Scope::Apart, _) | (_, Scope::Apart) => false,
            (Scope::In(block), Scope::AheadOf(around)) => self.structure.is_ahead_of(block, around),
            (Scope::In(a) | Scope::AheadOf(Loop(a)), Scope::In(b) | Scope::AheadOf(Loop(b))) => {
                self.structure.dominates(a, b)
            }
        }
    }
}

/// Cranelift repeats an operation with a constant wherever it is used, and so inside the loop.
fn is_repeated_by_cranelift(step: Step, is_constant: &[bool]) -> bool {
    let Op::Binary(Binary::Add | Binary::Sub | Binary::And | Binary::Xor, a, b) = step.op else {
        return false;
    };
    step.width <= 64 && (is_constant[a] || is_constant[b])
}
