//! What the pass finds, what it decides, and why it declines.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{
    Function, Opcode, RelSourceLoc, Value, ValueLabel, ValueLabelAssignments, ValueLabelStart,
};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use remopt::{Outcome, Pass, Reason, Report, Site, Strategy};

fn isa(level: &str) -> OwnedTargetIsa {
    let mut flags = settings::builder();
    flags.set("opt_level", level).unwrap();
    cranelift_native::builder().unwrap().finish(Flags::new(flags)).unwrap()
}

/// `body` follows an entry block with `v0` and `v1` of type `i32`, and `v2` of type `i64`.
fn function(body: &str) -> Function {
    let text = format!(
        "function %f(i32, i32, i64) -> i32 {{\nblock0(v0: i32, v1: i32, v2: i64):\n{body}\n}}"
    );
    cranelift_reader::parse_functions(&text).unwrap().remove(0)
}

/// Runs the pass, and fails if its edits do not pass their check.
fn run(pass: Pass, func: &mut Function) -> Report {
    let report = pass.check_edits(true).run(func);
    assert_eq!(report.rejection(), None, "in\n{func}");
    report
}

fn rewrite(body: &str, hoist: bool) -> (Function, Report) {
    let (mut func, isa) = (function(body), isa("speed"));
    cranelift_codegen::verify_function(&func, &*isa).unwrap();
    let pass = Pass::new(&*isa).hoist(hoist);
    let report = run(pass.clone(), &mut func);
    cranelift_codegen::verify_function(&func, &*isa)
        .unwrap_or_else(|errors| panic!("{errors}\n{func}"));
    let mut again = func.clone();
    assert_eq!(run(pass, &mut again).rewritten(), 0);
    (func, report)
}

/// Each site's line in the report begins as expected.
#[track_caller]
fn check(body: &str, hoist: bool, expected: &[&str]) -> Function {
    let (func, report) = rewrite(body, hoist);
    let matches = report
        .sites()
        .iter()
        .zip(expected)
        .all(|(site, start)| site.to_string().starts_with(start));
    assert!(matches && report.sites().len() == expected.len(), "{report}");
    func
}

#[track_caller]
fn check_left(body: &str, hoist: bool, reason: Reason) {
    let (func, report) = rewrite(body, hoist);
    assert_eq!(
        report.sites().iter().map(|site| site.outcome()).collect::<Vec<_>>(),
        [Outcome::Left(reason)]
    );
    assert!(func == function(body));
}

fn opcodes(func: &Function) -> Vec<Opcode> {
    func.layout
        .blocks()
        .flat_map(|block| func.layout.block_insts(block))
        .map(|inst| func.dfg.insts[inst].opcode())
        .collect()
}

fn count(func: &Function, wanted: &[Opcode]) -> usize {
    opcodes(func).iter().filter(|opcode| wanted.contains(opcode)).count()
}

#[test]
fn constants_arrive_through_aliases_extensions_and_block_parameters() {
    let body = "v3 = iconst.i8 -7  v4 = sextend.i32 v3  v5 = ineg v4  v6 -> v5
        v7 = iconst.i32 7
        brif v1, block1(v6), block1(v7)
        block1(v8: i32): brif v1, block1(v8), block2(v8)
        block2(v9: i32): v10 = urem v0, v9  return v10";
    check(body, false, &["v10: u32 % 7: mersenne"]);
    check_left(&body.replace("iconst.i32 7", "iconst.i32 8"), false, Reason::VariableDivisor);
}

#[test]
fn every_form_of_test_replaces_the_remainder() {
    for (user, test) in [
        ("v6 = icmp eq v4, v5", "== 0"),
        ("v6 = icmp ne v5, v4", "!= 0"),
        ("v7 = iconst.i32 10  v6 = icmp ult v7, v4", "> 10"),
        ("v6 = select v4, v0, v1", "!= 0"),
        ("trapz v4, user1", "!= 0"),
        ("trapnz v4, user1", "!= 0"),
        ("brif v4, block1, block1  block1:", "!= 0"),
    ] {
        let body =
            format!("v3 = iconst.i32 100  v4 = urem v0, v3  v5 = iconst.i32 0  {user}  return v0");
        check(&body, false, &[&format!("v4: u32 % 100 {test}: ")]);
    }
}

#[test]
fn repeated_tests_share_their_work_and_need_no_remainder() {
    let body = "v3 = iconst.i32 100  v4 = srem v0, v3  v5 = iconst.i32 0  v6 = icmp eq v4, v5
        v7 = select v4, v0, v1  v8 = srem v0, v3  trapz v8, user1  trapnz v6, user2  return v7";
    let func = check(body, false, &["v4: i32 % 100 == 0: ", "v8: i32 % 100 != 0: "]);
    assert_eq!(count(&func, &[Opcode::Imul, Opcode::Umulhi, Opcode::Smulhi]), 1);
}

#[test]
fn a_remainder_that_is_also_tested_is_computed_once() {
    let body = "v3 = iconst.i32 7  v4 = urem v0, v3  trapz v4, user1  v5 = urem v0, v3  return v5";
    let func = check(body, false, &["v4: u32 % 7: mersenne", "v5: u32 % 7: mersenne"]);
    assert_eq!(count(&func, &[Opcode::Imul, Opcode::Umulhi]), 1);
}

#[test]
fn a_live_quotient_is_computed_once_and_a_dead_one_not_at_all() {
    let start = "v3 = iconst.i32 7  v4 = sdiv v0, v3  v5 = imul v3, v4  v6 = isub v0, v5";
    let live =
        check(&format!("{start}  v7 = iadd v6, v4  return v7"), false, &["v6: i32 % 7: quotient"]);
    assert_eq!(count(&live, &[Opcode::Sdiv]), 0);
    assert!(count(&live, &[Opcode::Imul, Opcode::Smulhi]) <= 2, "{live}");
    let dead = check(&format!("{start}  return v6"), false, &["v6: i32 % 7: mersenne"]);
    assert_eq!(count(&dead, &[Opcode::Sdiv, Opcode::Imul]), 1);
    let (_, report) = rewrite(&format!("{start}  v7 = iadd v6, v5  return v7"), false);
    assert_eq!(report.sites()[0].outcome(), Outcome::Left(Reason::ProductLive));
}

#[test]
fn a_live_product_does_not_keep_a_hardware_divide() {
    let mut func = function(
        "v3 = iconst.i32 7  v4 = sdiv v0, v3  v5 = imul v3, v4  v6 = isub v0, v5  v7 = bxor v6, v5  return v7",
    );
    let isa = isa("none");
    assert_eq!(run(Pass::new(&*isa), &mut func).rewritten(), 1);
    cranelift_codegen::verify_function(&func, &*isa).unwrap();
    assert_eq!(count(&func, &[Opcode::Sdiv]), 0);
}

#[test]
fn a_written_out_remainder_is_no_part_of_an_affine_numerator() {
    let start =
        "v10 = iconst.i32 0xffff  v11 = band v0, v10  v3 = iconst.i32 100  v4 = udiv v11, v3
        v5 = imul v4, v3  v6 = isub v11, v5  v7 = iconst.i32 100000  v8 = iadd v6, v7";
    let body = format!("{start}  v12 = iconst.i32 7  v9 = urem v8, v12  return v9");
    assert_eq!(count(&check(&body, false, &["v6: u32 % 100", "v9: u32 % 7"]), &[Opcode::Udiv]), 0);
}

#[test]
fn a_divide_that_can_overflow_keeps_its_trap() {
    let func = check(
        "v3 = iconst.i32 -1  v4 = sdiv v0, v3  v5 = imul v4, v3  v6 = isub v0, v5  return v6",
        false,
        &["v6: i32 % -1: trivial"],
    );
    assert_eq!(count(&func, &[Opcode::Sdiv]), 0);
    assert_eq!(func.to_string().matches("int_ovf").count(), 1);
}

#[test]
fn only_a_remainder_that_cannot_trap_is_removed() {
    check("v3 = iconst.i32 7  v4 = urem v0, v3  return v0", false, &["v4: u32 % 7: removed"]);
    check_left("v3 = iconst.i32 0  v4 = urem v0, v3  return v0", false, Reason::ZeroDivisor);
    check_left("v4 = urem v0, v1  return v0", false, Reason::VariableDivisor);
}

#[test]
fn unreachable_code_is_left_and_keeps_what_it_uses() {
    check_left(
        "return v0  block1: v3 = iconst.i32 1  v4 = urem.i32 v4, v3  return v4",
        false,
        Reason::Unreachable,
    );
    check(
        "v3 = iconst.i32 7  v4 = urem v0, v3  return v0  block1: return v4",
        false,
        &["v4: u32 % 7: mersenne"],
    );
}

#[test]
fn cranelifts_own_sequence_is_kept_only_where_it_exists() {
    let body = "v3 = iconst.i64 1000000007  v4 = urem v2, v3  v5 = ireduce.i32 v4  return v5";
    check_left(body, false, Reason::NoGain);
    assert_eq!(run(Pass::new(&*isa("none")), &mut function(body)).rewritten(), 1);
}

#[test]
fn new_instructions_keep_the_source_location() {
    let (func, report) =
        rewrite("@0001 v3 = iconst.i32 -95  @0002 v4 = srem v0, v3  @0003 return v4", false);
    let site = &report.sites()[0];
    assert_eq!(
        (site.srcloc().bits(), site.ty().bits(), site.is_signed(), site.divisor()),
        (2, 32, true, Some(0xffff_ffa1))
    );
    let all: Vec<u32> = func
        .layout
        .block_insts(func.layout.entry_block().unwrap())
        .map(|inst| func.srcloc(inst).bits())
        .collect();
    assert!(all.len() > 4 && all[1..all.len() - 1].iter().all(|&bits| bits == 2), "{func}");
}

#[test]
fn a_load_that_cranelift_would_forward_is_not_widened() {
    let body = "v3 = load.i32 v2  v4 = iconst.i32 7  v5 = urem v3, v4  return v5";
    assert_eq!(count(&rewrite(body, false).0, &[Opcode::Uload32]), 1);
    assert_eq!(count(&rewrite(&format!("store v0, v2  {body}"), false).0, &[Opcode::Uload32]), 0);
}

#[test]
fn a_reciprocal_is_shared_and_leaves_the_outermost_loop() {
    let body = "jump block1(v1)
        block1(v3: i32): jump block2
        block2: store v0, v2  v4 = urem v0, v3  v6 = bnot v4  v5 = urem v6, v1  brif v5, block2, block3
        block3: brif v4, block1(v3), block4
        block4: return v5";
    let all = opcodes(&check(body, true, &["v4: u32 % d: hoisted", "v5: u32 % d: hoisted"]));
    let position = |wanted| all.iter().position(|&opcode| opcode == wanted).unwrap();
    assert_eq!(all.iter().filter(|&&opcode| opcode == Opcode::Udiv).count(), 1);
    assert!(
        position(Opcode::Udiv) < position(Opcode::Jump)
            && position(Opcode::Store) < position(Opcode::Trapnz)
    );
}

#[test]
fn a_divisor_of_the_outer_loop_leaves_only_the_inner_one() {
    let body = "jump block1(v1)
        block1(v3: i32): br_table v0, block2, [block2, block3]
        block2: v4 = urem v0, v3  brif v4, block2, block3
        block3: v5 = iadd v3, v0  brif v5, block1(v5), block4
        block4: return v0";
    let all = opcodes(&check(body, true, &["v4: u32 % d != 0: hoisted"]));
    assert_eq!(
        all.iter()
            .filter(|opcode| [Opcode::BrTable, Opcode::Udiv, Opcode::Jump].contains(opcode))
            .collect::<Vec<_>>(),
        [&Opcode::Jump, &Opcode::BrTable, &Opcode::Udiv, &Opcode::Jump]
    );
}

#[test]
fn a_divisor_computed_in_the_loop_is_hoisted_only_if_that_is_pure() {
    let body = |divisor: &str| {
        format!(
            "jump block1(v0)  block1(v3: i32): v4 = popcnt v1  v5 = icmp ult v0, v1
            v6 = {divisor}  v7 = urem v3, v6  brif v7, block1(v7), block2  block2: return v7"
        )
    };
    check(&body("select v5, v4, v0"), true, &["v7: u32 % d: hoisted"]);
    for impure in
        ["udiv v0, v3", "atomic_load.i32 v2", "uadd_overflow_trap v0, v1, user1", "iadd v3, v4"]
    {
        check_left(&body(impure), true, Reason::NotInvariant);
    }
}

#[test]
fn hoisting_declines_with_its_reason() {
    check_left("v3 = urem v0, v1  return v3", true, Reason::NotInvariant);
    check_left(
        "jump block1(v1)  block1(v3: i32): v4 = urem v0, v3  brif v4, block1(v4), block2  block2: return v4",
        true,
        Reason::NotInvariant,
    );
    let irreducible = "brif v0, block1, block2  block1: v3 = urem v0, v1  jump block2  block2: brif v1, block1, block3  block3: return v0";
    check_left(irreducible, true, Reason::NotInvariant);
}

#[test]
fn a_function_without_a_divide_allocates_nothing() {
    let (mut func, isa) = (function("v3 = imul v0, v1  v4 = iadd v3, v0  return v4"), isa("speed"));
    assert_eq!(
        allocation_counter::measure(|| drop(remopt::optimize(&mut func, &*isa))).count_total,
        0
    );
}

#[test]
fn a_chain_of_300_000_instructions_fits_a_small_stack() {
    let chain: String =
        (5..300_005).map(|value| format!("v{value} = iadd v{}, v3\n", value - 1)).collect();
    let mut func = function(&format!(
        "v3 = iconst.i32 1  v4 = band v0, v3  {chain}  v300005 = iconst.i32 1000  v300006 = urem v300004, v300005  return v300006"
    ));
    let small = std::thread::Builder::new().stack_size(128 << 10);
    let report =
        small.spawn(move || remopt::optimize(&mut func, &*isa("speed"))).unwrap().join().unwrap();
    assert_eq!(report.to_string(), "v300006: u32 % 1000: direct (F = 64)\n");
}

/// Cranelift needs no fix-up for this divisor, so a sequence with one would be slower than its own.
#[test]
fn a_large_divisor_gets_the_least_shift() {
    let mut func = function(
        "v3 = iconst.i64 0x5000000000000001  v4 = srem v2, v3  v5 = ireduce.i32 v4  return v5",
    );
    let report = run(Pass::new(&*isa("speed")).strategy(Strategy::Quotient), &mut func);
    assert_eq!(report.to_string(), "v4: i64 % 5764607523034234881: quotient (high multiply)\n");
}

#[test]
fn debug_labels_move_to_the_new_value() {
    let mut func = function("v3 = iconst.i32 7  v4 = urem v0, v3  v5 = imul v4, v1  return v5");
    let (label, old) = (ValueLabel::from_u32(9), Value::from_u32(4));
    func.dfg.collect_debug_info();
    let start = ValueLabelStart { from: RelSourceLoc::new(0), label };
    func.dfg
        .values_labels
        .as_mut()
        .unwrap()
        .insert(old, ValueLabelAssignments::Starts(vec![start]));
    let isa = isa("none");
    assert_eq!(run(Pass::new(&*isa), &mut func).rewritten(), 1);
    let mut context = Context::for_function(func);
    let code = context.compile(&*isa, &mut Default::default()).unwrap();
    assert!(code.value_labels_ranges.get(&label).is_some_and(|ranges| !ranges.is_empty()));
}

#[test]
fn lone_quotients_are_listed_apart() {
    let (_, report) = rewrite("v3 = iconst.i32 7  v4 = udiv v0, v3  return v4", false);
    assert_eq!((report.sites().len(), report.rewritten()), (0, 0));
    assert_eq!((report.quotients().len(), report.rewritten_quotients()), (1, 1));
}

/// A loop that stores `v10 % v11`, where `top` defines `v11` and `next` the loop's pointer `v12`.
fn site_by_default(top: &str, next: &str) -> Site {
    let mut func = function(&format!(
        "jump block1(v2)
        block1(v3: i64): {top}  v10 = load.i32 v3+8  v4 = urem v10, v11  {next}
            brif v12, block1(v12), block2
        block2: return v4"
    ));
    run(Pass::new(&*isa("speed")), &mut func).sites()[0].clone()
}

const STEP: &str = "v5 = iconst.i64 -16  v12 = iadd v3, v5";

#[test]
fn a_walk_over_an_array_is_hoisted_by_default_and_one_over_a_chain_is_not() {
    assert!(matches!(site_by_default("v11 -> v1", STEP).outcome(), Outcome::Rewritten(_)));
    let chain = site_by_default("v11 -> v1", "v12 = load.i64 v3").outcome();
    assert_eq!(chain, Outcome::Left(Reason::FewTrips));
}

#[test]
fn a_loaded_divisor_is_guarded_or_left_where_the_loop_can_change_it() {
    for (write, ending) in [
        ("", "hoisted (direct)"),
        ("store v4, v2+4", "hoisted (direct)"),
        ("store v4, v2-4", "hoisted (direct)"),
        ("store v4, v2+3", "guarded"),
        ("store v3, v2-4", "guarded"),
        ("store v4, v3+4", "guarded"),
        ("store v4, v2", "can be hoisted"),
        ("fence", "can be hoisted"),
    ] {
        let site = site_by_default("v11 = load.i32 v2", &format!("{write}  {STEP}"));
        assert!(site.to_string().ends_with(ending), "{write}: {site}");
    }
}

/// A second counter would start from a 128-bit divide, which takes a loop of its own.
#[test]
fn a_counter_of_128_bits_gets_no_second_one() {
    let body = "v3 = uextend.i128 v0  v4 = uextend.i128 v1  v5 = iconst.i64 1  v6 = uextend.i128 v5
        v7 = uextend.i128 v2
        jump block1(v3)
        block1(v8: i128): v9 = urem v8, v4  v10 = iadd v8, v6  v11 = icmp ult v10, v7
        v12 = ireduce.i32 v9  trapz v12, user1
        brif v11, block1(v10), block2
        block2: return v12";
    check(body, true, &["v9: u128 % d: hoisted"]);
    let narrow =
        body.replace("uextend.i128 v5", "band v5, v5").replace("uextend.i128 v2", "bor v2, v5");
    check(&narrow.replace("i128", "i64"), true, &["v9: u64 % d: ring"]);
}
