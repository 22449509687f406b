//! Turns a [`Diamond`] into selects and one jump. Its file shows the two forms.

use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, Value};

use super::writer::Writer;
use crate::find::Diamond;
use crate::ir::destinations;
use crate::options::Options;

/// A diamond whose selects exist, and whose branch is still to go.
pub(super) struct Converted<'a> {
    diamond: &'a Diamond,
    /// One for each chosen argument.
    pub selects: Vec<Value>,
}

impl<'a> Converted<'a> {
    pub fn new(
        func: &mut Function,
        diamond: &'a Diamond,
        options: &Options,
        is_compared: bool,
    ) -> Self {
        for way in diamond.ways {
            let first = |func: &Function| func.layout.first_inst(way.detour?);
            while let Some(inst) = first(func).filter(|&inst| inst != way.exit.0) {
                func.layout.remove_inst(inst);
                func.layout.insert_inst(inst, diamond.branch);
            }
        }
        let mut writer = Writer::before(func, options, diamond.branch);
        // Each select is about to be replaced. Only the self-check keeps one, and has it compiled.
        let select = |[a, b]: [Value; 2]| match is_compared {
            true => writer.select(diamond.condition, a, b),
            false => writer.ins().select(diamond.condition, a, b),
        };
        Self { diamond, selects: diamond.chosen.iter().map(|it| it.values).map(select).collect() }
    }

    /// Puts the jump in, and returns the branches that it replaced. The destination is read only now,
    /// since it may have become a preheader or gained arguments.
    pub fn collapse(self, func: &mut Function, options: &Options) -> Vec<Inst> {
        let Diamond { branch, ways, chosen, .. } = self.diamond;
        let (exit, index) = ways[0].exit;
        let (call, pool) = (destinations(func, exit)[index as usize], &func.dfg.value_lists);
        let (join, mut arguments) = (call.block(pool), call.args(pool).collect::<Vec<BlockArg>>());
        for (choice, select) in chosen.iter().zip(self.selects) {
            arguments[choice.parameter] = select.into();
        }
        Writer::before(func, options, *branch).ins().jump(join, &arguments);
        func.layout.remove_inst(*branch);
        let mut removed = vec![*branch];
        for (detour, jump) in ways.iter().filter_map(|way| Some((way.detour?, way.exit.0))) {
            func.layout.remove_inst(jump);
            func.layout.remove_block(detour);
            removed.push(jump);
        }
        removed
    }
}
