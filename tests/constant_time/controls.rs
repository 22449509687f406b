//! Code that does leak, to show that the audit sees it on every back end.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, MemFlagsData, Opcode, TrapCode, Value, types};
use cranelift_codegen::isa::TargetIsa;
use remopt_jit::compile::Options;

use super::audit::{Audit, Finding, Subject, rewrite};
use super::secrets::instructions;
use super::taint::Leak;
use super::{cases, check_everywhere, constant_time, read};
use crate::support::parse;

fn expect(kind: Leak) -> impl Fn(&Audit) -> Option<String> {
    let is_expected = move |each: &Finding| matches!(each, Finding::Leak(leak, _) if *leak == kind);
    move |audit| (!audit.findings.iter().any(is_expected)).then(|| format!("no {kind:?} was found"))
}

/// Rewrites in constant time, and then lets `leak` give the low word of the result away.
fn spoiled(
    functions: &[Function],
    isa: &dyn TargetIsa,
    leak: fn(&mut FuncCursor<'_>, Value),
) -> Vec<Subject> {
    let mut subjects = rewrite(functions, isa, &constant_time(None));
    for Subject { rewritten: func, .. } in &mut subjects {
        let mut all = instructions(func).into_iter();
        let exit = all.find(|&inst| func.dfg.insts[inst].opcode() == Opcode::Return).unwrap();
        let (result, mut cursor) =
            (func.dfg.inst_args(exit)[0], FuncCursor::new(func).at_inst(exit));
        let word = match cursor.func.dfg.value_type(result) {
            types::I128 => cursor.ins().ireduce(types::I64, result),
            types::I64 => result,
            _ => cursor.ins().uextend(types::I64, result),
        };
        leak(&mut cursor, word);
    }
    subjects
}

fn ending_in(functions: Vec<Function>, endings: &[&str]) -> Vec<Function> {
    let fits = |func: &Function| endings.iter().any(|end| func.name.to_string().ends_with(end));
    let chosen: Vec<Function> = functions.into_iter().filter(fits).collect();
    assert!(!chosen.is_empty());
    chosen
}

#[test]
fn no_back_end_is_spared_the_plain_divides() {
    let functions = [
        ending_in(cases::by_constants(), &["rem_by_7", "div_by_7"]),
        ending_in(cases::in_loops_by_run_time_divisors(), &["rem_of_loaded_by_argument"]),
    ];
    let functions = functions.concat();
    let subjects = |isa: &dyn TargetIsa| {
        let all = rewrite(&functions, isa, &constant_time(None)[..1]);
        assert_eq!(all.len(), functions.len(), "{isa}");
        all
    };
    check_everywhere(subjects, |audit| audit.findings.first().map(|found| format!("{found:?}")));
}

#[test]
fn the_default_options_are_caught() {
    let functions = read("tests/faults/secret-operands.clif");
    let subjects = |isa: &dyn TargetIsa| {
        let mut all = rewrite(&functions, isa, &[Options::default()]);
        all.retain(|each| {
            each.rewritten.layout.blocks().any(|block| each.rewritten.layout.is_cold(block))
        });
        assert!(!all.is_empty() || !matches!(isa.name(), "x64" | "aarch64"), "no site has a guard");
        all
    };
    check_everywhere(subjects, expect(Leak::Branch));
}

#[test]
fn a_numerator_is_followed_through_each_sequence() {
    let functions = [
        ending_in(cases::by_constants(), &["rem_by_7", "div_by_16", "is_multiple_by_10"]),
        ending_in(cases::in_loops_by_run_time_divisors(), &["product_by_argument"]),
    ];
    let branch = |cursor: &mut FuncCursor<'_>, word| {
        cursor.ins().trapz(word, TrapCode::unwrap_user(9));
    };
    let functions = functions.concat();
    check_everywhere(|isa| spoiled(&functions, isa, branch), expect(Leak::Branch));
}

#[test]
fn a_divide_an_address_and_a_false_overflow_are_caught() {
    let functions = ending_in(cases::by_constants(), &["div_by_7"]);
    let divide = |cursor: &mut FuncCursor<'_>, word| {
        let pointer = cursor.ins().get_stack_pointer(types::I64);
        let quotient = cursor.ins().udiv(word, pointer);
        cursor.ins().store(MemFlagsData::new(), quotient, pointer, 0);
    };
    let address = |cursor: &mut FuncCursor<'_>, word| {
        cursor.ins().store(MemFlagsData::new(), word, word, 0);
    };
    let overflow = |cursor: &mut FuncCursor<'_>, word| {
        cursor.ins().trapz(word, TrapCode::INTEGER_OVERFLOW);
    };
    check_everywhere(|isa| spoiled(&functions, isa, divide), expect(Leak::Divide));
    check_everywhere(|isa| spoiled(&functions, isa, address), expect(Leak::Address));
    check_everywhere(|isa| spoiled(&functions, isa, overflow), expect(Leak::Branch));
}

#[test]
fn a_secret_is_followed_through_a_spill() {
    let loads: String = (10..50).map(|n| format!("v{n} = load.i64 v1+{}\n", 8 * n)).collect();
    let stores: String = (10..50).map(|n| format!("store v{n}, v1+{}\n", 16 * n)).collect();
    let functions = parse(&format!(
        "function %crowded(i64, i64) -> i64 {{
        block0(v0: i64, v1: i64):
            v2 = iconst.i64 7
            v3 = urem v0, v2
            store v3, v1
            {loads}{stores}
            return v3
        }}"
    ));
    let address = |cursor: &mut FuncCursor<'_>, word| {
        cursor.ins().store(MemFlagsData::new(), word, word, 0);
    };
    let check = |audit: &Audit| {
        let mut written = audit.code.values().flat_map(|each| &each.effect.writes);
        assert!(written.any(|location| location.starts_with("stack+")), "{audit}");
        expect(Leak::Address)(audit)
    };
    check_everywhere(|isa| spoiled(&functions, isa, address), check);
}

#[test]
fn a_site_that_is_named_in_vain_is_caught() {
    let functions =
        ending_in(cases::in_loops_by_run_time_divisors(), &["u32_rem_of_loaded_by_argument"]);
    let subjects = |isa: &dyn TargetIsa| {
        let [left, hoisted] = [false, true]
            .map(|hoist| rewrite(&functions, isa, &constant_time(Some(hoist))).remove(0));
        vec![Subject { rewritten: hoisted.rewritten, ..left }]
    };
    check_everywhere(subjects, |audit| {
        let is_caught = audit.findings.iter().any(|each| matches!(each, Finding::NamedInVain(_)));
        (!is_caught).then(|| "the site passed".into())
    });
}
