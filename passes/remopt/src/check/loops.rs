//! What the loops of the original allow of their loads.
//!
//! ```text
//! block1:
//!     v2 = load v0                    ; leads: entering the loop runs it before any check
//!     trapz v1, user1
//!     v3 = load notrap can_move v0+8  ; safe anywhere
//!     v4 = load v0+16                 ; may not run ahead of the loop, since the trap may guard it
//!     brif v5, block1, block2
//! ```

use std::cell::OnceCell;

use cranelift_codegen::ir::{Block, Inst, TrapCode, Value};

use super::insts::{Access, Map, Set, Shape, effects, flags, is_load, is_pure, may_write, opcode};
use super::pair::Pair;

/// How many pairs of values are compared to show that a copy has its original's address.
const MAX_COMPARED: usize = 128;

/// Found on demand, by their headers.
pub(super) struct Loops<'a> {
    pub pair: &'a Pair<'a>,
    known: Map<Block, Loop<'a>>,
}

impl<'a> Loops<'a> {
    pub fn new(pair: &'a Pair<'a>) -> Self {
        Self { pair, known: Map::default() }
    }

    /// The loop's body is empty if the block is no header.
    pub fn get(&mut self, header: Block) -> &Loop<'a> {
        self.known.entry(header).or_insert_with(|| Loop::new(self.pair, header))
    }
}

pub(super) struct Loop<'a> {
    pair: &'a Pair<'a>,
    header: Block,
    leading: Set<Inst>,
    /// A load that is read-only needs none of this, so a deep nest of those costs no more each.
    body: OnceCell<Body>,
}

#[derive(Default)]
struct Body {
    blocks: Set<Block>,
    writes: Vec<Inst>,
    /// What the loads read that may run ahead of the loop, with one such load for each.
    early: Map<Access, Inst>,
}

impl<'a> Loop<'a> {
    fn new(pair: &'a Pair<'a>, header: Block) -> Self {
        Self { pair, header, leading: leading(pair, header), body: OnceCell::new() }
    }

    fn body(&self) -> &Body {
        self.body.get_or_init(|| {
            let (before, func, header) = (self.pair.before, self.pair.before.func, self.header);
            let is_inside = |&block: &Block| before.tree.block_dominates(header, block);
            let mut stack: Vec<Block> = before.predecessors(header).filter(is_inside).collect();
            let mut body = Body::default();
            while let Some(block) = stack.pop() {
                if !body.blocks.insert(block) {
                    continue;
                }
                for inst in func.layout.block_insts(block) {
                    if may_write(opcode(func, inst)) {
                        body.writes.push(inst);
                    } else if self.may_run_early(inst) {
                        body.early.extend(self.pair.access(before, inst).map(|read| (read, inst)));
                    }
                }
                stack.extend(before.predecessors(block).filter(|_| block != header));
            }
            body
        })
    }

    /// Whether the load is in the loop. One that is read-only may also come after it.
    pub fn holds(&self, load: Inst) -> bool {
        let before = self.pair.before;
        before.func.layout.inst_block(load).is_some_and(|block| match self.is_read_only(load) {
            true => before.tree.block_dominates(self.header, block),
            false => self.body().blocks.contains(&block),
        })
    }

    pub fn may_run_early(&self, inst: Inst) -> bool {
        let func = self.pair.before.func;
        let is_safe_anywhere = flags(func, inst).is_some_and(|it| it.notrap() && it.can_move());
        self.leading.contains(&inst) || (is_load(func, inst) && is_safe_anywhere)
    }

    fn is_read_only(&self, load: Inst) -> bool {
        flags(self.pair.before.func, load).is_some_and(|flags| flags.readonly())
    }

    /// An instruction of the loop that may change what the load reads.
    pub fn writer_of(&self, load: Inst) -> Option<Inst> {
        if self.is_read_only(load) {
            return None;
        }
        let access = |inst| self.pair.access(self.pair.before, inst);
        let read = access(load);
        let is_apart = |write| read.zip(access(write)).is_some_and(|(a, b)| are_apart(a, b));
        self.body().writes.iter().copied().find(|&write| !is_apart(write))
    }

    /// Whether a new load ahead of the loop reads what one of those does that may run there.
    pub fn is_safe_copy(&self, copy: Inst) -> bool {
        let Some(read) = self.pair.access(self.pair.after, copy) else { return false };
        let address = self.pair.after.func.dfg.inst_args(copy)[0];
        let is_original = |(&other, &load): (&Access, &Inst)| {
            Access { base: read.base, ..other } == read
                && self.mirrors(address, self.pair.before.func.dfg.inst_args(load)[0])
        };
        self.body().early.contains_key(&read) || self.body().early.iter().any(is_original)
    }

    /// Whether `copy` is computed as `original` is, perhaps from copies of loads that could move.
    fn mirrors(&self, copy: Value, original: Value) -> bool {
        let Pair { before, after, .. } = self.pair;
        let (mut seen, mut stack) = (Set::default(), vec![(copy, original)]);
        while let Some((copy, original)) = stack.pop() {
            if self.pair.are_equal(copy, original) || !seen.insert((copy, original)) {
                continue;
            }
            let [a, b] = [(after, copy), (before, original)]
                .map(|(side, value)| side.func.dfg.value_def(side.source(value)));
            let (Some(new), Some(old)) = (a.inst(), b.inst()) else { return false };
            let is_repeatable = is_pure(opcode(before.func, old))
                || (self.holds(old) && self.may_run_early(old) && self.writer_of(old).is_none());
            let is_alike = Shape::of(after.func, new) == Shape::of(before.func, old)
                && a.num() == b.num()
                && after.func.dfg.value_type(copy) == before.func.dfg.value_type(original);
            if !is_repeatable || !is_alike || seen.len() > MAX_COMPARED {
                return false;
            }
            let operands = after.func.dfg.inst_args(new).iter().zip(before.func.dfg.inst_args(old));
            stack.extend(operands.map(|(&a, &b)| (a, b)));
        }
        true
    }
}

/// The loads that nothing in the header can guard. Loads that trap with one code may change places,
/// and one that cannot trap may owe that to an earlier one that can.
fn leading(pair: &Pair<'_>, header: Block) -> Set<Inst> {
    let (func, mut found, mut codes) = (pair.before.func, Set::default(), Vec::<TrapCode>::new());
    for load in effects(func, header).take_while(|&inst| is_load(func, inst)) {
        let code = flags(func, load).and_then(|flags| flags.trap_code());
        if codes.iter().all(|&earlier| Some(earlier) == code) {
            found.insert(load);
        }
        codes.extend(code.filter(|code| !codes.contains(code)));
    }
    found
}

fn are_apart(a: Access, b: Access) -> bool {
    match (a.flags.alias_region(), b.flags.alias_region()) {
        (Some(one), Some(other)) if one != other => true,
        _ => a.base == b.base && (a.offset + a.bytes <= b.offset || b.offset + b.bytes <= a.offset),
    }
}
