//! The code that runs shortly before or after an instruction, with no store or call in between.

use cranelift_codegen::ir::{Block, Function, Inst};

use super::flow::destinations;
use super::insts::may_write;
use super::structure::Structure;

/// How many instructions are listed. The longest checks around a divide take about 30.
const MAX_INSTRUCTIONS: usize = 48;
/// How many blocks they may lie in.
const MAX_BLOCKS: usize = 16;

/// The nearest come first, on all paths that lead to `inst`.
pub(crate) fn before(func: &Function, structure: &Structure, inst: Inst) -> Vec<Inst> {
    let layout = &func.layout;
    let earlier = |block: Block| structure.edges_into(block).map(|edge| edge.from);
    walk(
        func,
        inst,
        |it| layout.prev_inst(it),
        |_, block| earlier(block),
        |it| layout.last_inst(it),
    )
}

/// The nearest come first, on all paths from `inst`.
pub(crate) fn after(func: &Function, inst: Inst) -> Vec<Inst> {
    let layout = &func.layout;
    let later =
        |end: Inst| destinations(func, end).iter().map(|it| it.block(&func.dfg.value_lists));
    walk(func, inst, |it| layout.next_inst(it), |end, _| later(end), |it| layout.first_inst(it))
}

/// `onward` gets the last instruction that was met in a block, and that block.
fn walk<Blocks: Iterator<Item = Block>>(
    func: &Function,
    start: Inst,
    step: impl Fn(Inst) -> Option<Inst>,
    onward: impl Fn(Inst, Block) -> Blocks,
    enter: impl Fn(Block) -> Option<Inst>,
) -> Vec<Inst> {
    let (mut blocks, mut insts) = (Vec::from_iter(func.layout.inst_block(start)), Vec::new());
    'blocks: for index in 0..MAX_BLOCKS {
        let Some(&block) = blocks.get(index) else { break };
        let (first, mut last) = (if index == 0 { step(start) } else { enter(block) }, start);
        for inst in std::iter::successors(first, |&inst| step(inst)) {
            if insts.len() == MAX_INSTRUCTIONS || may_write(func, inst) {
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
