//! Compares a function whose loops have gained copies with the original, by walking both in step.
//!
//! ```text
//! before                          after
//!     jump block1(v0)                 jump block4
//!                                 block4:                     ; a link: pure code and a branch
//!                                     brif v1, block1(v0), block6
//!                                 block6:                     ; a link
//!                                     jump block5(v0)
//! block1(v2: i32):                block5(v5: i32):            ; stands for block1, and v5 for v2
//!     v3 = udiv v2, v1                v6 = udiv v5, v1
//!     brif v3, block1(v3), block2     brif v6, block5(v6), block3(v5)
//!                                 block3(v4: i32):            ; a link, where v4 stands for v2
//!                                     jump block2
//! ```
//!
//! Every block but the links must have the instructions of the block that it stands for, on operands
//! that stand for theirs. Through any links, each of its edges must lead to blocks that stand for
//! the original's destination. Then every path does what one of the original does.

use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, Opcode, Value};

use super::insts::{
    Checked, Edge, Map, Set, Shape, edges, effects, fault, opcode, quote, terminator,
};
use super::side::Side;

/// How many links one edge may pass.
const MAX_LINKS: usize = 32;

pub(super) fn compare(before: &Side<'_>, after: &Side<'_>) -> Checked {
    let (originals, values) = Default::default();
    let mut walk = Walk { before, after, links: links(before, after), originals, values };
    let (mut copies, mut pairs) = (Map::default(), Vec::new());
    for &block in after.tree.cfg_rpo() {
        if walk.links.contains(&block) {
            walk.link(block)?;
            continue;
        }
        let original = walk.original(block).ok_or_else(|| format!("{block} stands for nothing"))?;
        // Were both to run on one path, a use could read the earlier one's value in place of the later.
        let dominates = |a: Block, b: Block| after.tree.block_dominates(a, b);
        if block != original
            && (copies.insert(original, block).is_some()
                || dominates(block, original)
                || dominates(original, block))
        {
            return Err(format!("{block} is no alternative to {original}"));
        }
        walk.block(original, block)?;
        for (expected, end) in walk.branch(original, block)? {
            walk.originals.entry(end.to).or_insert(expected.to);
            pairs.push((block, expected, end));
        }
    }
    // Only now is it known what the parameters of all links stand for.
    match pairs.into_iter().find(|(_, expected, end)| !walk.same_edge(expected, end)) {
        Some((block, ..)) => fault(after.func, terminator(after.func, block), "leads elsewhere"),
        None => Ok(()),
    }
}

/// The new blocks that are taken for links, and not for copies. A wrong guess only fails the check.
///
/// A *join* jumps to an original block. A *test* goes to an original block or to another test if it
/// passes, and else to a third kind of link. No copy is like these, since it exits only to joins.
fn links(before: &Side<'_>, after: &Side<'_>) -> Set<Block> {
    let (func, mut links, mut tests) = (after.func, Set::default(), Set::default());
    for &block in after.tree.cfg_postorder().iter().filter(|&&block| !before.has_block(block)) {
        match &edges(func, terminator(func, block))[..] {
            [only] if before.has_block(only.to) => links.extend([block]),
            [first, second] if before.has_block(first.to) || tests.contains(&first.to) => {
                tests.insert(block);
                links.extend([block, second.to].into_iter().filter(|&it| !before.has_block(it)));
            }
            _ => {}
        }
    }
    links
}

/// All that an instruction is, but for its operands and destinations.
fn facets(func: &Function, inst: Inst) -> impl PartialEq + use<> {
    let (data, operands) = (func.dfg.insts[inst], func.dfg.inst_args(inst).len());
    (Shape::of(func, inst), data.exception_table(), func.srcloc(inst), operands)
}

struct Walk<'a> {
    before: &'a Side<'a>,
    after: &'a Side<'a>,
    links: Set<Block>,
    /// What each copied block, and each new value, stands for.
    originals: Map<Block, Block>,
    values: Map<Value, Value>,
}

impl Walk<'_> {
    fn original(&self, block: Block) -> Option<Block> {
        if self.before.has_block(block) { Some(block) } else { self.originals.get(&block).copied() }
    }

    fn value(&self, value: Value) -> Value {
        let value = self.after.func.dfg.resolve_aliases(value);
        self.values.get(&value).copied().unwrap_or(value)
    }

    /// A parameter of a link stands for what all its arguments do, or else for nothing.
    fn link(&mut self, block: Block) -> Checked {
        let func = self.after.func;
        let end = Some(terminator(func, block));
        let other_end = end.filter(|&it| !matches!(opcode(func, it), Opcode::Jump | Opcode::Brif));
        if let Some(effect) = effects(func, block).chain(other_end).next() {
            return fault(func, effect, "is added");
        }
        let entries: Vec<Edge> = (self.after.predecessors(block))
            .flat_map(|from| edges(func, terminator(func, from)))
            .filter(|edge| edge.to == block)
            .collect();
        for (index, &parameter) in func.dfg.block_params(block).iter().enumerate() {
            let mut passed =
                entries.iter().map(|edge| Some(self.value(edge.args[index].as_value()?)));
            let first = passed.next().flatten();
            let common = first.filter(|_| passed.all(|other| other == first));
            self.values.extend(common.map(|value| (parameter, value)));
        }
        Ok(())
    }

    fn block(&mut self, original: Block, block: Block) -> Checked {
        let (before, after) = (self.before.func, self.after.func);
        if !self.define(before.dfg.block_params(original), after.dfg.block_params(block)) {
            return Err(format!("{block} has other parameters than {original}"));
        }
        // Both end in a terminator, so a difference in length shows as one in shape.
        for (old, new) in before.layout.block_insts(original).zip(after.layout.block_insts(block)) {
            let mut operands = before.dfg.inst_args(old).iter().zip(after.dfg.inst_args(new));
            let is_same = facets(before, old) == facets(after, new)
                && before.dfg.user_stack_map_entries(old) == after.dfg.user_stack_map_entries(new)
                && operands.all(|(&a, &b)| before.dfg.resolve_aliases(a) == self.value(b))
                && self.define(before.dfg.inst_results(old), after.dfg.inst_results(new));
            if !is_same {
                return fault(after, new, format_args!("differs from {}", quote(before, old)));
            }
        }
        Ok(())
    }

    /// Lets the new values stand for the old, if their types agree.
    fn define(&mut self, old: &[Value], new: &[Value]) -> bool {
        let (before, after) = (&self.before.func.dfg, &self.after.func.dfg);
        self.values.extend(new.iter().copied().zip(old.iter().copied()));
        old.iter().map(|&it| before.value_type(it)).eq(new.iter().map(|&it| after.value_type(it)))
    }

    /// Each edge of the original's branch, with each end of the one that stands for it.
    fn branch(&self, original: Block, block: Block) -> Checked<Vec<(Edge, Edge)>> {
        let [old, new] = [(self.before.func, original), (self.after.func, block)]
            .map(|(func, block)| edges(func, terminator(func, block)));
        if old.len() != new.len() {
            return Err(format!("{block} has other destinations than {original}"));
        }
        let mut pairs = Vec::new();
        for (expected, edge) in old.into_iter().zip(new) {
            let ends = self.ends(edge).ok_or_else(|| format!("{block} leads to endless links"))?;
            pairs.extend(ends.into_iter().map(|end| (expected.clone(), end)));
        }
        Ok(pairs)
    }

    fn same_edge(&self, expected: &Edge, end: &Edge) -> bool {
        let resolve = |value: Value| self.before.func.dfg.resolve_aliases(value);
        let old = expected.args.iter().map(|arg: &BlockArg| arg.map_value(resolve));
        let new = end.args.iter().map(|arg| arg.map_value(|value| self.value(value)));
        self.original(end.to) == Some(expected.to) && old.eq(new)
    }

    /// The blocks that `edge` can lead to, with their arguments. `None` if there are too many links.
    fn ends(&self, edge: Edge) -> Option<Vec<Edge>> {
        let (func, mut pending, mut ends) = (self.after.func, vec![edge], Vec::new());
        for _ in 0..2 * MAX_LINKS {
            match pending.pop() {
                None => return Some(ends),
                Some(edge) if self.links.contains(&edge.to) => {
                    pending.extend(edges(func, terminator(func, edge.to)))
                }
                Some(edge) => ends.push(edge),
            }
        }
        None
    }
}
