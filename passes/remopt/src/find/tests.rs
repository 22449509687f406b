//! What each matcher finds, and why it declines a near miss.

use crate::facts::Facts;
use crate::testing::{check, straight};

fn count(facts: &Facts<'_>) -> usize {
    super::divisions(facts).len()
}

#[test]
fn a_remainder_is_only_tested_if_every_use_compares_it_with_a_constant() {
    let ending = |end: &str| straight(&format!("v2 = iconst.i32 3 \n v3 = urem v0, v1 \n {end}"));
    check(
        &ending("v4 = icmp ugt v2, v3 \n v9 = select v4, v0, v1"),
        count,
        &["v3: matched a plain remainder of v0 by v1, only tested < 3"],
    );
    check(
        &ending("v4 = icmp ugt v1, v3 \n v9 = select v4, v0, v1"),
        count,
        &["v3: not only tested: `v4 = icmp...`", "v3: matched ... needed as v3"],
    );
    check(&ending("v9 = select v3, v0, v1"), count, &["v3: matched ... only tested != 0"]);
    check(&ending("v9 = select v3, v3, v1"), count, &["v3: not only tested: ... uses it twice"]);
}

fn twice(opcode: &str, first: i32, second: i32) -> String {
    straight(&format!(
        "v2 = iconst.i32 {first}
         v3 = iconst.i32 {second}
         v4 = {opcode} v0, v2
         v9 = {opcode} v4, v3"
    ))
}

#[test]
fn remainders_nest_if_the_second_divisor_divides_the_first() {
    check(&twice("srem", 60, 10), count, &["v9: matched a nested remainder of v0 by 10...", "1"]);
    check(&twice("srem", 60, 7), count, &["v9: not nested: 7 does not divide 60", "2"]);
    check(&twice("srem", 0, 7), count, &["v9: not nested: a zero divisor must trap", "2"]);
}

#[test]
fn quotients_nest_if_neither_traps_and_the_product_fits() {
    check(&twice("sdiv", 60, -10), count, &["v9: matched a nested quotient of v0 by -600...", "1"]);
    check(&twice("sdiv", -1, 10), count, &["v9: not nested: a quotient by -1 can trap", "2"]);
    check(&twice("udiv", 65536, 65536), count, &["v9: not nested: ... does not fit u32", "2"]);
}

#[test]
fn tests_of_one_numerator_join_at_the_least_common_multiple() {
    let both = |first: u32, second: u32, numerator: &str| {
        straight(&format!(
            "v2 = iconst.i32 {first}
             v3 = iconst.i32 {second}
             v4 = urem v0, v2
             v5 = urem {numerator}, v3
             v6 = bor v4, v5
             v9 = select v6, v0, v1"
        ))
    };
    check(&both(4, 6, "v0"), count, &["v4: matched a joined remainder of v0 by 12, only...", "1"]);
    check(&both(4, 6, "v1"), count, &["v6: not joined: the numerators differ...", "2"]);
    check(&both(65537, 65539, "v0"), count, &["v6: not joined: no common multiple fits u32", "2"]);
}

#[test]
fn a_remainder_is_floored_if_a_negative_one_gains_the_divisor() {
    let corrected = |added: i32, other: &str| {
        straight(&format!(
            "v2 = iconst.i32 7
             v3 = srem v0, v2
             v4 = iconst.i32 31
             v5 = sshr v3, v4
             v6 = iconst.i32 {added}
             v7 = band v5, v6
             v8 = iadd v3, v7
             v9 = bxor v8, {other}"
        ))
    };
    let floored = "v3: matched a floored remainder of v0 by 7, needed as v8";
    check(&corrected(7, "v1"), count, &[floored]);
    check(&corrected(6, "v1"), count, &["v3: not floored: no value near it is a floored result"]);
    check(&corrected(7, "v3"), count, &["v3: not floored: a truncated result is needed too"]);
}

#[test]
fn a_remainder_is_written_out_if_the_product_comes_off_the_numerator() {
    let ending = |end: &str| straight(&format!("v2 = udiv v0, v1 \n v3 = imul v2, v1 \n {end}"));
    check(
        &ending("v9 = isub v0, v3"),
        count,
        &[
            "v2: matched a plain quotient of v0 by v1, which nothing else uses",
            "v9: matched a written-out remainder of v0 by v1, needed as v9",
        ],
    );
    check(
        &ending("v4 = icmp eq v3, v0 \n v9 = uextend.i32 v4"),
        count,
        &["v4: matched a written-out remainder of v0 by v1, only tested == 0"],
    );
    check(&ending("v9 = isub v1, v3"), count, &["v9: uses v3, but is no remainder", "1"]);
}

fn count_folds(facts: &Facts<'_>) -> usize {
    super::leftovers(facts).map_or(0, |leftovers| leftovers.folds.len())
}

#[test]
fn a_check_is_left_over_if_its_condition_is_constant() {
    let checked = |tested: &str| {
        format!(
            "block0(v0: i32, v1: i32):
                 v2 = iconst.i32 7
                 trapz {tested}, user1
                 brif {tested}, block1, block2(v0)
             block1:
                 v3 = udiv v0, v2
                 jump block2(v3)
             block2(v4: i32):
                 return v4"
        )
    };
    check(
        &checked("v2"),
        count_folds,
        &["`trapz...` is left over...", "`brif...` is left over...", "2"],
    );
    check(&checked("v1"), count_folds, &["0"]);
}

#[test]
fn a_branch_is_idle_if_its_ways_do_nothing_and_pass_equal_arguments() {
    let branching = |on_the_way: &str, passed: &str| {
        format!(
            "block0(v0: i32, v1: i32):
                 brif v1, block1, block2(v0)
             block1:
                 {on_the_way}
                 jump block2({passed})
             block2(v2: i32):
                 v3 = iconst.i32 7
                 v4 = udiv v2, v3
                 return v4"
        )
    };
    check(&branching("v5 = ineg v0", "v0"), count_folds, &["`brif...` is left over...", "1"]);
    check(&branching("v5 = ineg v0", "v5"), count_folds, &["0"]);
    check(&branching("trapz v0, user1", "v0"), count_folds, &["0"]);
}

#[test]
fn a_load_is_a_repeat_if_nothing_is_written_after_the_first() {
    let twice = |between: &str| {
        straight(&format!("v2 = load.i32 v0 \n {between} \n v3 = load.i32 v0 \n v9 = srem v3, v1"))
    };
    check(&twice("trapz v2, user1"), count_folds, &["`v3 = load...` is left over...", "1"]);
    check(&twice("store v2, v1"), count_folds, &["0"]);
    check(&twice("fence"), count_folds, &["0"]);
}
