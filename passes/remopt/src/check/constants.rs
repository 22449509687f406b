//! Finds which values of the original are constant, by listing all that each can be.
//!
//! ```text
//! v2 = icmp eq v0, MIN          ; 0 or 1
//! v3 = icmp eq 1000, -1         ; 0
//! v4 = band v2, v3              ; 0
//! ```
//!
//! What is not known yet may be any value, and so may one with a long list. So all that a sweep
//! over the blocks finds is true, in whatever order it goes.

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, Value};

use super::expression::{evaluate, width};
use super::insts::{Edge, Map, Set, edges, opcode, terminator};
use super::side::Side;

/// How many values a list may have.
const MAX_VALUES: usize = 16;
/// One sweep is enough unless a loop has several entries, so that no order suits all its edges.
const SWEEPS: usize = 3;

/// `None` stands for any value.
type Values = Option<Vec<u128>>;

pub(super) struct Constants<'a> {
    side: &'a Side<'a>,
    known: Map<Value, Vec<u128>>,
    /// The blocks that only branches which are never taken lead to.
    dead: Set<Block>,
}

impl<'a> Constants<'a> {
    pub fn new(side: &'a Side<'a>) -> Self {
        let mut this = Self { side, known: Map::default(), dead: Set::default() };
        for _ in 0..SWEEPS {
            for &block in side.tree.cfg_rpo() {
                this.enter(block);
                this.run(block);
            }
        }
        this
    }

    pub fn can_run(&self, block: Block) -> bool {
        !self.dead.contains(&block)
    }

    pub fn of(&self, value: Value) -> Option<u128> {
        if let [bits] = self.values(value)?[..] { Some(bits) } else { None }
    }

    /// The position of the only destination that a `brif` can take.
    pub fn taken_way(&self, branch: Inst) -> Option<usize> {
        let InstructionData::Brif { arg, .. } = self.side.func.dfg.insts[branch] else {
            return None;
        };
        Some(usize::from(self.of(arg)? == 0))
    }

    fn values(&self, value: Value) -> Values {
        let own = self.known.get(&self.side.func.dfg.resolve_aliases(value));
        own.or_else(|| self.known.get(&self.side.source(value))).cloned()
    }

    /// Finds what the edges that can be taken pass to the block.
    fn enter(&mut self, block: Block) {
        let (func, mut entries) = (self.side.func, Vec::new());
        for from in self.side.predecessors(block).filter(|&from| self.can_run(from)) {
            let end = terminator(func, from);
            if !matches!(opcode(func, end), Opcode::Jump | Opcode::Brif) {
                return;
            }
            for (way, edge) in edges(func, end).into_iter().enumerate() {
                if edge.to == block && self.taken_way(end).is_none_or(|taken| taken == way) {
                    entries.push((self.way_into(from).unwrap_or((end, way)), edge));
                }
            }
        }
        if entries.is_empty() {
            return self.dead.extend((func.layout.entry_block() != Some(block)).then_some(block));
        }
        for (index, &parameter) in func.dfg.block_params(block).iter().enumerate() {
            let each = entries.iter().map(|(way, edge)| self.passed(*way, edge, index));
            let all = each.collect::<Option<Vec<_>>>().and_then(|all| listed(all.concat()));
            self.known.extend(all.map(|all| (parameter, all)));
        }
    }

    /// The `brif` whose way alone leads to the jump at the end of `block`, and that way.
    fn way_into(&self, block: Block) -> Option<(Inst, usize)> {
        let (func, mut entries) = (self.side.func, self.side.predecessors(block));
        let branch = terminator(func, entries.next().filter(|_| entries.next().is_none())?);
        match (opcode(func, terminator(func, block)), &edges(func, branch)[..]) {
            (Opcode::Jump, [a, b]) if a.to != b.to => Some((branch, usize::from(b.to == block))),
            _ => None,
        }
    }

    /// The way of a branch says whether its condition is zero.
    fn passed(&self, (branch, way): (Inst, usize), edge: &Edge, index: usize) -> Values {
        let value = edge.args[index].as_value()?;
        let is_condition = matches!(self.side.func.dfg.insts[branch],
            InstructionData::Brif { arg, .. } if self.side.source(arg) == self.side.source(value));
        match (is_condition, way) {
            (true, 0) => Some(self.values(value)?.into_iter().filter(|&bits| bits != 0).collect()),
            (true, _) => Some(vec![0]),
            _ => self.values(value),
        }
    }

    fn run(&mut self, block: Block) {
        let func = self.side.func;
        for inst in func.layout.block_insts(block) {
            for &result in func.dfg.inst_results(inst) {
                let all = func.dfg.value_type(result).is_int().then(|| self.compute(inst, result));
                self.known.extend(all.flatten().map(|all| (result, all)));
            }
        }
    }

    fn compute(&self, inst: Inst, result: Value) -> Values {
        let func = self.side.func;
        let operands = func.dfg.inst_args(inst);
        let combined = || {
            let mut rows = vec![[0; 3]];
            for (index, &operand) in operands.get(..operands.len().min(3))?.iter().enumerate() {
                let column = self.values(operand)?;
                let with = |mut row: [u128; 3], bits: u128| {
                    row[index] = bits;
                    row
                };
                rows = rows
                    .iter()
                    .flat_map(|&row| column.iter().map(move |&it| with(row, it)))
                    .collect();
            }
            listed(rows.into_iter().map(|row| evaluate(func, result, row)).collect::<Option<_>>()?)
        };
        match opcode(func, inst) {
            Opcode::Select | Opcode::SelectSpectreGuard => match self.of(operands[0]) {
                Some(bits) => self.values(operands[1 + usize::from(bits == 0)]),
                None => None,
            },
            Opcode::Icmp if width(func, result) == 8 => combined().or(Some(vec![0, 1])),
            _ => combined(),
        }
    }
}

fn listed(mut all: Vec<u128>) -> Values {
    all.sort_unstable();
    all.dedup();
    (all.len() <= MAX_VALUES).then_some(all)
}
