//! Whether a value is the same in every iteration of a loop, and how to have it ahead of the loop.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{
    Block, Function, Inst, InstBuilderBase, InstructionData, Type, Value, ValueDef, ValueListPool,
};
use cranelift_codegen::loop_analysis::Loop;

use crate::flow::Flow;
use crate::sites::Division;

/// How many operations deep a divisor may be computed inside the loop.
const MOST_DEPTH: u32 = 3;
/// How many nested loops a reciprocal may leave, which bounds the work for each site.
const MOST_LOOPS: usize = 64;
/// How many block parameters may hand a divisor round the loop.
const MOST_PARAMETERS: usize = 64;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Invariant {
    /// Defined outside the loop. It dominates a use inside, and so the header and every entry.
    Outside(Value),
    /// A pure instruction without its operands, its controlling type, and the operands.
    Computed(InstructionData, Type, Vec<Invariant>),
}

impl Invariant {
    pub fn insert(&self, cursor: &mut FuncCursor<'_>) -> Value {
        match self {
            Self::Outside(value) => *value,
            Self::Computed(data, ty, operands) => {
                let values: Vec<Value> =
                    operands.iter().map(|operand| operand.insert(cursor)).collect();
                let (inst, dfg) = cursor.ins().build(*data, *ty);
                dfg.inst_args_mut(inst).copy_from_slice(&values);
                dfg.first_result(inst)
            }
        }
    }
}

/// Whether the instruction is integer arithmetic that may be repeated anywhere.
fn is_pure(func: &Function, inst: Inst) -> bool {
    use InstructionData::{Binary, IntCompare, Ternary, Unary, UnaryImm};
    let (data, opcode) = (func.dfg.insts[inst], func.dfg.insts[inst].opcode());
    matches!(
        data,
        UnaryImm { .. } | Unary { .. } | Binary { .. } | Ternary { .. } | IntCompare { .. }
    ) && matches!(func.dfg.inst_results(inst), &[result] if func.dfg.value_type(result).is_int())
        && !(opcode.can_trap()
            || opcode.can_load()
            || opcode.can_store()
            || opcode.other_side_effects())
}

/// The header of the outermost loop around the site in which its divisor is invariant.
pub(super) fn outermost(
    func: &Function,
    flow: &Flow,
    division: &Division,
) -> Option<(Block, Invariant)> {
    let loops = flow.loops(func);
    let innermost = loops.innermost_loop(func.layout.inst_block(division.inst)?);
    std::iter::successors(innermost, |&inner| loops.loop_parent(inner))
        .take(MOST_LOOPS)
        .map_while(|around| {
            Some((
                loops.loop_header(around),
                Scope { func, flow, around }.invariant(division.divisor, MOST_DEPTH)?,
            ))
        })
        .last()
}

struct Scope<'a> {
    func: &'a Function,
    flow: &'a Flow,
    around: Loop,
}

impl Scope<'_> {
    fn is_inside(&self, value: Value) -> bool {
        let block = match self.func.dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(block),
            definition => definition.inst().and_then(|inst| self.func.layout.inst_block(inst)),
        };
        block.is_none_or(|block| self.flow.loops(self.func).is_in_loop(block, self.around))
    }

    fn invariant(&self, value: Value, depth: u32) -> Option<Invariant> {
        let value = self.source(self.func.dfg.resolve_aliases(value))?;
        if !self.is_inside(value) {
            return Some(Invariant::Outside(value));
        }
        let dfg = &self.func.dfg;
        let inst = dfg.value_def(value).inst().filter(|&inst| is_pure(self.func, inst))?;
        let operand = |&value: &Value| self.invariant(value, depth.checked_sub(1)?);
        let operands = dfg.inst_args(inst).iter().map(operand).collect::<Option<_>>()?;
        // Without its operands, the same computation at two sites compares equal.
        let mut data = dfg.insts[inst];
        data.arguments_mut(&mut ValueListPool::new()).fill(Value::from_u32(0));
        Some(Invariant::Computed(data, dfg.ctrl_typevar(inst), operands))
    }

    /// The one value that reaches `value` through the loop's own block parameters.
    fn source(&self, value: Value) -> Option<Value> {
        let (mut pending, mut parameters, mut source) = (vec![value], Vec::new(), None);
        while let Some(value) = pending.pop() {
            match self.func.dfg.value_def(value) {
                ValueDef::Param(..) if parameters.contains(&value) => {}
                ValueDef::Param(block, index)
                    if self.is_inside(value) && parameters.len() < MOST_PARAMETERS =>
                {
                    parameters.push(value);
                    pending.extend(self.flow.arguments(self.func, block, index)?);
                }
                _ if *source.get_or_insert(value) == value => {}
                _ => return None,
            }
        }
        source
    }
}
