//! Holds each region to its block's terminator: the same destinations, with equal arguments.
//!
//! An edge may pass through a new preheader, and may have more arguments, for new parameters.
//! Branches that only choose arguments may become a jump:
//!
//! ```text
//!     brif v1, block1, block2(v0)         v2 = iadd v0, v9
//! block1:                                 v3 = select v1, v2, v0
//!     v2 = iadd v0, v9                    jump block2(v3)
//!     jump block2(v2)
//! ```

use cranelift_codegen::ir::{
    Block, BlockArg, ExceptionTableItem, Function, Inst, InstructionData, Opcode, Value, ValueDef,
};

use super::expression::{mask, width};
use super::insts::{
    Checked, Edge, Map, edges, effects, fault, is_divide, jump_edge, opcode, terminator,
};
use super::pair::Pair;
use super::regions::Region;

/// How many edges are followed from a branch that has become a jump. A cycle never comes to an end.
const MAX_STEPS: usize = 512;

pub(super) fn compare(pair: &Pair<'_>, regions: &[Region]) -> Checked {
    let preheaders = regions.iter().filter(|region| region.is_preheader());
    let branches = Branches { pair, preheaders: preheaders.map(|it| (it.start, it.end)).collect() };
    for region in regions.iter().filter(|region| !region.is_preheader()) {
        branches.parameters(region.block)?;
        branches.terminator(terminator(pair.before.func, region.block), region.end)?;
    }
    pair.before.insts().try_for_each(|inst| handler_address(pair, inst))
}

struct Branches<'a> {
    pair: &'a Pair<'a>,
    /// The terminator of each.
    preheaders: Map<Block, Inst>,
}

impl Branches<'_> {
    fn parameters(&self, block: Block) -> Checked {
        let [old, new] =
            [self.pair.before, self.pair.after].map(|side| side.func.dfg.block_params(block));
        if new.starts_with(old) { Ok(()) } else { Err(format!("{block} has lost a parameter")) }
    }

    fn terminator(&self, old: Inst, new: Inst) -> Checked {
        let (pair, before, after) = (self.pair, self.pair.before.func, self.pair.after.func);
        let expected = edges(before, old);
        let found: Vec<Edge> = edges(after, new).into_iter().map(|it| self.follow(it)).collect();
        let is_same = match (opcode(before, old), &found[..]) {
            (Opcode::Brif, [only]) if opcode(after, new) == Opcode::Jump => self.selects(old, only),
            _ if old != new => false,
            _ => {
                pair.same_inst(old)?;
                expected.len() == found.len()
                    && expected.iter().zip(&found).all(|(old, new)| self.same_edge(old, new))
                    && before.dfg.call_signature(old) == after.dfg.call_signature(new)
                    && self.handlers(before, old) == self.handlers(after, new)
            }
        };
        if is_same { Ok(()) } else { pair.changed(old, new) }
    }

    /// The edge as if the preheader that it may lead to were not there.
    fn follow(&self, edge: Edge) -> Edge {
        let func = self.pair.after.func;
        let onward = self.preheaders.get(&edge.to).and_then(|&end| jump_edge(func, end));
        onward.map(|onward| join(func, &edge, onward)).unwrap_or(edge)
    }

    fn same_edge(&self, old: &Edge, new: &Edge) -> bool {
        old.to == new.to && old.args.iter().zip(&new.args).all(|(&a, &b)| self.same_argument(a, b))
    }

    fn same_argument(&self, a: BlockArg, b: BlockArg) -> bool {
        let number = |value| self.pair.values.number(value);
        a.map_value(number) == b.map_value(number)
    }

    /// The tags and contexts of a `try_call`, in order.
    fn handlers(&self, func: &Function, inst: Inst) -> Vec<(Option<u32>, Option<Value>)> {
        let table = func.dfg.insts[inst].exception_table().map(|it| &func.dfg.exception_tables[it]);
        let describe = |item| match item {
            ExceptionTableItem::Tag(tag, _) => (Some(tag.as_u32()), None),
            ExceptionTableItem::Default(_) => (None, None),
            ExceptionTableItem::Context(value) => (None, Some(self.pair.values.number(value))),
        };
        table.into_iter().flat_map(|table| table.items()).map(describe).collect()
    }

    /// Whether all ways from the branch lead to where `only` does, without an effect, and it passes
    /// what their conditions would choose.
    fn selects(&self, branch: Inst, only: &Edge) -> bool {
        let before = self.pair.before.func;
        let mut conditions = before.dfg.inst_args(branch).to_vec();
        let mut open: Vec<Edge> = edges(before, branch).into_iter().rev().collect();
        let mut ways = Vec::new();
        for _ in 0..MAX_STEPS {
            let Some(way) = open.pop() else { break };
            if way.to == only.to {
                ways.push(way.args);
                continue;
            }
            let end = terminator(before, way.to);
            if !matches!(opcode(before, end), Opcode::Jump | Opcode::Brif)
                || !effects(before, way.to).all(|effect| self.is_harmless_divide(effect))
            {
                return false;
            }
            conditions.extend(before.dfg.inst_args(end));
            open.extend(edges(before, end).into_iter().rev().map(|next| join(before, &way, next)));
        }
        open.is_empty()
            && only.args.iter().take(ways[0].len()).enumerate().all(|(index, chosen)| {
                let passed: Option<Vec<Value>> =
                    ways.iter().map(|it| it[index].as_value()).collect();
                passed
                    .zip(chosen.as_value())
                    .is_some_and(|(all, it)| self.chooses(&conditions, &all, it))
            })
    }

    /// A divide by a constant other than 0 and -1 cannot trap.
    fn is_harmless_divide(&self, inst: Inst) -> bool {
        let before = self.pair.before.func;
        is_divide(opcode(before, inst)) && {
            let divisor = before.dfg.inst_args(inst)[1];
            let traps = [0, mask(width(before, divisor))];
            self.pair.values.constant(divisor).is_some_and(|bits| !traps.contains(&bits))
        }
    }

    fn chooses(&self, conditions: &[Value], passed: &[Value], chosen: Value) -> bool {
        let (pair, dfg) = (self.pair, &self.pair.after.func.dfg);
        if passed.iter().all(|&each| pair.are_equal(each, chosen)) {
            return true;
        }
        // No condition has a say in what all ways pass alike.
        let is_agreed = passed.iter().all(|&each| pair.are_equal(each, passed[0]));
        let operands = if is_agreed { passed.to_vec() } else { [conditions, passed].concat() };
        let is_select =
            match dfg.value_def(pair.after.source(chosen)).inst().map(|inst| dfg.insts[inst]) {
                Some(InstructionData::Ternary { opcode: Opcode::Select, args }) => {
                    operands.len() == 3
                        && args.into_iter().zip(&operands).all(|(a, &b)| pair.are_equal(a, b))
                }
                _ => false,
            };
        // A select that reads what a divide gives may have been replaced in turn.
        is_select || operands.into_iter().any(|it| pair.is_derived(it))
    }
}

/// One edge that does what `first` and then `second` do.
fn join(func: &Function, first: &Edge, second: Edge) -> Edge {
    let passed = |argument: BlockArg| match argument.as_value().map(|it| func.dfg.value_def(it)) {
        Some(ValueDef::Param(block, index)) if block == first.to => first.args[index],
        _ => argument,
    };
    Edge { to: second.to, args: second.args.into_iter().map(passed).collect() }
}

/// `get_exception_handler_address` means a `try_call`, but names the block that ends in it.
fn handler_address(pair: &Pair<'_>, inst: Inst) -> Checked {
    let call = |func: &Function| match func.dfg.insts[inst] {
        InstructionData::ExceptionHandlerAddress { block, .. } => func.layout.last_inst(block),
        _ => None,
    };
    let (before, after) = (pair.before.func, pair.after.func);
    if call(before).is_some() && pair.after.has_inst(inst) && call(before) != call(after) {
        return fault(after, inst, "names a block that does not end in its call");
    }
    Ok(())
}
