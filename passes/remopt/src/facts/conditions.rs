//! The comparisons that are known to hold at a point, from the branches and traps that dominate it.
//!
//! ```text
//!     trapz v1, user1
//!     brif (v0 < v1), block1, block2
//! block1:                       ; here v0 < v1 and v1 != 0
//! ```
//!
//! Every path to the point passes them, and in SSA form their operands cannot have changed since.

use std::rc::Rc;

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::Cond;

use super::knowledge::{Facts, Point, Relation};
use crate::ir::insts::{cond, defining, unary};

/// How many of the nearest relations a point keeps, and how many dominators it looks through. These
/// only bound work.
const MAX_RELATIONS: usize = 12;
const MAX_DOMINATORS: usize = 32;
/// How many operations deep a condition is taken apart. This only bounds work.
const MAX_DEPTH: u32 = 5;

impl Facts<'_> {
    /// The relations that hold at `point`, the nearest first.
    pub fn relations(&self, point: Point) -> Rc<[Relation]> {
        let (Point::Before(inst) | Point::Arm(inst, _)) = point;
        let (block, mut near) = (self.block(inst), Vec::new());
        if let Point::Arm(_, arm) = point {
            self.add_arm(inst, arm, &mut near);
        }
        self.add_traps(block, Some(inst), &mut near);
        let on_entry = self.on_entry(block);
        if near.is_empty() {
            return on_entry;
        }
        near.into_iter().chain(on_entry.iter().copied()).take(MAX_RELATIONS).collect()
    }

    fn on_entry(&self, start: Block) -> Rc<[Relation]> {
        if let Some(known) = self.cache.borrow().relations.get(&start) {
            return known.clone();
        }
        let (mut block, mut all) = (start, Vec::new());
        for _ in 0..MAX_DOMINATORS {
            let Some(dominator) = self.structure.dominator(block) else { break };
            // An edge dominates the block if the only others come back from inside it.
            if let Some(edge) = self.structure.only_entry(block) {
                self.add_arm(edge.branch, edge.index, &mut all);
            }
            self.add_traps(dominator, None, &mut all);
            all.extend(
                self.cache
                    .borrow()
                    .relations
                    .get(&dominator)
                    .into_iter()
                    .flat_map(|known| known.iter()),
            );
            if all.len() >= MAX_RELATIONS || self.cache.borrow().relations.contains_key(&dominator)
            {
                break;
            }
            block = dominator;
        }
        let all: Rc<[Relation]> = all.into_iter().take(MAX_RELATIONS).collect();
        self.cache.borrow_mut().relations.insert(start, all.clone());
        all
    }

    fn add_arm(&self, inst: Inst, arm: u32, all: &mut Vec<Relation>) {
        // A `select_spectre_guard` is left out: its purpose is to hold under speculation too.
        if let InstructionData::Brif { arg: condition, .. }
        | InstructionData::Ternary { opcode: Opcode::Select, args: [condition, ..] } =
            self.func.dfg.insts[inst]
        {
            self.add_condition(condition, arm == 0, MAX_DEPTH, all);
        }
    }

    /// The traps of a block that execution has passed, ahead of `end` if that is given.
    fn add_traps(&self, block: Block, end: Option<Inst>, all: &mut Vec<Relation>) {
        let Some(traps) = self.uses.traps.get(&block) else { return };
        let passed =
            |&trap: &Inst| end.is_none_or(|end| self.func.layout.pp_cmp(trap, end).is_lt());
        for &trap in traps[..traps.partition_point(passed)].iter().rev().take(MAX_RELATIONS) {
            if let InstructionData::CondTrap { opcode, arg, .. } = self.func.dfg.insts[trap] {
                self.add_condition(arg, opcode == Opcode::Trapz, MAX_DEPTH, all);
            }
        }
    }

    /// Adds what follows from `value` being other than zero, or from its being zero.
    fn add_condition(&self, value: Value, is_set: bool, depth: u32, all: &mut Vec<Relation>) {
        let (value, with_zero) = (self.source(value), if is_set { Cond::Ne } else { Cond::Eq });
        let mut recurse = |inner: Value, is_set: bool| {
            self.add_condition(inner, is_set, depth - 1, all);
        };
        match defining(self.func, value).filter(|_| depth > 0) {
            Some(InstructionData::IntCompare { cond: code, args, .. }) => {
                let cond = if is_set { cond(code) } else { cond(code).complement() };
                match (cond, self.with_constant(args)) {
                    (Cond::Eq | Cond::Ne, Some((inner, 0))) => recurse(inner, cond == Cond::Ne),
                    _ => {
                        let [left, right] = args.map(|arg| self.source(arg));
                        all.push(self.relation(left, cond, Some(right)));
                    }
                }
            }
            Some(InstructionData::Unary { opcode: Opcode::Uextend | Opcode::Sextend, arg }) => {
                recurse(arg, is_set);
            }
            Some(InstructionData::Binary { opcode, args })
                if opcode == if is_set { Opcode::Band } else { Opcode::Bor } =>
            {
                let unknown = args.into_iter().filter(|&arg| self.constant(arg).is_none());
                unknown.for_each(|arg| recurse(arg, is_set));
                all.push(self.relation(value, with_zero, None));
            }
            _ => all.push(self.relation(value, with_zero, None)),
        }
    }

    fn relation(&self, left: Value, cond: Cond, right: Option<Value>) -> Relation {
        let base = |side: Value| match unary(self.func, side) {
            Some((Opcode::Uextend | Opcode::Sextend, narrow)) => self.offset(narrow).0,
            _ => self.offset(side).0,
        };
        Relation { left, cond, right, bases: [Some(base(left)), right.map(base)] }
    }
}

impl Relation {
    /// The relation as it stands, and with its sides exchanged.
    pub fn both_ways(self) -> impl Iterator<Item = Self> {
        let [first, second] = self.bases;
        let exchanged = self.right.map(|left| Self {
            left,
            cond: self.cond.swapped(),
            right: Some(self.left),
            bases: [second, first],
        });
        [self].into_iter().chain(exchanged)
    }
}
