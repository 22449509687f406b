//! What the pass decides with default options, mostly for whole loops, and why it declines.

use cranelift_codegen::ir::{Function, Opcode};
use cranelift_codegen::settings::{self, Configurable, Flags};
use remopt::{Outcome, Pass, Reason, Report};

/// A loop that sums `v7`, which `site` computes from the counter `v5`, and ends on `end`.
fn looped(site: &str, end: &str) -> String {
    format!(
        "function %f(i32, i32, i64) -> i32 {{
            sig0 = ()
        block0(v0: i32, v1: i32, v2: i64):
            v3 = iconst.i32 1
            jump block1(v0, v0)
        block1(v5: i32, v6: i32):
            v20 = bswap v5
            {site}
            v8 = iadd v6, v7
            v9 = isub v5, v3
            {end}
            brif v10, block1(v9, v8), block2
        block2:
            return v8
        }}"
    )
}

const QUOTIENT: &str = "v7 = sdiv v20, v1";
const COUNTED: &str = "v10 = icmp ne v9, v3";

fn rewrite(text: &str, configure: impl FnOnce(Pass) -> Pass) -> (Function, Report) {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").unwrap();
    let isa = cranelift_native::builder().unwrap().finish(Flags::new(flags)).unwrap();
    let mut func = cranelift_reader::parse_functions(text).unwrap().remove(0);
    let report = configure(Pass::new(&*isa).check_edits(true)).run(&mut func);
    assert_eq!(report.rejection(), None, "in\n{func}");
    (func, report)
}

fn count(func: &Function, opcode: Opcode) -> usize {
    let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
    insts.filter(|&inst| func.dfg.insts[inst].opcode() == opcode).count()
}

#[test]
fn a_copy_keeps_the_divide_and_the_original_needs_no_trap() {
    let (func, report) = rewrite(&looped(QUOTIENT, COUNTED), |pass| pass);
    let counts = [Opcode::Sdiv, Opcode::Trapnz, Opcode::Brif].map(|opcode| count(&func, opcode));
    assert_eq!(counts, [1, 0, 4], "two loops, and tests of the divisor and the trips\n{func}");
    let [site] = report.quotients() else { panic!("the copy is no site: {report:?}") };
    assert!(matches!(site.outcome(), Outcome::Rewritten(_)) && site.still_divides());
}

#[test]
fn forced_hoisting_constant_time_and_calls_get_no_copy() {
    let with_call = looped(&format!("{QUOTIENT}\ncall_indirect sig0, v2()"), COUNTED);
    let plain = looped(QUOTIENT, COUNTED);
    let all = [
        rewrite(&plain, |pass| pass.hoist(true)),
        rewrite(&plain, |pass| pass.constant_time(true)),
        rewrite(&with_call, |pass| pass),
    ];
    for (func, report) in all {
        assert_eq!([Opcode::Sdiv, Opcode::Trapnz].map(|it| count(&func, it)), [0, 2], "{func}");
        assert_eq!(report.still_dividing().count(), 0);
    }
}

#[test]
fn a_long_body_keeps_the_divider() {
    let outcome = |stores: usize| {
        let site = format!("{QUOTIENT}\n{}", "store v20, v2\n".repeat(stores));
        rewrite(&looped(&site, COUNTED), |pass| pass).1.quotients()[0].outcome()
    };
    assert!(matches!(outcome(50), Outcome::Rewritten(_)));
    assert_eq!(outcome(150), Outcome::Left(Reason::NoGain));
}

#[test]
fn a_loop_over_a_c_string_keeps_the_divider() {
    let outcome = |load: &str| {
        let end = format!("v11 = uextend.i64 v9\nv12 = iadd v2, v11\nv10 = {load} v12");
        rewrite(&looped(QUOTIENT, &end), |pass| pass).1.quotients()[0].outcome()
    };
    assert_eq!(outcome("load.i8"), Outcome::Left(Reason::FewTrips));
    assert_eq!(outcome("uload8.i32"), Outcome::Left(Reason::FewTrips));
    assert!(matches!(outcome("load.i32"), Outcome::Rewritten(_)));
}

#[test]
fn only_a_guard_on_the_sign_of_new_data_is_latched() {
    let parameters = |remainder: &str| {
        let site = format!(
            "v21 = iconst.i32 1000003  v22 = {remainder} v20, v21
            v23 = iadd v6, v22  v7 = {remainder} v23, v21"
        );
        let text = looped(&site, COUNTED).replace("block1(v9, v8)", "block1(v9, v7)");
        let (func, report) = rewrite(&text, |pass| pass);
        assert!(report.to_string().contains("guarded"), "{report}");
        func.dfg.num_block_params(func.layout.blocks().nth(1).unwrap())
    };
    assert_eq!((parameters("srem"), parameters("urem")), (3, 2));
}

#[test]
fn a_count_of_objects_is_left_unless_its_remainder_is_wanted_too() {
    let outcome = |size: u32, result: &str| {
        let text = format!(
            "function %f(i32, i32) -> i32 {{
            block0(v0: i32, v1: i32):
                v2 = isub v0, v1  v3 = iconst.i32 {size}  v4 = sdiv v2, v3
                {result}  return v6
            }}"
        );
        rewrite(&text, |pass| pass).1.quotients()[0].outcome()
    };
    assert_eq!(outcome(28, "v6 = bnot v4"), Outcome::Left(Reason::NoGain));
    assert!(matches!(outcome(7, "v6 = bnot v4"), Outcome::Rewritten(_)));
    assert!(matches!(outcome(28, "v5 = srem v2, v3  v6 = bxor v4, v5"), Outcome::Rewritten(_)));
}

#[test]
fn a_table_holds_residues_also_where_they_are_stored_past_a_choice() {
    let method = |stored: &str| {
        let site = format!(
            "v21 = load.i32 v2  v22 = load.i32 v2+4  v23 = iadd v21, v22  v7 = urem v23, v1
            jump block3({stored})
        block3(v24: i32):
            store v24, v2+8"
        );
        rewrite(&looped(&site, COUNTED), |pass| pass).1.sites()[0].outcome().to_string()
    };
    assert_eq!([method("v7"), method("v23")], ["ring", "hoisted"]);
}

#[test]
fn a_copy_hides_nothing_from_cranelift() {
    let divides = |inside: &str, after: &str| {
        let text = looped(&format!("{QUOTIENT}  {inside}"), COUNTED).replace("return v8", after);
        count(&rewrite(&text, |pass| pass).0, Opcode::Sdiv)
    };
    assert_eq!(divides("v21 = bnot v7  store v21, v2", "return v21"), 1);
    assert_eq!(divides("v21 = bnot v7", "return v21"), 0, "it would be computed on every trip");
    assert_eq!(divides("v21 = iconst.i32 8  store v21, v2", "v22 = imul v8, v21  return v22"), 0);
}

#[test]
fn trips_that_a_branch_has_bounded_are_not_tested_again() {
    let entry = "v30 = iconst.i32 1000  v31 = icmp ugt v0, v30  trapz v31, user1  jump block1";
    let (func, _) = rewrite(&looped(QUOTIENT, COUNTED).replace("jump block1", entry), |pass| pass);
    assert_eq!(count(&func, Opcode::Brif), 3, "two loops, and a test of the divisor\n{func}");
}

#[test]
fn a_site_that_some_trips_skip_is_hoisted_if_the_trips_can_be_tested() {
    let site = "v21 = uextend.i64 v20  v22 = imul v21, v2  brif v20, block3, block4(v20)
        block3: v23 = udiv v22, v2  v24 = ireduce.i32 v23  jump block4(v24)
        block4(v7: i32):";
    let outcome = |end: &str| rewrite(&looped(site, end), |pass| pass).1.quotients()[0].outcome();
    assert!(matches!(outcome(COUNTED), Outcome::Rewritten(_)));
    assert_eq!(outcome("v10 = popcnt v20"), Outcome::Left(Reason::FewTrips));
}
