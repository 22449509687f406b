//! Who uses each value, from one scan that also lists the divides and the conditional traps.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Value};

use super::flow::destinations;
use super::insts::is_divide;
use super::structure::{Map, Structure};

pub(crate) struct Uses {
    /// By value: the position, plus one, of its last use.
    last: Vec<u32>,
    /// Each use, and the position, plus one, of the value's previous use.
    entries: Vec<(Inst, u32)>,
    /// In reachable blocks, each after those that dominate it, and then in the others.
    pub divides: Vec<Inst>,
    /// Sorted.
    pub entered_from_unreachable: Vec<Block>,
    pub traps: Map<Block, Vec<Inst>>,
}

impl Uses {
    pub fn new(func: &Function, structure: &Structure) -> Self {
        let mut uses = Self {
            last: vec![0; func.dfg.num_values()],
            entries: Vec::with_capacity(2 * func.dfg.num_insts()),
            divides: Vec::new(),
            entered_from_unreachable: Vec::new(),
            traps: Map::default(),
        };
        let unreachable = func.layout.blocks().filter(|&block| !structure.is_reachable(block));
        for block in structure.order().iter().copied().chain(unreachable) {
            if let Some(branch) =
                func.layout.last_inst(block).filter(|_| !structure.is_reachable(block))
            {
                let calls = destinations(func, branch).iter();
                uses.entered_from_unreachable
                    .extend(calls.map(|call| call.block(&func.dfg.value_lists)));
            }
            func.layout.block_insts(block).for_each(|inst| uses.visit(func, block, inst));
        }
        uses.entered_from_unreachable.sort_unstable();
        uses
    }

    fn visit(&mut self, func: &Function, block: Block, inst: Inst) {
        use InstructionData::{Binary, CondTrap, IntCompare, Load, Store, Unary, UnaryImm};
        let mut record = |value: Value| {
            let last = &mut self.last[func.dfg.resolve_aliases(value).index()];
            self.entries.push((inst, *last));
            *last = self.entries.len() as u32;
        };
        // This runs for every instruction, so the common formats skip the general walk.
        match func.dfg.insts[inst] {
            UnaryImm { .. } => {}
            Unary { arg, .. } | Load { arg, .. } => record(arg),
            IntCompare { args, .. } | Store { args, .. } => args.into_iter().for_each(record),
            Binary { opcode, args } => {
                args.into_iter().for_each(record);
                self.divides.extend(is_divide(opcode).then_some(inst));
            }
            CondTrap { arg, .. } => {
                record(arg);
                self.traps.entry(block).or_default().push(inst);
            }
            _ => func.dfg.inst_values(inst).for_each(record),
        }
    }

    /// One item for each use of a value that is no alias, also in unreachable blocks, the last first.
    pub fn of(&self, value: Value) -> impl Iterator<Item = Inst> {
        let entry =
            |position: u32| position.checked_sub(1).map(|index| self.entries[index as usize]);
        std::iter::successors(entry(self.last[value.index()]), move |&(_, previous)| {
            entry(previous)
        })
        .map(|(user, _)| user)
    }

    /// The user of a value that has exactly one use.
    pub fn only(&self, value: Value) -> Option<Inst> {
        let mut all = self.of(value);
        all.next().filter(|_| all.next().is_none())
    }
}
