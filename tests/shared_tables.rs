//! Branches that share a table, which a builder can make and the text format cannot.

use std::time::Duration;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Function, InstructionData, Opcode};
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Process};
use remopt_jit::target::Target;

use crate::support::{isa, parse, run_pass, runnable_targets};

/// Gives the second branch that has a table the table of the first.
fn with_shared_table(text: &str) -> Function {
    let mut func = parse(text).remove(0);
    let branches: Vec<_> = func
        .layout
        .blocks()
        .filter_map(|block| func.layout.last_inst(block))
        .filter(|&inst| matches!(func.dfg.insts[inst].opcode(), Opcode::BrTable | Opcode::TryCall))
        .collect();
    let first = func.dfg.insts[branches[0]];
    match (first, &mut func.dfg.insts[branches[1]]) {
        (
            InstructionData::BranchTable { table: shared, .. },
            InstructionData::BranchTable { table, .. },
        ) => *table = shared,
        (
            InstructionData::TryCall { exception: shared, .. },
            InstructionData::TryCall { exception, .. },
        ) => *exception = shared,
        _ => panic!("the branches differ in kind"),
    }
    func
}

/// Sums `i % v0` for `i` below `v1`. Odd and even trips end in two copies of `latch`.
fn two_latches(latch: &str) -> String {
    format!(
        "function %f(i32, i32) -> i32 {{
        block0(v0: i32, v1: i32):
            v2 = iconst.i32 0
            jump block1(v2, v2)
        block1(v3: i32, v4: i32):
            v5 = icmp ult v3, v1
            brif v5, block2, block5
        block2:
            v6 = urem v3, v0
            v7 = iadd v4, v6
            v8 = iconst.i32 1
            v9 = iadd v3, v8
            v10 = band v3, v8
            brif v10, block3, block4
        block3:
            {latch}
        block4:
            {latch}
        block5:
            return v4
        }}"
    )
}

/// The table would get the second counter's argument once for each latch.
#[test]
fn latches_that_share_a_table_get_no_second_counter() {
    let with_jumps = parse(&two_latches("jump block1(v9, v7)")).remove(0);
    let with_table = with_shared_table(&two_latches("br_table v2, block5, [block1(v9, v7)]"));
    for target in runnable_targets() {
        for (original, is_ring) in [(&with_jumps, true), (&with_table, false)] {
            // Cranelift's own optimiser cannot take a shared table that passes arguments.
            let options = Options {
                opt_level: Some(OptLevel::None),
                hoist: Some(true),
                ..Options::default()
            };
            let (isa, mut func) = (isa(&target, &options), original.clone());
            let report = run_pass(&mut options.pass(&*isa), &mut func);
            assert_eq!(report.to_string().contains("ring"), is_ring, "{report}");
            let mut image = Image::new(isa);
            let entry = image.define_callable(func).unwrap();
            let mut process = Process::standalone(&target, image).unwrap();
            let sums = process.call(entry, &[7, 100, 1, 9, 50, 10], Duration::from_secs(60));
            assert_eq!(sums.unwrap(), [295, 0, 45]);
        }
    }
}

/// An interpreter that dispatches both on entry and after each handler.
#[test]
fn a_back_edge_that_shares_the_entrys_table_skips_the_set_up() {
    for dispatch in
        ["br_table v2, block2, [block1]", "try_call fn0(), sig0, block1, [ default: block2 ]"]
    {
        let mut func = with_shared_table(&format!(
            "function %f(i64, i32, i32) {{
                sig0 = () tail
                fn0 = %g sig0
            block0(v0: i64, v1: i32, v2: i32):
                {dispatch}
            block1:
                v3 = load.i32 v0
                v4 = urem v3, v1
                store v4, v0
                {dispatch}
            block2:
                return
            }}"
        ));
        let blocks: Vec<_> = func.layout.blocks().collect();
        let successors = |func: &Function, block| func.block_successors(block).collect::<Vec<_>>();
        let before = successors(&func, blocks[1]);
        let options = Options { hoist: Some(true), ..Options::default() };
        let isa = isa(&Target::or_both(&[])[0], &options);
        assert_eq!(run_pass(&mut options.pass(&*isa), &mut func).rewritten(), 1);
        assert_ne!(successors(&func, blocks[0]), before, "{func}");
        assert_eq!(successors(&func, blocks[1]), before, "{func}");
        Context::for_function(func).compile(&*isa, &mut Default::default()).unwrap();
    }
}
