//! Gives a loop one place that runs exactly when the loop is entered, and puts early values there.
//!
//! ```text
//!                                           brif v1, block3(v0), block2
//!     brif v1, block1(v0), block2   =>  block3(v9: i32):      ; the preheader
//! block1(v2: i32):                          jump block1(v9)
//!                                       block1(v2: i32):
//! ```
//!
//! The new block only hands its parameters on, so the loop receives what it did before.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    BlockArg, Function, Inst, InstBuilder, InstBuilderBase, InstructionData, Opcode, SourceLoc,
    Type, Value,
};

use super::blocks::{block_before, parameters_like};
use super::edges::Redirector;
use super::steps::{Place, Scope};
use crate::ir::{Edge, Formula, FormulaTerm, Loop, Map, Structure};

pub(super) struct Preheaders<'a> {
    structure: &'a Structure,
    redirector: Redirector,
    jumps: Map<Loop, Inst>,
    /// The terms of the guesses, with their operands. Guesses that are computed alike are one value.
    guessed: Map<(Loop, InstructionData, Type, Vec<Value>), Value>,
}

impl<'a> Preheaders<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let (redirector, jumps, guessed) = Default::default();
        Self { structure, redirector, jumps, guessed }
    }

    /// The `jump` by which the loop is entered.
    pub fn jump(&mut self, func: &mut Function, of: Loop) -> Inst {
        let make = || single_jump(func, self.structure, &mut self.redirector, of);
        *self.jumps.entry(of).or_insert_with(make)
    }

    pub fn place(&mut self, func: &mut Function, of: Loop, srcloc: SourceLoc) -> Place {
        Place { before: self.jump(func, of), scope: Scope::AheadOf(of), srcloc }
    }

    pub fn guess(
        &mut self,
        func: &mut Function,
        of: Loop,
        guess: &Formula,
        srcloc: SourceLoc,
    ) -> Value {
        let jump = self.jump(func, of);
        let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(jump);
        let mut values: Vec<Value> = Vec::with_capacity(guess.terms().len());
        for term in guess.terms() {
            values.push(match term {
                FormulaTerm::Given(value) => *value,
                FormulaTerm::Computed(data, ty, operands) => {
                    let operands = operands.iter().map(|&operand| values[operand]).collect();
                    let known = self.guessed.entry((of, *data, *ty, operands));
                    *known.or_insert_with_key(|(.., operands)| {
                        let (inst, dfg) = cursor.ins().build(*data, *ty);
                        dfg.inst_args_mut(inst).copy_from_slice(operands);
                        dfg.first_result(inst)
                    })
                }
            });
        }
        values.pop().expect("a formula ends in its result")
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
    let preheader = block_before(func, header);
    let arguments: Vec<BlockArg> =
        parameters_like(func, header, preheader).into_iter().map(BlockArg::from).collect();
    for edge in entries {
        redirector.redirect(func, edge, preheader);
    }
    FuncCursor::new(func).at_bottom(preheader).ins().jump(header, &arguments)
}
