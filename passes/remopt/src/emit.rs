//! Writes recipes into the function. A step that a dominating site already computed is reused.

use std::collections::HashMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Type, Value, types};
use remopt_core::bits::mask;
use remopt_core::recipe::{Binary, Input, Op, Recipe, Reg, Shift, Step, Unary};
use remopt_core::runtime::invariant_steps;
use remopt_core::table::aarch64_moves;

use crate::extend::{Extender, Wide, resize};
use crate::flow::Flow;
use crate::report::Plan;
use crate::sites::{CONDITIONS, Division, Form};

/// What a recipe needs beyond the numerator.
#[derive(Clone, Copy, Default)]
pub(crate) struct Operands {
    pub factor: Option<Value>,
    pub addend: Option<Value>,
    /// A run-time divisor, and the instruction ahead of the loop before which its steps go.
    pub hoisted: Option<(Value, Inst)>,
    /// The remainder's top bit is clear, so its two extensions agree.
    pub never_negative: bool,
    /// Constants that are dear on aarch64 should move out of the surrounding loop.
    pub in_loop: bool,
}

/// A step whose operands are the numbers of other nodes, so that equal work is equal across recipes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(Value),
    Step(Step),
}

pub(crate) struct Emitter<'a> {
    flow: &'a Flow,
    numbers: HashMap<Node, usize>,
    computed: HashMap<usize, (Value, Block)>,
    extender: Extender,
}

impl<'a> Emitter<'a> {
    /// Sites must then come in an order where each follows those that dominate it.
    pub fn new(flow: &'a Flow) -> Self {
        Self {
            flow,
            numbers: HashMap::new(),
            computed: HashMap::new(),
            extender: Extender::default(),
        }
    }

    /// Makes the division's result an alias of the recipe's. The instruction is the caller's to remove.
    pub fn replace_value(
        &mut self,
        func: &mut Function,
        division: &Division,
        operands: &Operands,
        recipe: &Recipe,
    ) {
        let output =
            recipe.quotient.filter(|_| division.form == Form::Quotient).unwrap_or(recipe.result);
        let values = self.emit(func, division, operands, recipe, output);
        alias(func, division.inst, values[&output]);
        if output == recipe.result && recipe.untruncated() != output {
            let (signed, either) = (division.ty.signed, operands.never_negative);
            let wide = Wide {
                value: values[&recipe.untruncated()],
                zero_extended: !signed || either,
                sign_extended: signed || either,
            };
            self.extender.remember(values[&output], wide);
        }
    }

    /// Answers each test by its plan, which leaves the remainder without uses.
    pub fn replace_tests(
        &mut self,
        func: &mut Function,
        division: &Division,
        operands: &Operands,
        plans: &[Plan],
    ) {
        for (test, plan) in division.tests.iter().zip(plans) {
            let recipe = &plan.candidate.recipe;
            let outcome =
                self.emit(func, division, operands, recipe, recipe.result)[&recipe.result];
            if func.dfg.insts[test.user].opcode() == Opcode::Icmp {
                alias(func, test.user, outcome);
                func.layout.remove_inst(test.user);
            } else {
                func.dfg.inst_args_mut(test.user)[0] = outcome;
            }
        }
    }

    /// Inserts the steps that `output` needs ahead of the division, and returns their values.
    pub fn emit(
        &mut self,
        func: &mut Function,
        division: &Division,
        operands: &Operands,
        recipe: &Recipe,
        output: Reg,
    ) -> HashMap<Reg, Value> {
        let (needed, invariant) = (recipe.needed([output]), invariant_steps(recipe));
        let srcloc = func.srcloc(division.inst);
        let mut numbers = vec![0; recipe.steps.len()];
        let mut values: HashMap<Reg, Value> = HashMap::new();
        for (reg, &step) in recipe.steps.iter().enumerate().filter(|&(reg, _)| needed[reg]) {
            let node =
                match step.op {
                    Op::Input(which) => {
                        let input = match which {
                            Input::Numerator => Some(division.numerator),
                            Input::Factor => operands.factor,
                            Input::Addend => operands.addend,
                            Input::Divisor => operands.hoisted.map(|(divisor, _)| divisor),
                        };
                        Node::Value(func.dfg.resolve_aliases(
                            input.expect("a recipe reads only its question's inputs"),
                        ))
                    }
                    op => Node::Step(Step { op: op.rename(|operand| numbers[operand]), ..step }),
                };
            let next = self.numbers.len();
            numbers[reg] = *self.numbers.entry(node).or_insert(next);
            let value = match node {
                Node::Value(value) => value,
                Node::Step(_) => {
                    let before = operands
                        .hoisted
                        .filter(|_| invariant[reg])
                        .map_or(division.inst, |(_, inst)| inst);
                    let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(before);
                    self.reuse_or_insert(&mut cursor, numbers[reg], step, &values, operands.in_loop)
                }
            };
            values.insert(reg, value);
        }
        values
    }

    fn reuse_or_insert(
        &mut self,
        cursor: &mut FuncCursor<'_>,
        number: usize,
        step: Step,
        values: &HashMap<Reg, Value>,
        in_loop: bool,
    ) -> Value {
        let here = cursor.current_block().expect("the cursor is at an instruction");
        // A constant is cheaper to rebuild than to keep alive, or to find the dominators for.
        let reusable = |&&(_, block): &&(Value, Block)| match step.op {
            Op::Const(_) => block == here,
            _ => self.flow.dominates(cursor.func, block, here),
        };
        if let Some(&(value, _)) = self.computed.get(&number).filter(reusable) {
            return value;
        }
        let value = self.insert(cursor, step, |reg| values[&reg], in_loop);
        self.computed.insert(number, (value, here));
        value
    }

    fn insert(
        &mut self,
        cursor: &mut FuncCursor<'_>,
        Step { width, op }: Step,
        value: impl Fn(Reg) -> Value,
        in_loop: bool,
    ) -> Value {
        let ty = Type::int(width as u16).expect("recipes use Cranelift's widths");
        match op {
            Op::Input(_) => unreachable!("inputs exist already"),
            Op::Const(bits) if width == 128 => {
                let [low, high] = [bits, bits >> 64]
                    .map(|half| constant(cursor, types::I64, half & mask(64), in_loop));
                cursor.ins().iconcat(low, high)
            }
            Op::Const(bits) => constant(cursor, ty, bits, in_loop),
            Op::Unary(Unary::ZeroExtend, a) => self.extender.extend(cursor, value(a), ty, false),
            Op::Unary(Unary::SignExtend, a) => self.extender.extend(cursor, value(a), ty, true),
            Op::Unary(Unary::Truncate, a) => resize(cursor, value(a), ty, false),
            Op::Unary(Unary::High, a) => cursor.ins().isplit(value(a)).1,
            Op::Unary(Unary::Abs, a) => cursor.ins().iabs(value(a)),
            Op::Binary(kind, a, b) => binary(cursor, kind, value(a), value(b)),
            Op::Shift(kind, a, amount) => {
                let amount_type = if width == 128 { types::I64 } else { ty };
                let amount = cursor.ins().iconst(amount_type, i64::from(amount));
                match kind {
                    Shift::Left => cursor.ins().ishl(value(a), amount),
                    Shift::Right => cursor.ins().ushr(value(a), amount),
                    Shift::RightSigned => cursor.ins().sshr(value(a), amount),
                    Shift::RotateRight => cursor.ins().rotr(value(a), amount),
                }
            }
            Op::Compare(cond, a, b) => {
                let (code, _) = CONDITIONS
                    .into_iter()
                    .find(|&(_, each)| each == cond)
                    .expect("all ten are listed");
                cursor.ins().icmp(code, value(a), value(b))
            }
            Op::Select(test, a, b) => cursor.ins().select(value(test), value(a), value(b)),
        }
    }
}

/// Cranelift rebuilds an `iconst` in every block that uses it, in up to four instructions on
/// aarch64. It does not fold `bitrev`, so it moves a reversed constant out of the loop.
fn constant(cursor: &mut FuncCursor<'_>, ty: Type, bits: u128, in_loop: bool) -> Value {
    if in_loop && aarch64_moves(bits, ty.bits()) > 1 {
        let reversed = cursor.ins().iconst(ty, (bits.reverse_bits() >> (128 - ty.bits())) as i64);
        return cursor.ins().bitrev(reversed);
    }
    cursor.ins().iconst(ty, bits as i64)
}

fn binary(cursor: &mut FuncCursor<'_>, kind: Binary, a: Value, b: Value) -> Value {
    match kind {
        Binary::Add => cursor.ins().iadd(a, b),
        Binary::Sub => cursor.ins().isub(a, b),
        Binary::Mul => cursor.ins().imul(a, b),
        Binary::MulHigh => cursor.ins().umulhi(a, b),
        Binary::MulHighSigned => cursor.ins().smulhi(a, b),
        Binary::MulWide => {
            let [a, b] = [a, b].map(|word| cursor.ins().uextend(types::I128, word));
            cursor.ins().imul(a, b)
        }
        Binary::And => cursor.ins().band(a, b),
        Binary::AndNot => {
            let inverted = cursor.ins().bnot(b);
            cursor.ins().band(inverted, a)
        }
        Binary::Concat => cursor.ins().iconcat(a, b),
        Binary::Div => cursor.ins().udiv(a, b),
    }
}

/// Makes the instruction's result stand for `value`, so that no use needs rewriting.
fn alias(func: &mut Function, inst: Inst, value: Value) {
    let result = func.dfg.first_result(inst);
    func.dfg.clear_results(inst);
    func.dfg.change_to_alias(result, value);
}
