//! Whether a value is the same in every iteration of a loop, and how to have it ahead of the loop.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::immediates::Imm64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, InstructionData, Opcode, Type, Value, ValueDef,
};
use cranelift_codegen::loop_analysis::Loop;

use crate::flow::Flow;
use crate::sites::Division;

/// How many operations deep a divisor may be computed inside the loop.
const MOST_DEPTH: u32 = 3;
/// How many block parameters may hand a divisor round the loop.
const MOST_PARAMETERS: usize = 64;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Invariant {
    /// Defined outside the loop. It dominates a use inside, and so the header and every entry.
    Outside(Value),
    Constant(Type, Imm64),
    Unary(Opcode, Type, Box<Invariant>),
    Binary(Opcode, Type, Box<[Invariant; 2]>),
}

impl Invariant {
    pub fn insert(&self, cursor: &mut FuncCursor<'_>) -> Value {
        let (inst, dfg) = match self {
            Self::Outside(value) => return *value,
            Self::Constant(ty, imm) => cursor.ins().UnaryImm(Opcode::Iconst, *ty, *imm),
            Self::Unary(opcode, ty, operand) => {
                let operand = operand.insert(cursor);
                cursor.ins().Unary(*opcode, *ty, operand)
            }
            Self::Binary(opcode, ty, operands) => {
                let [a, b] = operands.each_ref().map(|operand| operand.insert(cursor));
                cursor.ins().Binary(*opcode, *ty, a, b)
            }
        };
        dfg.first_result(inst)
    }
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
        use Opcode::{
            Band, Bnot, Bor, Bxor, Iabs, Iadd, Imul, Ineg, Ireduce, Ishl, Isub, Sextend, Smax,
            Smin, Sshr, Uextend, Umax, Umin, Ushr,
        };
        let value = self.source(self.func.dfg.resolve_aliases(value))?;
        if !self.is_inside(value) {
            return Some(Invariant::Outside(value));
        }
        let ty = self.func.dfg.value_type(value);
        let operand = |value: Value| self.invariant(value, depth.checked_sub(1)?);
        match self.func.dfg.insts[self.func.dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                Some(Invariant::Constant(ty, imm))
            }
            InstructionData::Unary {
                opcode: opcode @ (Uextend | Sextend | Ireduce | Ineg | Iabs | Bnot),
                arg,
            } => Some(Invariant::Unary(opcode, ty, Box::new(operand(arg)?))),
            InstructionData::Binary {
                opcode:
                    opcode @ (Iadd | Isub | Imul | Band | Bor | Bxor | Ishl | Ushr | Sshr | Umin | Umax
                    | Smin | Smax),
                args: [a, b],
            } => Some(Invariant::Binary(opcode, ty, Box::new([operand(a)?, operand(b)?]))),
            _ => None,
        }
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
