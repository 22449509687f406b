//! The run of a whole function finds each kind of difference, and sees none where there is none.

use remopt_jit::verify::whole::{Agreement, Verdict, compare};

use crate::support::{assert_contains, parse};

/// `body` may use `%g` as `fn0`, a slot `ss0`, and the regions 0 and 1.
fn function(signature: &str, body: &str) -> String {
    format!(
        "function %f{signature} tail {{
            ss0 = explicit_slot 32
            region0 = 0 \"a\"
            region1 = 1 \"b\"
            sig0 = (i32) -> i32 tail
            fn0 = %g(i32) -> i32 tail
            fn1 = %h(i32) -> i32 tail
        {body}
        }}"
    )
}

/// Compares a function with itself after `from` has become `to`.
fn spoil(before: &str, from: &str, to: &str) -> Verdict {
    assert_eq!(before.matches(from).count(), 1, "`{from}` must occur once");
    compare(&parse(before)[0], &parse(&before.replace(from, to))[0], &[], &[])
}

#[track_caller]
fn assert_differ(verdict: Verdict, parts: &[&str]) {
    let Verdict::Differ { how, .. } = verdict else { panic!("{verdict:?}") };
    assert_contains(&how, parts);
}

#[track_caller]
fn agreement(verdict: Verdict) -> Agreement {
    let Verdict::Agree(agreement) = verdict else { panic!("{verdict:?}") };
    agreement
}

#[test]
fn a_released_miscompile_is_rejected_with_or_without_run_lines() {
    let pair = parse(include_str!("miscompiled.clif"));
    let run_line = vec![(-7i32 as u32).into(), 10, 7];
    assert_differ(
        compare(&pair[0], &pair[1], &[run_line], &[]),
        &["for %sum(-7, 10, 7) the original returns 30 but the rewrite returns 10"],
    );
    assert_differ(compare(&pair[0], &pair[1], &[], &[]), &["for %sum(-", "returns"]);
}

#[test]
fn a_single_wrong_input_of_16_bits_is_found() {
    let before = function(
        "(i8, i8) -> i8",
        "block0(v0: i8, v1: i8):
            v2 = iconcat v0, v1  v3 = iconst.i16 12345  v4 = imul v2, v3
            v5 = iconst.i16 54321  v6 = icmp eq v4, v5
            v7 = iconst.i8 0
            return v7",
    );
    assert_differ(spoil(&before, "return v7", "return v6"), &["returns 0", "rewrite returns 1"]);
    let found = agreement(spoil(&before, "return v7", "v8 = bxor v6, v6  return v8"));
    assert_eq!((found.is_exhaustive, found.inputs, found.ended), (true, 65536, 65536));
}

#[test]
fn edges_constants_and_related_pairs_are_tried() {
    let before = function(
        "(i64, i64) -> i8",
        "block0(v0: i64, v1: i64):
            v2 = iconst.i64 0x1234_5678_9abc  v3 = iconst.i8 0
            return v3",
    );
    let is_true_somewhere = |test: &str| {
        assert_differ(spoil(&before, "return v3", &format!("{test}  return v9")), &["returns 1"]);
    };
    is_true_somewhere("v4 = iconst.i64 0x1234_5678_9abb  v9 = icmp eq v0, v4");
    is_true_somewhere("v4 = iconst.i64 0x1_ffff_ffff  v9 = icmp eq v1, v4");
    is_true_somewhere(
        "v4 = iconst.i64 0x8000_0000_0000_0000  v5 = bxor v0, v4  v6 = bnot v1  v7 = bor v5, v6
         v8 = iconst.i64 0  v9 = icmp eq v7, v8",
    );
    // The first is one less than the second, and has too many bits set and clear to be an edge.
    is_true_somewhere(
        "v4 = isub v1, v0  v5 = iconst.i64 1  v6 = icmp eq v4, v5  v7 = popcnt v0
         v8 = iconst.i64 34  v10 = icmp eq v7, v8  v9 = band v6, v10",
    );
}

const EFFECTS: &str = "
    block0(v0: i64, v1: i32, v2: i32):
        store v1, v0
        v3 = sdiv v1, v2
        istore8 v3, v0+4  v4 = call fn0(v3)
        trapz v4, user7
        fence
        v5 = atomic_rmw.i32 add v0, v1
        try_call fn0(v5), sig0, block1(ret0), [ default: block2 ]
    block1(v6: i32):
        return v6
    block2:
        return v1";

#[test]
fn each_spoiled_effect_is_found() {
    let before = function("(i64, i32, i32) -> i32", EFFECTS);
    let swapped = "v4 = call fn0(v3)  istore8 v3, v0+4";
    for (from, to, parts) in [
        ("store v1, v0", "store v2, v0", ["original stores", "rewrite stores"]),
        ("store v1, v0", "store v1, v0+1", ["original stores", "rewrite stores"]),
        ("store v1, v0", "", ["original stores", "in 32 bits"]),
        ("istore8", "istore16", ["in 8 bits", "in 16 bits"]),
        ("istore8 v3, v0+4  v4 = call fn0(v3)", swapped, ["original stores", "rewrite calls %g("]),
        ("call fn0(v3)", "call fn1(v3)", ["original calls %g(", "rewrite calls %h("]),
        ("call fn0(v3)", "call fn0(v1)", ["after 2 effects in common", "rewrite calls %g("]),
        ("user7", "user8", ["traps with user7", "traps with user8"]),
        ("trapz v4, user7", "", ["give v4 = 0", "original traps with user7"]),
        ("store v1, v0", "trapz v2, int_divz  store v1, v0", ["original", "traps with int_divz"]),
        ("fence", "", ["original executes fence", "rewrite"]),
        ("add v0", "sub v0", ["original stores", "rewrite stores"]),
        ("return v6", "return v5", ["original returns", "rewrite returns"]),
        ("return v1", "return v2", ["original returns", "rewrite returns"]),
        ("return v6", "jump block1(v6)", ["original returns", "goes on without end"]),
    ] {
        assert_differ(spoil(&before, from, to), &parts);
    }
}

#[test]
fn min_by_minus_one_traps_only_as_a_quotient() {
    for ty in ["i8", "i64", "i128"] {
        let before = function(
            &format!("({ty}, {ty}) -> {ty}"),
            &format!("block0(v0: {ty}, v1: {ty}): v2 = srem v0, v1  return v2"),
        );
        assert_differ(
            spoil(
                &before,
                "v2 = srem v0, v1",
                "v3 = sdiv v0, v1  v4 = imul v3, v1  v2 = isub v0, v4",
            ),
            &[", -1) the original returns 0 but the rewrite traps with int_ovf"],
        );
    }
}

#[test]
fn a_load_may_move_only_where_nothing_changes_it_or_sees_it_trap() {
    let moved = |flags: &str, past: &str| {
        let load = format!("v2 = load.i32 {flags} v0");
        let body = format!("block0(v0: i64, v1: i64, v3: i32): {past}  {load}  return v2");
        let before = function("(i64, i64, i32) -> i32", &body);
        spoil(&before, &format!("{past}  {load}"), &format!("{load}  {past}"))
    };
    assert_differ(moved("notrap", "store notrap v3, v1"), &["returns"]);
    assert_differ(moved("notrap", "istore8 notrap v3, v0+3"), &["returns"]);
    assert_differ(moved("notrap", "v4 = call fn0(v3)"), &["returns"]);
    assert_differ(moved("readonly", "store notrap v3, v1"), &["rewrite traps with heap_oob"]);
    agreement(moved("notrap", "store v3, v0+4"));
    agreement(moved("notrap region0", "store region1 v3, v1"));
    agreement(moved("notrap readonly", "store v3, v1  v4 = call fn0(v3)"));
    agreement(moved("readonly", "v4 = load.i8 v1"));
}

#[test]
fn a_site_behind_many_tests_of_memory_is_reached() {
    let test = |n: u32| {
        let (offset, next) = (4 * n, n + 1);
        format!("block{n}: v1{n} = load.i32 v0+{offset}  brif v1{n}, block9, block{next}\n")
    };
    let before = function(
        "(i64, i32) -> i32",
        &format!(
            "block0(v0: i64, v1: i32): jump block1  {}
             block8: v2 = udiv.i32 v1, v1  return v2
             block9: return v1",
            (1..8).map(test).collect::<String>()
        ),
    );
    let [before, after] =
        [&before, &before.replace("udiv", "urem")].map(|text| parse(text).remove(0));
    let site = before.layout.blocks().nth(8).and_then(|block| before.layout.first_inst(block));
    assert_differ(
        compare(&before, &after, &[], &[site.unwrap()]),
        &["v11 = 0, v12 = 0", "returns 1"],
    );
    // The sample alone does not get there.
    agreement(compare(&before, &after, &[], &[]));
}

#[test]
fn an_endless_loop_is_compared_as_far_as_it_runs() {
    let before = function(
        "(i64, i32)",
        "block0(v0: i64, v1: i32): jump block1(v1)
         block1(v2: i32): store notrap v2, v0  v3 = iadd v2, v1  jump block1(v3)",
    );
    assert_differ(spoil(&before, "iadd v2, v1", "iadd v2, v2"), &["after 2 effects in common"]);
    let found = agreement(spoil(&before, "iadd v2, v1", "iadd v1, v2"));
    assert!(found.inputs > 1000 && found.ended == 0, "{found:?}");
}
