//! Turns a [`Diamond`] into one jump, once each argument that it chooses has an equal value.
//!
//! ```text
//!     brif v3, block1, block2(v2)
//! block1:                               =>      jump block2(v9)
//!     jump block2(v2 + 7)
//! ```
//!
//! The ways have no effect and nothing else uses their values, so they can go. The self-check keeps
//! them instead, and compares what each passes.

use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, Type, Value};
use remopt_core::arith::bits::Cond;

use super::writer::Writer;
use crate::find::{Diamond, destination};
use crate::ir::Map;
use crate::options::Options;

/// The diamonds that are still to go, each with its new arguments so far.
#[derive(Default)]
pub(super) struct Diamonds<'a> {
    all: Vec<(&'a Diamond, Vec<(usize, Value)>)>,
    /// By their first branches.
    positions: Map<Inst, usize>,
}

impl<'a> Diamonds<'a> {
    pub fn supply(&mut self, diamond: &'a Diamond, parameter: usize, value: Value) {
        let position = *self.positions.entry(diamond.branch).or_insert(self.all.len());
        self.all.resize(self.positions.len(), (diamond, Vec::new()));
        self.all[position].1.push((parameter, value));
    }

    /// Puts the jumps in, and returns the instructions that they replaced. A destination is read only
    /// now, since it may have become a preheader or gained arguments.
    pub fn collapse(self, func: &mut Function, options: &Options) -> Vec<Inst> {
        let mut removed = Vec::new();
        // A diamond stays if one of its results was left to Cranelift.
        for (diamond, values) in self.all.iter().filter(|(it, all)| it.chosen.len() == all.len()) {
            let (call, pool) = (destination(func, diamond.exits[0]), &func.dfg.value_lists);
            let (join, mut passed) = (call.block(pool), call.args(pool).collect::<Vec<BlockArg>>());
            values.iter().for_each(|&(parameter, value)| passed[parameter] = value.into());
            Writer::before(func, options, diamond.branch).ins().jump(join, &passed);
            let start = removed.len();
            removed.extend(diamond.insts(func));
            removed[start..].iter().for_each(|&inst| func.layout.remove_inst(inst));
            diamond.blocks.iter().for_each(|&block| func.layout.remove_block(block));
        }
        removed
    }
}

fn argument(func: &Function, exit: (Inst, u32), parameter: usize) -> Value {
    let passed = destination(func, exit).args(&func.dfg.value_lists).nth(parameter);
    passed.and_then(|it| it.as_value()).expect("a diamond passes plain values")
}

pub(super) fn type_of(func: &Function, diamond: &Diamond, parameter: usize) -> Type {
    func.dfg.value_type(argument(func, diamond.exits[0], parameter))
}

/// For the self-check: traps where the way that is taken passes another value than `new`.
pub(super) fn compare(
    func: &mut Function,
    options: &Options,
    (diamond, parameter): (&Diamond, usize),
    new: Value,
) {
    for &(branch, index) in &diamond.exits {
        let old = argument(func, (branch, index), parameter);
        let condition = func.dfg.inst_args(branch).first().copied();
        let mut writer = Writer::before(func, options, branch);
        let mut differs = writer.compare(Cond::Ne, old, new);
        if let Some(condition) = condition {
            let cond = if index == 0 { Cond::Ne } else { Cond::Eq };
            let is_taken = writer.compare_with(cond, condition, 0);
            differs = writer.ins().band(differs, is_taken);
        }
        writer.ins().trapnz(differs, options.self_check_trap);
    }
}
