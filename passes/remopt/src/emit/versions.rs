//! Gives a loop a copy, and a branch on entry that picks one of the two.
//!
//! ```text
//!     jump block1(v0)                    jump block4
//!                                    block4:
//!                                        brif v1, block1(v0), block6
//! block1(v2: i32):                   block1(v2: i32):
//!     v3 = udiv v2, v1         =>        v3 = udiv v2, v1     ; now known not to trap
//!     brif v3, block1(v3), block2        brif v3, block1(v3), block3(v2)
//!                                    block6:
//!                                        jump block5(v0)
//!                                    block5(v5: i32):
//!                                        v6 = udiv v5, v1
//!                                        brif v6, block5(v6), block3(v5)
//!                                    block3(v4: i32):
//!                                        jump block2
//! block2:                            block2:
//!     return v2                          return v4
//! ```
//!
//! Both versions do what the loop did, so the result is right whatever the branch tests. Each exit
//! gets a block where the two meet, and code after the loop reads its parameters.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Value};
use remopt_core::arith::bits::Cond;
use remopt_core::recipe::Binary;

use super::blocks::{block_before, parameters_like};
use super::edges::{append_argument, replace_destination, set_destination};
use super::writer::Writer;
use crate::decide::edits::{Bound, EntryTest, LoopExit, Version};
use crate::ir::{Copies, Map, destinations};
use crate::options::Options;

/// After this, the function must be analysed anew.
pub(crate) fn version_loops(func: &mut Function, all: &[Version], options: &Options) -> Copies {
    // One loop may use what another computes, so all uses are mended before any is copied.
    let mut renamed: Map<Inst, Map<Value, Value>> = Map::default();
    for exit in all.iter().flat_map(|version| &version.exits) {
        let parameters = join_at(func, exit);
        for &(value, user) in &exit.uses {
            renamed.entry(user).or_default().insert(value, parameters[&value]);
        }
    }
    renamed.iter().for_each(|(&user, names)| rename_operands(func, user, names));

    let mut copies = Copies::default();
    for version in all {
        let header = copy_body(func, &version.body, &mut copies);
        test_on_entry(func, version, header, options);
    }
    copies
}

/// Puts a block on the exit, and returns its parameter for each value that is used behind it.
fn join_at(func: &mut Function, exit: &LoopExit) -> Map<Value, Value> {
    let join = block_before(func, exit.to);
    let passed: Vec<BlockArg> =
        parameters_like(func, exit.to, join).into_iter().map(BlockArg::from).collect();
    let srcloc = func.srcloc(exit.branch);
    FuncCursor::new(func).with_srcloc(srcloc).at_bottom(join).ins().jump(exit.to, &passed);
    set_destination(func, exit.branch, exit.index, join);

    let mut parameters = Map::default();
    for &(value, _) in &exit.uses {
        parameters.entry(value).or_insert_with(|| {
            append_argument(func, exit.branch, exit.index, value);
            let ty = func.dfg.value_type(value);
            func.dfg.append_block_param(join, ty)
        });
    }
    parameters
}

fn rename_operands(func: &mut Function, inst: Inst, names: &Map<Value, Value>) {
    let rename = |value: Value| *names.get(&func.dfg.resolve_aliases(value)).unwrap_or(&value);
    let operands: Vec<Value> = func.dfg.inst_values(inst).map(rename).collect();
    func.dfg.overwrite_inst_values(inst, operands.into_iter());
}

/// Copies blocks that each follow their dominators, and returns the copy of the first.
fn copy_body(func: &mut Function, body: &[Block], copies: &mut Copies) -> Block {
    let (mut blocks, mut values) = (Map::default(), Map::default());
    for &block in body {
        let copy = func.dfg.make_block();
        func.layout.append_block(copy);
        if func.layout.is_cold(block) {
            func.layout.set_cold(copy);
        }
        let parameters = parameters_like(func, block, copy);
        values.extend(func.dfg.block_params(block).iter().copied().zip(parameters));
        blocks.insert(block, copy);
    }
    for &block in body {
        for inst in func.layout.block_insts(block).collect::<Vec<_>>() {
            let (copy, srcloc) = (func.dfg.clone_inst(inst), func.srcloc(inst));
            func.layout.append_inst(copy, blocks[&block]);
            if !srcloc.is_default() {
                func.set_srcloc(copy, srcloc);
            }
            rename_operands(func, copy, &values);
            let [old, new] = [inst, copy].map(|it| func.dfg.inst_results(it).iter().copied());
            values.extend(old.zip(new));
            for index in 0..destinations(func, copy).len() {
                let to = destinations(func, copy)[index].block(&func.dfg.value_lists);
                set_destination(func, copy, index as u32, *blocks.get(&to).unwrap_or(&to));
            }
            copies.insert(copy, inst);
        }
    }
    blocks[&body[0]]
}

/// Enters the original loop only if all the tests pass, and else the one at `copy`.
fn test_on_entry(func: &mut Function, version: &Version, copy: Block, options: &Options) {
    let (entry, srcloc) = (version.entry, func.srcloc(version.entry.branch));
    let call = destinations(func, entry.branch)[entry.index as usize];
    let arguments: Vec<BlockArg> = call.args(&func.dfg.value_lists).collect();
    // With one way into the copy, a failed test has no arguments to move and can fall through.
    let failed = block_before(func, copy);
    FuncCursor::new(func).with_srcloc(srcloc).at_bottom(failed).ins().jump(copy, &arguments);
    let (mut next, mut passed) = (entry.to, &arguments[..]);
    for &test in version.tests.iter().rev() {
        let block = block_before(func, next);
        let end = FuncCursor::new(func).with_srcloc(srcloc).at_bottom(block).ins().nop();
        let passes = condition(&mut Writer::before(func, options, end), test);
        func.replace(end).brif(passes, next, passed, failed, &[]);
        (next, passed) = (block, &[]);
    }
    replace_destination(func, entry.branch, entry.index, next);
}

fn condition(writer: &mut Writer<'_>, test: EntryTest) -> Value {
    let ty = writer.type_of(test.operands().next().expect("constants need no test"));
    match test {
        EntryTest::Divisor { divisor, cond, bound } => writer.compare_with(cond, divisor, bound),
        EntryTest::Distance { from: Bound::Constant(0), to: Bound::Value(to), least } => {
            writer.compare_with(Cond::Uge, to, least)
        }
        EntryTest::Distance { from, to, least } => {
            let [from, to] = [from, to].map(|bound| match bound {
                Bound::Constant(bits) => writer.constant(ty, bits),
                Bound::Value(value) => value,
            });
            let distance = writer.binary(Binary::Sub, to, from);
            writer.compare_with(Cond::Uge, distance, least)
        }
    }
}
