//! Who uses each value, from one scan that also lists the few instructions that the phases
//! look for.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, InstructionData, Value, types};

use super::flow::destinations;
use super::insts::{alias_chain, is_divide};
use super::structure::{Map, Structure};

/// Cranelift walks a chain of aliases anew for each use, so a longer one must be shortened first.
/// The limit only bounds work.
pub(crate) const MAX_ALIASES: usize = 8;

pub(crate) struct Uses {
    /// By value: the position, plus one, of its last use.
    last: Vec<u32>,
    /// Each use, and the position, plus one, of the value's previous use.
    entries: Vec<(Inst, u32)>,
    /// In reachable blocks, each after those that dominate it, and then in the others.
    pub divides: Vec<Inst>,
    /// Sorted.
    entered_from_unreachable: Vec<Block>,
    /// The `trapz` and `trapnz` of each block, in order.
    pub traps: Map<Block, Vec<Inst>>,
    /// Each `get_exception_handler_address`, with the `try_call` that ends the block it names.
    pub handler_addresses: Vec<(Inst, Inst)>,
    /// Whether the function has a `select` of 128 bits.
    pub has_wide_select: bool,
}

impl Uses {
    /// `None` if a use is behind more than [`MAX_ALIASES`] aliases.
    pub fn new(func: &Function, structure: &Structure) -> Option<Self> {
        let mut uses = Self {
            last: vec![0; func.dfg.num_values()],
            entries: Vec::with_capacity(2 * func.dfg.num_insts()),
            divides: Vec::new(),
            entered_from_unreachable: Vec::new(),
            traps: Map::default(),
            handler_addresses: Vec::new(),
            has_wide_select: false,
        };
        // The instruction table is much faster to scan than the layout.
        for inst in (0..func.dfg.num_insts() as u32).map(Inst::from_u32) {
            if let Some(block) = func.layout.inst_block(inst) {
                uses.visit(func, block, inst);
            }
        }
        uses.merge_aliases(func)?;

        let layout = &func.layout;
        let rank = |inst: Inst| {
            let block = layout.inst_block(inst).expect("only those in the layout are listed");
            (
                if structure.is_reachable(block) { structure.position(block) } else { usize::MAX },
                block,
            )
        };
        uses.divides.sort_by(|&a, &b| rank(a).cmp(&rank(b)).then_with(|| layout.pp_cmp(a, b)));
        uses.traps.values_mut().for_each(|traps| traps.sort_by(|&a, &b| layout.pp_cmp(a, b)));
        let unreachable = layout.blocks().filter(|&block| !structure.is_reachable(block));
        let calls = unreachable
            .flat_map(|block| layout.last_inst(block))
            .flat_map(|branch| destinations(func, branch));
        uses.entered_from_unreachable =
            calls.map(|call| call.block(&func.dfg.value_lists)).collect();
        uses.entered_from_unreachable.sort_unstable();
        Some(uses)
    }

    /// Gives the uses of each alias to the value that it stands for.
    fn merge_aliases(&mut self, func: &Function) -> Option<()> {
        for index in 0..self.last.len() {
            let value = Value::new(index);
            if self.last[index] == 0 || func.dfg.value_is_real(value) {
                continue;
            }
            let (links, original) =
                alias_chain(&func.dfg, value).take(MAX_ALIASES + 2).enumerate().last()?;
            if links > MAX_ALIASES {
                return None;
            }
            let own = std::mem::take(&mut self.last[index]);
            let mut first = own as usize - 1;
            while let Some(previous) = self.entries[first].1.checked_sub(1) {
                first = previous as usize;
            }
            self.entries[first].1 = std::mem::replace(&mut self.last[original.index()], own);
        }
        Some(())
    }

    fn visit(&mut self, func: &Function, block: Block, inst: Inst) {
        use InstructionData::{
            Binary, Brif, CondTrap, ExceptionHandlerAddress, IntCompare, Jump, Load, Store,
            Ternary, Unary, UnaryImm,
        };
        let mut record = |value: Value| {
            let last = &mut self.last[value.index()];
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
            Ternary { args, .. } => {
                args.into_iter().for_each(record);
                self.has_wide_select |= func.dfg.value_type(args[1]) == types::I128;
            }
            ExceptionHandlerAddress { block, .. } => {
                self.handler_addresses
                    .extend(func.layout.last_inst(block).map(|call| (inst, call)));
            }
            Jump { destination, .. } => passed(func, destination).for_each(record),
            Brif { arg, blocks, .. } => {
                record(arg);
                blocks.into_iter().for_each(|call| passed(func, call).for_each(&mut record));
            }
            _ => func.dfg.inst_values(inst).for_each(record),
        }
    }

    /// One item for each use of a value that is no alias, also in unreachable blocks.
    pub fn of(&self, value: Value) -> impl Iterator<Item = Inst> {
        let entry =
            |position: u32| position.checked_sub(1).map(|index| self.entries[index as usize]);
        std::iter::successors(entry(self.last[value.index()]), move |&(_, previous)| {
            entry(previous)
        })
        .map(|(user, _)| user)
    }

    /// Whether an unreachable block branches to this one. No edge stands for such a branch.
    pub fn is_entered_from_unreachable(&self, block: Block) -> bool {
        self.entered_from_unreachable.binary_search(&block).is_ok()
    }

    /// The user of a value that has exactly one use.
    pub fn only(&self, value: Value) -> Option<Inst> {
        let mut all = self.of(value);
        all.next().filter(|_| all.next().is_none())
    }
}

fn passed(func: &Function, call: BlockCall) -> impl Iterator<Item = Value> {
    call.args(&func.dfg.value_lists).filter_map(|arg| arg.as_value())
}
