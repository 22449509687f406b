//! Gives a loop one place that runs exactly when the loop is entered, and puts invariants there.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    BlockArg, Function, Inst, InstBuilder, InstBuilderBase, Opcode, SourceLoc, Value,
};

use super::edges::Redirector;
use super::steps::{Place, Scope};
use crate::facts::Invariant;
use crate::ir::{Edge, Loop, Map, Structure};

pub(super) struct Preheaders<'a> {
    structure: &'a Structure,
    redirector: Redirector,
    jumps: Map<Loop, Inst>,
    values: Map<(Loop, Invariant), Value>,
}

impl<'a> Preheaders<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        Self {
            structure,
            redirector: Redirector::default(),
            jumps: Map::default(),
            values: Map::default(),
        }
    }

    /// The place before the `jump` by which the loop is entered.
    pub fn place(&mut self, func: &mut Function, of: Loop, srcloc: SourceLoc) -> Place {
        let before = *self
            .jumps
            .entry(of)
            .or_insert_with(|| single_jump(func, self.structure, &mut self.redirector, of));
        Place { before, scope: Scope::AheadOf(of), srcloc }
    }

    pub fn value(
        &mut self,
        func: &mut Function,
        of: Loop,
        invariant: &Invariant,
        srcloc: SourceLoc,
    ) -> Value {
        let place = self.place(func, of, srcloc);
        *self
            .values
            .entry((of, invariant.clone()))
            .or_insert_with(|| compute(&mut place.cursor(func), invariant))
    }
}

fn compute(cursor: &mut FuncCursor<'_>, invariant: &Invariant) -> Value {
    match invariant {
        Invariant::Outside(value) => *value,
        Invariant::Computed(data, ty, operands) => {
            let values: Vec<Value> =
                operands.iter().map(|operand| compute(cursor, operand)).collect();
            let (inst, dfg) = cursor.ins().build(*data, *ty);
            dfg.inst_args_mut(inst).copy_from_slice(&values);
            dfg.first_result(inst)
        }
    }
}

/// The loop's only entry, in a new block unless there is just one `jump` already.
fn single_jump(
    func: &mut Function,
    structure: &Structure,
    redirector: &mut Redirector,
    Loop(header): Loop,
) -> Inst {
    let entries: Vec<&Edge> = structure.entries(header).collect();
    if let [edge] = entries[..]
        && func.dfg.insts[edge.branch].opcode() == Opcode::Jump
    {
        return edge.branch;
    }
    let preheader = func.dfg.make_block();
    func.layout.insert_block(preheader, header);
    if func.layout.is_cold(header) {
        func.layout.set_cold(preheader);
    }
    let dfg = &mut func.dfg;
    let types: Vec<_> =
        dfg.block_params(header).iter().map(|&parameter| dfg.value_type(parameter)).collect();
    let arguments: Vec<BlockArg> =
        types.into_iter().map(|ty| dfg.append_block_param(preheader, ty).into()).collect();
    for edge in entries {
        redirector.redirect(func, edge, preheader);
    }
    FuncCursor::new(func).at_bottom(preheader).ins().jump(header, &arguments)
}
