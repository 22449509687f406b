//! What version 0.1.0 made public, used as its users do. Add to this file, and never loosen it.
//!
//! Which sequence a site gets is no part of the promise, and neither is text meant for people.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use cranelift_codegen::ir::{Function, Inst, SourceLoc, Type, Value as IrValue, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module};
use remopt::{Method, Outcome, Pass, Reason, RemoptModule, Report, Site, Strategy, Tune};
use remopt_divisor::Divisor;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;
use serde_json::{Value, json};

use crate::support::{BUCKET, assert_contains, isa, parse, piped, remopt_jit};

/// One site of each outcome, and a lone quotient, which is not a site.
const MIXED: &str = "function %mixed(i32, i32) -> i32, i32, i32, i32 {
block0(v0: i32, v1: i32):
    v2 = iconst.i32 -95
    @0007 v3 = srem v0, v2
    v4 = urem v0, v1
    v5 = iconst.i32 7
    v6 = urem v1, v5
    v7 = iconst.i32 0
    v8 = urem v0, v7
    v9 = udiv v0, v5
    return v3, v4, v8, v9
}";

#[test]
fn the_types_keep_their_traits() {
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn key<T: Copy + Debug + Eq + Hash + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn shown<T: Display>() {}
    fn module<T: Module + std::ops::DerefMut<Target = JITModule>>() {}
    fn shared<T: Debug + Send + Sync>() {}
    // These hold if the file compiles.
    let _ = (module::<RemoptModule<JITModule>>, shared::<RemoptModule<()>>);
    let _ = (plain::<Pass>, plain::<Report>, plain::<Site>);
    let _ = (key::<Strategy>, key::<Tune>, key::<Outcome>, key::<Method>, key::<Reason>);
    let _ = (key::<Divisor<u8>>, key::<Divisor<i64>>);
    let _ = (shown::<Report>, shown::<Site>, shown::<Outcome>, shown::<Method>, shown::<Reason>);

    assert_eq!(Strategy::default(), remopt_core::Strategy::Auto);
    assert_eq!(Tune::default(), Tune::Generic);
    assert!(Report::default().sites().is_empty());
    let reasons = [
        Reason::ZeroDivisor,
        Reason::VariableDivisor,
        Reason::NotInvariant,
        Reason::TooWide,
        Reason::NoGain,
        Reason::ProductLive,
        Reason::Unreachable,
    ];
    let texts: std::collections::HashSet<String> = reasons.iter().map(Reason::to_string).collect();
    assert_eq!(texts.len(), reasons.len());
}

#[test]
fn the_report_describes_each_remainder() {
    let optimize: fn(&mut Function, &dyn TargetIsa) -> Report = remopt::optimize;
    let isa = isa(&Target::x86_64(), &Options::default());
    let original = parse(MIXED).remove(0);
    assert_eq!(optimize(&mut original.clone(), &*isa).sites().len(), 4);

    let mut func = original.clone();
    let mut pass: Pass =
        Pass::new(&*isa).strategy(Strategy::Direct).tune(Tune::Generic).hoist(false);
    let report: Report = pass.run(&mut func);
    let [rewritten, variable, unused, by_zero]: &[Site] = report.sites() else {
        panic!("{report}")
    };
    assert_eq!((report.rewritten(), report.to_string().lines().count()), (2, 4));

    let (value, inst): (IrValue, Inst) = (rewritten.value(), rewritten.inst());
    assert_eq!((value.as_u32(), original.dfg.first_result(inst)), (3, value));
    assert_eq!(func.layout.inst_block(inst), None);
    let facts: (SourceLoc, Type, bool, Option<u128>) =
        (rewritten.srcloc(), rewritten.ty(), rewritten.is_signed(), rewritten.divisor());
    assert_eq!(facts, (SourceLoc::new(7), types::I32, true, Some((-95i32 as u32).into())));
    let Outcome::Rewritten(method) = rewritten.outcome() else { panic!("{rewritten}") };
    let name: &'static str = method.name();
    assert_eq!(name, method.to_string());
    assert!(rewritten.to_string().starts_with("v3: i32 % -95: "), "{rewritten}");

    assert_eq!(
        (variable.outcome(), variable.divisor()),
        (Outcome::Left(Reason::VariableDivisor), None)
    );
    assert_eq!(unused.outcome(), Outcome::Removed);
    assert_eq!(by_zero.outcome(), Outcome::Left(Reason::ZeroDivisor));
}

#[test]
fn every_option_of_the_pass_is_accepted() {
    let isa = isa(&Target::aarch64(), &Options::default());
    for strategy in [Strategy::Auto, Strategy::Direct, Strategy::Quotient] {
        for tune in
            [Tune::Generic, Tune::CortexA57, Tune::NeoverseN1, Tune::NeoverseV2, Tune::AppleM1]
        {
            let mut pass = Pass::new(&*isa).strategy(strategy).tune(tune).hoist(true);
            assert_eq!(pass.run(&mut parse(BUCKET).remove(0)).sites().len(), 1);
        }
    }
}

#[test]
fn a_wrapped_module_runs_the_pass() {
    let inner =
        || JITModule::new(JITBuilder::new(cranelift_module::default_libcall_names()).unwrap());
    let pass = Pass::new(inner().isa()).strategy(Strategy::Direct);
    for mut module in [RemoptModule::new(inner()), RemoptModule::with_pass(inner(), pass)] {
        let mut context = cranelift_codegen::Context::for_function(parse(BUCKET).remove(0));
        let id =
            module.declare_function("bucket", Linkage::Local, &context.func.signature).unwrap();
        module.define_function(id, &mut context).unwrap();
        let report: &Report = module.last_report();
        assert_eq!(report.sites().len(), 1);
        module.finalize_definitions().unwrap();
        let inner: JITModule = module.into_inner();
        assert!(!inner.get_finalized_function(id).is_null());
    }
}

#[test]
fn divisors_of_every_type_divide() {
    macro_rules! check {
        ($($ty:ty),*) => {$({
            const SEVEN: Divisor<$ty> = Divisor::<$ty>::new(7).unwrap();
            const BACK: $ty = SEVEN.get();
            assert_eq!(Divisor::<$ty>::new(0), None);
            for n in [<$ty>::MIN, 21, 100, <$ty>::MAX] {
                let (mut quotient, mut remainder) = (n, n);
                quotient /= SEVEN;
                remainder %= SEVEN;
                assert_eq!([(n / SEVEN, n % SEVEN), SEVEN.div_rem(n), (quotient, remainder)], [(n / BACK, n % 7); 3]);
                assert_eq!(SEVEN.divides(n), n % 7 == 0);
            }
        })*};
    }
    check!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
}

#[test]
fn every_flag_and_value_is_accepted() {
    let flags: [(&str, &[&str]); 6] = [
        (
            "--target",
            &[
                "x86_64",
                "aarch64",
                "native",
                "x86_64-pc-windows-msvc",
                "riscv64gc-unknown-linux-gnu",
                "s390x-unknown-linux-gnu",
            ],
        ),
        ("--strategy", &["auto", "direct", "quotient"]),
        ("--opt-level", &["none", "speed", "speed_and_size"]),
        ("--tune", &["generic", "cortex-a57", "neoverse-n1", "neoverse-v2", "apple-m1"]),
        ("--emit", &["asm", "summary", "json", "markdown", "clif"]),
        ("--timeout", &["9"]),
    ];
    for (flag, values) in flags {
        for value in values {
            assert_contains(&piped(&[flag, value], BUCKET).success(), &["%bucket"]);
            if !["--emit", "--timeout"].contains(&flag) {
                assert_contains(
                    &remopt_jit(&["explain", "i16 % -7 == 0", flag, value]).success(),
                    &["i16 % -7 == 0"],
                );
            }
        }
    }
    let narrow = BUCKET.replace("i32", "i16");
    let report = piped(&["--hoist", "--run", "--verify", "--target", "native"], narrow).success();
    assert_contains(&report, &["1 run line passed", "0 wrong"]);
    for flag in ["-h", "--help", "-V", "--version"] {
        assert_contains(&remopt_jit(&[flag]).success(), &["remopt-jit"]);
    }
    assert_contains(
        &remopt_jit(&["--emit", "summary", "demo.clif", "tests/clif"]).success(),
        &["demo.clif:", "tests/clif"],
    );
}

#[test]
fn the_exit_statuses_keep_their_meaning() {
    let wrong = BUCKET.replace("== 50", "== 51");
    assert_eq!(piped(&["--run"], BUCKET).status, 0);
    assert_eq!(piped(&["--run"], &wrong).status, 1);
    assert_eq!(piped(&["--run"], BUCKET.replace("95", "0")).status, 1, "a trap");
    assert_eq!(
        piped(&["--run", "missing.clif"], &wrong).status,
        1,
        "a wrong result outranks bad input"
    );
    assert_eq!(piped(&["--run", "missing.clif"], BUCKET).status, 2);
    assert_eq!(piped(&["--run", "--target", "s390x-unknown-linux-gnu"], BUCKET).status, 2);
    assert_eq!(piped(&["--no-such-flag"], BUCKET).status, 2);
    assert_eq!(piped(&[], "function").status, 2);
    assert_eq!(piped(&[], "function %idle() { block0: return }").status, 0);
}

/// Fails unless `actual` has all that `released` has. A value such as `"<string>"` asks only for that kind.
#[track_caller]
fn assert_has(actual: &Value, released: &Value, path: &str) {
    let fits = match released {
        Value::Object(fields) => {
            for (name, field) in fields {
                let found = actual.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
                assert_has(found, field, &format!("{path}.{name}"));
            }
            true
        }
        Value::Array(items) => {
            (0..items.len()).for_each(|index| {
                assert_has(&actual[index], &items[index], &format!("{path}[{index}]"))
            });
            actual.as_array().map(Vec::len) == Some(items.len())
        }
        _ if released == "<string>" => actual.is_string(),
        _ if released == "<count>" => actual.is_u64(),
        _ if released == "<number>" => actual.is_number(),
        _ if released == "<lines>" => {
            actual.as_array().is_some_and(|lines| lines.iter().all(Value::is_string))
        }
        _ => actual == released,
    };
    assert!(fits, "{path} is {actual}, and was released as {released}");
}

#[test]
fn json_keeps_its_fields() {
    let wide = "function %wide(i128) -> i8 { block0(v0: i128):
        v1 = urem_imm v0, 10
        v2 = icmp_imm eq v1, 0
        return v2 }
        function %idle() { block0: return }";
    let arguments =
        ["--emit", "json", "--target", "x86_64", "--strategy", "direct", "missing.clif"];
    let output = piped(&arguments, format!("{MIXED}\n{wide}"));
    let listing = json!({"instructions": "<count>", "bytes": "<count>", "listing": "<lines>"});
    let cycles = json!({"latency": "<number>", "throughput": "<number>"});
    let released = json!({
        "remopt_version": "<string>",
        "cranelift_version": "<string>",
        "errors": [{"file": "missing.clif", "line": null, "message": "<string>"}],
        "functions": [
            {
                "file": "<stdin>", "line": 1, "name": "%mixed", "target": "x86_64",
                "stock": listing, "remopt": listing, "stock_error": null,
                "sites": [
                    {
                        "line": 4, "value": "v3", "expression": "i32 % -95", "type": "i32", "divisor": "-95",
                        "outcome": "rewritten", "method": "<string>", "reason": null, "description": "<string>",
                        "stock_cycles": cycles, "remopt_cycles": cycles,
                    },
                    {"expression": "u32 % d", "divisor": null, "outcome": "left", "method": null, "reason": "<string>"},
                    {"outcome": "removed", "method": null, "reason": null},
                    {"divisor": "0", "outcome": "left", "stock_cycles": null, "remopt_cycles": null},
                ],
            },
            {
                "stock": null, "stock_error": "<string>", "remopt": listing,
                "sites": [{"expression": "u128 % 10 == 0", "type": "u128", "stock_cycles": null}],
            },
        ],
    });
    assert_has(&serde_json::from_str(&output.stdout).unwrap(), &released, "");
}
