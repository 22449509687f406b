//! Which values are the same, constant, or a constant apart.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{InstructionData, Opcode, Value, ValueDef};
use remopt_core::arith::bits::mask;
use remopt_core::arith::range::Range;

use super::knowledge::Facts;
use super::rules::{Rule, rule};
use crate::ir::insts::{address, defining, definition, is_pure, width};
use crate::ir::{Edge, MOST_EDGES};

/// How many block parameters may hand one value on.
const MOST_PARAMETERS: usize = 32;
/// How many operations deep a constant or an equality is looked for.
const MOST_DEPTH: u32 = 4;
/// How many additions of constants are stripped, which is enough for an unrolled loop.
const MOST_ADDITIONS: usize = 16;

impl Facts<'_> {
    /// Each edge into the block of a parameter, with the value that it passes. `None` for other
    /// values, and for one that can come from the caller, a `try_call` or an exception.
    pub fn incoming(&self, value: Value) -> Option<Vec<(Edge, Value)>> {
        let ValueDef::Param(block, index) = self.func.dfg.value_def(value) else { return None };
        let passed = |(count, edge): (usize, &Edge)| {
            Some((*edge, edge.argument(self.func, index).filter(|_| count < MOST_EDGES)?))
        };
        let all: Vec<_> =
            self.structure.edges_into(block).enumerate().map(passed).collect::<Option<_>>()?;
        (self.func.layout.entry_block() != Some(block)).then_some(all)
    }

    /// The value without aliases, and without block parameters that only hand it on.
    pub fn source(&self, value: Value) -> Value {
        let known = &self.sources[value.index()];
        let source = known.get().expand().unwrap_or_else(|| self.find_source(value));
        known.set(source.into());
        source
    }

    fn find_source(&self, value: Value) -> Value {
        let mut value = self.func.dfg.resolve_aliases(value);
        for _ in 0..MOST_PARAMETERS {
            if self.func.dfg.value_def(value).inst().is_some() {
                break;
            }
            let known = self.memory.borrow().inputs.get(&value).copied();
            let source = known.unwrap_or_else(|| {
                let source = self.only_input(value).unwrap_or(value);
                self.memory.borrow_mut().inputs.insert(value, source);
                source
            });
            if std::mem::replace(&mut value, source) == source {
                break;
            }
        }
        value
    }

    /// The one value that reaches a parameter, through it and the parameters of later blocks.
    fn only_input(&self, parameter: Value) -> Option<Value> {
        let position = |value: Value| match self.func.dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(self.structure.position(block)),
            _ => None,
        };
        let (mut parameters, mut input) = (vec![parameter], None);
        for index in 0..MOST_PARAMETERS {
            let Some(&next) = parameters.get(index) else { return input };
            for (_, value) in self.incoming(next)? {
                if position(value) < position(parameter) {
                    (*input.get_or_insert(value) == value).then_some(())?;
                } else if !parameters.contains(&value) {
                    parameters.push(value);
                }
            }
        }
        None
    }

    /// The bits of an integer that is computed from constants alone.
    pub fn constant(&self, value: Value) -> Option<u128> {
        let is_variable = &self.is_variable[value.index()];
        let bits = if is_variable.get() { None } else { self.find_constant(self.source(value)) };
        is_variable.set(bits.is_none());
        bits
    }

    fn find_constant(&self, value: Value) -> Option<u128> {
        match defining(self.func, value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                Some(imm.bits() as u128 & mask(width(self.func, value)))
            }
            InstructionData::Unary { .. } | InstructionData::Binary { .. } => {
                self.fold(value, MOST_DEPTH)?.as_constant()
            }
            _ => None,
        }
    }

    fn fold(&self, value: Value, depth: u32) -> Option<Range> {
        let value = self.source(value);
        // Most values fail here, sooner than their rule could be found.
        let is_known_variable = self.is_variable[value.index()].get();
        defining(self.func, value)
            .filter(|data| !is_known_variable && !data.opcode().can_load())?;
        let (inst, rule) = rule(self.func, value)?;
        let operand =
            |index: usize| self.fold(self.func.dfg.inst_args(inst)[index], depth.checked_sub(1)?);
        let range = match rule {
            Rule::Fixed(range) => range,
            Rule::Unary(rule) => rule(operand(0)?, width(self.func, value)),
            Rule::Binary(rule) => rule(operand(0)?, operand(1)?),
            Rule::Remainder { .. } | Rule::Select => return None,
        };
        range.as_constant().map(|_| range)
    }

    /// The operand and the constant of an instruction that has one of each, in either order.
    pub fn with_constant(&self, [a, b]: [Value; 2]) -> Option<(Value, u128)> {
        self.constant(b).map(|bits| (a, bits)).or_else(|| Some((b, self.constant(a)?)))
    }

    /// The value as another plus a constant, modulo its width.
    pub fn offset(&self, value: Value) -> (Value, u128) {
        let (mut base, mut offset) = (self.source(value), 0u128);
        for _ in 0..MOST_ADDITIONS {
            let stripped = match definition(self.func, base) {
                Some((Opcode::Iadd, operands)) => self.with_constant(operands),
                Some((Opcode::Isub, [a, b])) => {
                    self.constant(b).map(|bits| (a, bits.wrapping_neg()))
                }
                _ => None,
            };
            let Some((inner, bits)) = stripped else { break };
            (base, offset) = (self.source(inner), offset.wrapping_add(bits));
        }
        (base, offset & mask(width(self.func, value)))
    }

    /// Whether two values are equal wherever both are in scope.
    pub fn same(&self, a: Value, b: Value) -> bool {
        self.alike(a, b, MOST_DEPTH, false)
    }

    /// The same, but two loads from one address pass for equal. This proves nothing.
    pub fn likely_same(&self, a: Value, b: Value) -> bool {
        self.alike(a, b, MOST_DEPTH + 2, true)
    }

    fn alike(&self, a: Value, b: Value, depth: u32, trusts_memory: bool) -> bool {
        let (dfg, a, b) = (&self.func.dfg, self.source(a), self.source(b));
        let (Some(left), Some(right)) = (dfg.value_def(a).inst(), dfg.value_def(b).inst()) else {
            return a == b;
        };
        let is_repeatable =
            || is_pure(self.func, left) || (trusts_memory && address(self.func, left).is_some());
        let mut operands = dfg.inst_args(left).iter().zip(dfg.inst_args(right));
        a == b
            || (depth > 0
                && dfg.value_type(a) == dfg.value_type(b)
                && is_repeatable()
                && without_operands(dfg.insts[left]) == without_operands(dfg.insts[right])
                && operands.all(|(&a, &b)| self.alike(a, b, depth - 1, trusts_memory)))
    }
}

/// What two instructions that do the same to different operands have in common.
pub(super) fn without_operands(mut data: InstructionData) -> InstructionData {
    use InstructionData::{Binary, IntCompare, Load, Ternary, Unary};
    let blank = Value::from_u32(0);
    match &mut data {
        Unary { arg, .. } | Load { arg, .. } => *arg = blank,
        Binary { args, .. } | IntCompare { args, .. } => args.fill(blank),
        Ternary { args, .. } => args.fill(blank),
        _ => {}
    }
    data
}
