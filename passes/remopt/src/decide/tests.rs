//! What is decided for a site and why, by the default cost table of x86_64 on any host.

use cranelift_codegen::ir::TrapCode;
use remopt_core::Strategy;
use remopt_core::plan::table::{Family, Features};

use super::{Planner, decide};
use crate::facts::Facts;
use crate::find::divisions;
use crate::ir::Copies;
use crate::library::Callees;
use crate::options::{Options, Tune};
use crate::report::Outcome;
use crate::testing::{check, counted_loop, straight};

const OPTIONS: Options = Options {
    family: Family::X86_64,
    features: Features::NONE,
    is_pulley: false,
    optimising: true,
    strategy: Strategy::Auto,
    tune: Tune::Generic,
    hoist: None,
    self_check: false,
    self_check_trap: TrapCode::unwrap_user(1),
    check_edits: false,
    constant_time: false,
    callees: Callees::NONE,
};

/// The outcomes of the remainders, and then of the quotients.
fn outcomes(facts: &Facts<'_>) -> Vec<Outcome> {
    let (planner, copies) = (&mut Planner::default(), &Copies::default());
    let (_, report) = decide(facts, divisions(facts), &OPTIONS, planner, copies);
    report.all().map(|site| site.outcome()).collect()
}

#[test]
fn a_constant_divisor_gets_the_cheapest_recipe_if_that_beats_stock() {
    check(
        &straight("v2 = iconst.i32 95 \n v9 = urem v0, v2"),
        outcomes,
        &[
            "  u32 % 95: mask declines: the divisor is not a power of two",
            "  u32 % 95: direct... costs ...",
            "v9: proposal u32 % 95: direct...; latency ... (stock ...); score -...",
            "v9: chose direct... for u32 % 95",
            r#"[Rewritten(Method("direct"))]"#,
        ],
    );
    check(
        &straight("v2 = iconst.i32 8 \n v9 = udiv v0, v2"),
        outcomes,
        &["v9: objection: Cranelift's own sequence is as cheap", "[Left(NoGain)]"],
    );
}

#[test]
fn a_written_out_remainder_stays_if_its_product_is_needed() {
    check(
        &straight("v2 = udiv v0, v1 \n v3 = imul v2, v1 \n v4 = isub v0, v3 \n v9 = bxor v3, v4"),
        outcomes,
        &["v4: left without a plan: ... is needed anyway", "[Left(ProductLive), ...]"],
    );
}

#[test]
fn a_pair_outside_any_loop_shares_one_divide() {
    check(
        &straight("v2 = udiv v0, v1 \n v3 = urem v0, v1 \n v9 = bxor v2, v3"),
        outcomes,
        &["v3: joins the group of v2", "v2: proposal ...: no recipe", "v2: chose divider..."],
    );
}

#[test]
fn an_invariant_divisor_is_hoisted_and_tested_on_entry() {
    check(
        &counted_loop("v20 = urem v6, v1"),
        outcomes,
        &[
            "v20: its pace in the loop at block1 is Throughput",
            "v20: the divisor is proved invariant in the loop at block1; likely runs: 24",
            "the set-up is repaid after ... runs; likely runs: 24",
            "v20: chose hoisted (direct) for u32 % d, set up ahead of the loop at block1",
            "the loop at block1: a copy runs unless v1 > 0 and v2 - 0 >= ...",
        ],
    );
    check(
        &counted_loop("v20 = urem v1, v6"),
        outcomes,
        &["v20: no reciprocal: the divisor may change in ...", "[Left(VariableDivisor)]"],
    );
}

#[test]
fn a_search_does_not_repay_a_reciprocal() {
    let blocks = "
        block0(v0: i64, v1: i32):
            jump block1(v0)
        block1(v2: i64):
            v3 = load.i32 v2+8
            v4 = urem v3, v1
            v5 = load.i64 v2
            brif v5, block1(v5), block2
        block2:
            return v4";
    check(blocks, outcomes, &["v4: objection: too few trips ...", "[Left(FewTrips)]"]);
}

#[test]
fn a_long_loop_gets_no_copy_and_a_busy_one_no_reciprocal() {
    let padded = |padding: &str| {
        let lines: String = (40..170).map(|it| format!("v{it} = {padding}\n")).collect();
        counted_loop(&format!("{lines} v20 = urem v6, v1"))
    };
    check(
        &padded("iconst.i32 0"),
        outcomes,
        &["v20: chose hoisted ...", "...: no copy: it has more than 96 instructions"],
    );
    check(
        &padded("imul v6, v6"),
        outcomes,
        &["v20: no reciprocal: the loop's other work hides the divider", "[Left(NoGain)]"],
    );
}

#[test]
fn a_counter_gets_a_second_one_unless_it_may_wrap() {
    let up_to_any_limit = counted_loop("v20 = urem v3, v1");
    check(&up_to_any_limit, outcomes, &["v20: no second counter: v3 may wrap..."]);
    let below_limit = up_to_any_limit.replace("icmp ne", "icmp ult");
    check(&below_limit, outcomes, &["v20: chose ring (successor) ... by a second counter..."]);
}

#[test]
fn an_index_that_wraps_needs_a_guard_unless_its_start_is_known() {
    let from_zero = counted_loop("v7 = iadd v4, v31 \n v20 = urem v7, v1");
    check(&from_zero, outcomes, &["v20: chose ring (successor) for ..."]);
    check(
        &from_zero.replace("block1(v30, v30)", "block1(v30, v2)"),
        outcomes,
        &[
            "v20: guess ..., if v4 is below v1: ring (successor); ...",
            "v20: chose ring (successor), guarded for ...",
            "v20: guard: v4 is below v1, or else a divide",
        ],
    );
}

#[test]
fn a_guard_on_the_signs_of_data_is_latched() {
    check(
        &counted_loop("v7 = sload8.i32 v5 \n v8 = iadd v4, v7 \n v20 = srem v8, v1"),
        outcomes,
        &[
            "v20: guard: v8 is below twice v1, or else hoisted ...",
            "v20: the guard is latched in the loop at block1, ...",
        ],
    );
}

#[test]
fn divides_behind_their_own_checks_share_one_but_not_behind_other_branches() {
    let behind = |condition: &str| {
        format!(
            "block0(v0: i32, v1: i32, v2: i32):
                 brif {condition}, block1, block2(v0)
             block1:
                 v3 = udiv v0, v1
                 jump block2(v3)
             block2(v4: i32):
                 brif {condition}, block3, block4(v4)
             block3:
                 v5 = urem v0, v1
                 jump block4(v5)
             block4(v6: i32):
                 return v6"
        )
    };
    check(
        &behind("v1"),
        outcomes,
        &["v5: joins the group of v3", "v3: chose divider (without traps)..."],
    );
    check(&behind("v2"), outcomes, &["[Left(VariableDivisor), Left(VariableDivisor)]"]);
}
