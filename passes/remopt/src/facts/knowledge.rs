//! The store of facts. The sibling modules each add their queries to it.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use cranelift_codegen::ir::{Block, Function, Inst, Value};
use cranelift_codegen::packed_option::PackedOption;
use remopt_core::arith::bits::Cond;
use remopt_core::arith::range::Range;

use crate::ir::{Loop, Map, Structure, Uses};

pub(crate) struct Facts<'a> {
    pub func: &'a Function,
    pub structure: &'a Structure,
    pub uses: &'a Uses,
    /// Whether a load can count as invariant. Once moved, it may be merged with others.
    pub(super) loads_may_move: bool,
    pub(super) cache: RefCell<Cache>,
    /// Caches that are indexed by value, because these two queries are far more frequent than the
    /// rest.
    pub(super) sources: Vec<Cell<PackedOption<Value>>>,
    pub(super) is_variable: Vec<Cell<bool>>,
}

#[derive(Default)]
pub(super) struct Cache {
    /// What each block parameter is handed, if that is one value, and else the parameter.
    pub inputs: Map<Value, Value>,
    /// Constants that are computed from others.
    pub folded: Map<Value, u128>,
    pub relations: Map<Block, Rc<[Relation]>>,
    pub counters: Map<Value, Option<Counter>>,
    /// `None` for a value that no execution defines.
    pub ranges: Map<Value, Option<Range>>,
    /// The divide that each written-out remainder belongs to, and how much of it the value has.
    pub remainders: Map<Value, (Inst, Part)>,
    /// The counters whose bounds are being found.
    pub bounding: Vec<Value>,
    pub writes: Map<Loop, Option<Rc<[Inst]>>>,
    /// What each edge with many arguments passes, by its branch and its position there.
    pub arguments: Map<(Inst, u32), Vec<Option<Value>>>,
}

/// How much of a remainder a value holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Whole,
    /// As many of its low bits as the value's narrower type has.
    Truncated,
    /// The remainder shifted left.
    Shifted,
}

/// Where a value is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Point {
    Before(Inst),
    /// On the way to this destination of a branch, or in this arm of a `select`.
    Arm(Inst, u32),
}

/// `left cond right`, where no `right` stands for zero.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    pub left: Value,
    pub cond: Cond,
    pub right: Option<Value>,
    /// For each side, the value that it is a constant away from.
    pub(super) bases: [Option<Value>; 2],
}

/// A parameter of a loop's header that every trip raises by one constant.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    pub of: Loop,
    pub start: Value,
    pub step: i128,
}

impl<'a> Facts<'a> {
    pub fn new(
        func: &'a Function,
        structure: &'a Structure,
        uses: &'a Uses,
        loads_may_move: bool,
    ) -> Self {
        let values = func.dfg.num_values();
        let (sources, is_variable) = (vec![Cell::default(); values], vec![Cell::default(); values]);
        Self {
            func,
            structure,
            uses,
            loads_may_move,
            cache: RefCell::default(),
            sources,
            is_variable,
        }
    }

    /// Takes a range that a matcher has proved, and that the rules cannot find.
    pub fn learn(&self, value: Value, range: Range) {
        self.cache.borrow_mut().ranges.insert(value, Some(range));
    }

    /// Takes note that `value` holds a part of the remainder of the quotient that `divide` computes.
    pub fn learn_remainder(&self, value: Value, divide: Inst, part: Part) {
        self.cache.borrow_mut().remainders.insert(value, (divide, part));
    }

    /// The divide whose remainder the value writes out, and how much of it.
    pub fn written_out(&self, value: Value) -> Option<(Inst, Part)> {
        self.cache.borrow().remainders.get(&value).copied()
    }

    pub fn is_written_out(&self, value: Value) -> bool {
        self.written_out(value).is_some()
    }

    /// The block of an instruction in the layout.
    pub fn block(&self, inst: Inst) -> Block {
        self.func.layout.inst_block(inst).expect("the instruction is in the layout")
    }

    pub fn is_reachable(&self, inst: Inst) -> bool {
        self.structure.is_reachable(self.block(inst))
    }

    /// The reachable users among the first `most` uses of a value.
    pub fn users(&self, value: Value, most: usize) -> impl Iterator<Item = Inst> {
        self.uses.of(value).take(most).filter(|&user| self.is_reachable(user))
    }

    /// The user of a value that has exactly one use, if that is reachable.
    pub fn only_user(&self, value: Value) -> Option<Inst> {
        self.uses.only(value).filter(|&user| self.is_reachable(user))
    }

    /// Orders reachable instructions so that each follows those that dominate it.
    pub fn dominance_order(&self, a: Inst, b: Inst) -> Ordering {
        let position = |inst: Inst| self.structure.position(self.block(inst));
        position(a).cmp(&position(b)).then_with(|| self.func.layout.pp_cmp(a, b))
    }

    /// Whether every path to `later` passes `earlier`, or they are the same.
    pub fn dominates(&self, earlier: Inst, later: Inst) -> bool {
        match (self.block(earlier), self.block(later)) {
            (a, b) if a == b => self.func.layout.pp_cmp(earlier, later).is_le(),
            (a, b) => self.structure.dominates(a, b),
        }
    }
}
