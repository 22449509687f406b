//! The code that runs shortly before or after an instruction.

use cranelift_codegen::ir::{Block, Function, Inst};

use super::flow::destinations;
use super::structure::Structure;

/// How many instructions are listed. The longest checks around a divide take about 30.
const MAX_INSTRUCTIONS: usize = 48;
/// How many blocks they may lie in.
const MAX_BLOCKS: usize = 16;

/// The nearest come first, on all paths that lead to `inst`. A path ends at what `ends` accepts.
pub(crate) fn before(
    func: &Function,
    structure: &Structure,
    inst: Inst,
    ends: impl Fn(Inst) -> bool,
) -> Vec<Inst> {
    let layout = &func.layout;
    let earlier = |_, block: Block| structure.edges_into(block).map(|edge| edge.from);
    walk(func, inst, ends, |it| layout.prev_inst(it), earlier, |it| layout.last_inst(it))
}

/// The same on all paths from `inst`.
pub(crate) fn after(func: &Function, inst: Inst, ends: impl Fn(Inst) -> bool) -> Vec<Inst> {
    let layout = &func.layout;
    let later =
        |end: Inst, _| destinations(func, end).iter().map(|it| it.block(&func.dfg.value_lists));
    walk(func, inst, ends, |it| layout.next_inst(it), later, |it| layout.first_inst(it))
}

/// `onward` gets the last instruction that was met in a block, and that block.
fn walk<Blocks: Iterator<Item = Block>>(
    func: &Function,
    start: Inst,
    ends: impl Fn(Inst) -> bool,
    step: impl Fn(Inst) -> Option<Inst>,
    onward: impl Fn(Inst, Block) -> Blocks,
    enter: impl Fn(Block) -> Option<Inst>,
) -> Vec<Inst> {
    let (mut blocks, mut insts) = (Vec::from_iter(func.layout.inst_block(start)), Vec::new());
    'blocks: for index in 0..MAX_BLOCKS {
        let Some(&block) = blocks.get(index) else { break };
        let (first, mut last) = (if index == 0 { step(start) } else { enter(block) }, start);
        for inst in std::iter::successors(first, |&inst| step(inst)) {
            if insts.len() == MAX_INSTRUCTIONS || ends(inst) {
                continue 'blocks;
            }
            insts.push(inst);
            last = inst;
        }
        for next in onward(last, block).take(MAX_BLOCKS) {
            if !blocks.contains(&next) {
                blocks.push(next);
            }
        }
    }
    insts
}
