//! What each query proves, and that it proves nothing of a near miss.

use remopt_core::arith::bits::IntType;

use super::{Facts, Term};
use crate::testing::{check, counted_loop, end_of, loop_at, v};

/// The unsigned range of a value at the end of a block.
fn range(value: u32, block: u32) -> impl Fn(&Facts<'_>) -> (u128, u128) {
    move |facts| facts.range(v(value), end_of(facts, block)).unsigned()
}

#[test]
fn a_select_on_a_constant_condition_is_constant() {
    let safe_divisor = |tested: &str| {
        format!(
            "block0(v0: i32):
                 v1 = iconst.i32 1000
                 v2 = iconst.i32 1
                 v3 = icmp ult {tested}, v2
                 v4 = select v3, v2, v1
                 return v4"
        )
    };
    check(&safe_divisor("v1"), |facts| facts.constant(v(4)), &["Some(1000)"]);
    check(&safe_divisor("v0"), |facts| facts.constant(v(4)), &["None"]);
}

#[test]
fn a_branch_bounds_a_value_on_its_own_side_alone() {
    let blocks = "
        block0(v0: i32):
            v1 = iconst.i32 10
            v2 = icmp ult v0, v1
            brif v2, block1, block2
        block1:
            jump block2
        block2:
            return";
    check(blocks, range(0, 1), &["(0, 9)"]);
    check(blocks, range(0, 2), &["(0, 4294967295)"]);
}

#[test]
fn a_counter_is_bounded_unless_it_can_step_over_its_limit() {
    let counting = |step: u32| {
        format!(
            "block0(v9: i32):
                 v0 = iconst.i32 0
                 v1 = iconst.i32 100
                 v2 = iconst.i32 {step}
                 jump block1(v0)
             block1(v3: i32):
                 v4 = iadd v3, v2
                 v5 = icmp ne v4, v1
                 brif v5, block1(v4), block2
             block2:
                 return"
        )
    };
    check(&counting(5), range(3, 1), &["(0, 95)"]);
    check(&counting(7), range(3, 1), &["(0, 4294967295)"]);
}

#[test]
fn a_loop_carried_remainder_is_below_its_own_divisor() {
    let is_below = |facts: &Facts<'_>| facts.is_below(v(4), v(1), false, end_of(facts, 1));
    check(&counted_loop("v20 = urem v6, v1"), is_below, &["true"]);
    check(&counted_loop("v20 = urem v6, v2"), is_below, &["false"]);
}

#[test]
fn a_load_is_invariant_if_it_is_unchanged_and_may_run_early() {
    let is_invariant = |facts: &Facts<'_>| facts.invariant(v(20), loop_at(1)).is_some();
    let ask = |body: &str, expected: &[&str]| check(&counted_loop(body), is_invariant, expected);
    ask("v20 = load.i32 v0 \n store v6, v0+4", &["true"]);
    ask("v20 = load.i32 v0 \n store v6, v0+3", &["... the loop may write there", "false"]);
    ask("store v6, v0+4 \n v20 = load.i32 v0", &["... it could trap too early", "false"]);
}

#[test]
fn a_product_is_a_multiple_unless_it_can_wrap() {
    let product = |factor: &str| {
        format!(
            "block0(v0: i8, v1: i32):
                 v2 = uextend.i32 v0
                 v3 = iconst.i32 12
                 v4 = imul {factor}, v3
                 return v4"
        )
    };
    let ty = IntType { width: 32, signed: false };
    let is_multiple = |facts: &Facts<'_>| facts.is_multiple(v(4), ty, 6, end_of(facts, 0));
    check(&product("v2"), is_multiple, &["true"]);
    check(&product("v1"), is_multiple, &["false"]);
}

#[test]
fn a_sum_gathers_the_multiples_of_a_value_as_deep_as_it_may() {
    let multiple = |depth: u32| {
        move |facts: &Facts<'_>| {
            let terms = facts.sum(v(3), depth, &|_| true).terms;
            terms.iter().find(|(term, _)| *term == Term::Value(v(0))).map(|&(_, it)| it as i32)
        }
    };
    let blocks = "
        block0(v0: i32):
            v1 = iconst.i32 5
            v2 = ishl v0, v1
            v3 = isub v2, v0
            return v3";
    check(blocks, multiple(2), &["Some(31)"]);
    check(blocks, multiple(1), &["Some(-1)"]);
}

#[test]
fn equal_instructions_give_the_same_value_only_if_they_are_pure() {
    let same = |facts: &Facts<'_>| facts.same(v(7), v(20));
    check(&counted_loop("v7 = imul v6, v1 \n v20 = imul v6, v1"), same, &["true"]);
    check(&counted_loop("v7 = load.i32 v0 \n v20 = load.i32 v0"), same, &["false"]);
}

#[test]
fn parameters_are_the_same_if_like_branches_choose_them() {
    let chosen = |condition: &str, arms: [&str; 2]| {
        format!(
            "block0(v0: i32, v1: i32):
                 brif v0, block1(v0), block1(v1)
             block1(v2: i32):
                 brif {condition}, block2({}), block2({})
             block2(v3: i32):
                 return v3",
            arms[0], arms[1]
        )
    };
    let same = |facts: &Facts<'_>| facts.same(v(2), v(3));
    check(&chosen("v0", ["v0", "v1"]), same, &["true"]);
    check(&chosen("v1", ["v0", "v1"]), same, &["false"]);
    check(&chosen("v0", ["v1", "v0"]), same, &["false"]);
}
