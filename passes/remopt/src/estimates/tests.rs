//! The pace of a site and the trips of a loop, with the reasons for them.

use super::Estimates;
use crate::facts::Facts;
use crate::testing::{check, counted_loop, loop_at, v};

fn trips(facts: &Facts<'_>) -> f32 {
    Estimates::new(facts).trips(loop_at(1))
}

#[test]
fn a_site_is_bound_by_latency_if_its_next_numerator_waits_for_it() {
    let pace = |facts: &Facts<'_>| {
        let estimates = Estimates::new(facts);
        estimates.pace(v(7), &estimates.dependents(&[v(20)], loop_at(1)), loop_at(1))
    };
    let chain = "v7 = bxor v6, v4 \n v20 = urem v7, v1";
    check(&counted_loop(chain), pace, &["v7 is on a chain ...", "Latency"]);
    let independent = "v7 = bxor v6, v3 \n v20 = urem v7, v1";
    check(&counted_loop(independent), pace, &["v7 is on no chain ...", "Throughput"]);
    let busy = (40..80).map(|it| format!("\n v{it} = imul v6, v6")).collect::<String>();
    check(&counted_loop(&format!("{chain}{busy}")), pace, &["... the limit is 40", "Unknown"]);
}

#[test]
fn the_exit_of_a_loop_suggests_its_trips() {
    check(&counted_loop("v20 = urem v6, v1"), trips, &["... a counter ends it", "24.0"]);
    let walk = |step: &str| {
        format!(
            "block0(v0: i64):
                 v9 = iconst.i64 1
                 jump block1(v0)
             block1(v1: i64):
                 {step}
                 brif v3, block1(v2), block2
             block2:
                 return"
        )
    };
    check(&walk("v2 = load.i64 v1 \n v3 = load.i64 v1+8"), trips, &["... follows pointers", "1.0"]);
    check(&walk("v2 = iadd v1, v9 \n v3 = load.i8 v1"), trips, &["... a zero byte ends it", "4.0"]);
    check(&walk("v2 = iadd v1, v9 \n v3 = load.i64 v1"), trips, &["... is known of it", "16.0"]);
}

#[test]
fn a_divisor_is_steady_if_only_its_checks_replace_it() {
    let steady =
        |facts: &Facts<'_>| Estimates::new(facts).steady_preview(v(9), loop_at(1)).is_some();
    let replaced_if = |test: &str| {
        counted_loop(&format!(
            "v7 = iconst.i32 -2147483648 \n v8 = icmp {test} \n v9 = select v8, v31, v1 \n v20 = srem v6, v9"
        ))
    };
    check(&replaced_if("eq v6, v7"), steady, &["true"]);
    check(&replaced_if("slt v6, v30"), steady, &["false"]);
}
