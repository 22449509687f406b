//! The crate `remopt`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use cranelift_codegen::ir::{Function, Inst, SourceLoc, TrapCode, Type, Value as IrValue, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module};
use remopt::{Method, Outcome, Pass, Reason, RemoptModule, Report, Site, Strategy, Tune};
use remopt_divisor::Divisor;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::MIXED;
use crate::support::{BUCKET, isa, parse};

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
        Reason::FewTrips,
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
        for tune in [
            Tune::Generic,
            Tune::CortexA57,
            Tune::NeoverseN1,
            Tune::NeoverseV2,
            Tune::AppleM1,
            Tune::SapphireRapids,
        ] {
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
fn the_report_lists_quotients_apart() {
    let isa = isa(&Target::x86_64(), &Options::default());
    let text = MIXED.replace("v9 = udiv v0, v5", "v10 = sdiv v1, v0  v9 = udiv v10, v5");
    let report = Pass::new(&*isa).strategy(Strategy::Direct).run(&mut parse(&text).remove(0));
    let [by_variable, by_seven]: &[Site] = report.quotients() else { panic!("{report:?}") };
    assert_eq!(
        (by_variable.outcome(), by_variable.is_signed()),
        (Outcome::Left(Reason::VariableDivisor), true)
    );
    assert_eq!((by_seven.value().as_u32(), by_seven.divisor()), (9, Some(7)));
    let rewritten: usize = report.rewritten_quotients();
    assert_eq!(rewritten, usize::from(matches!(by_seven.outcome(), Outcome::Rewritten(_))));
    assert_eq!(report.to_string().lines().count(), report.sites().len());

    let wide = "function %wide(i128, i128) -> i128 { block0(v0: i128, v1: i128): v2 = udiv v0, v1  return v2 }";
    let report = remopt::optimize(&mut parse(wide).remove(0), &*isa);
    assert_eq!((report.rewritten_quotients(), report.rewritten()), (1, 0));
    assert!(Report::default().quotients().is_empty());
}

#[test]
fn the_self_check_keeps_the_divide_and_takes_a_trap_code() {
    let isa = isa(&Target::x86_64(), &Options::default());
    let rewrite = |pass: Pass| {
        let mut func = parse(BUCKET).remove(0);
        pass.strategy(Strategy::Direct).run(&mut func);
        func.to_string()
    };
    let pass = || Pass::new(&*isa);
    let (plain, checked) = (rewrite(pass()), rewrite(pass().self_check(true)));
    assert!(!plain.contains("urem") && plain == rewrite(pass().self_check(false)), "{plain}");
    assert!(checked.contains("urem") && checked.contains("user1"), "{checked}");
    let own_code = rewrite(pass().self_check(true).self_check_trap(TrapCode::unwrap_user(42)));
    assert_eq!(own_code, checked.replace("user1", "user42"));
}

#[test]
fn hoisting_can_be_forced_and_forbidden() {
    let text = "function %twice(i32, i32) -> i32 {
        block0(v0: i32, v1: i32):
            v2 = iconst.i32 2
            jump block1(v0, v2)
        block1(v3: i32, v4: i32):
            v5 = bnot v3
            v6 = urem v5, v1
            v7 = iconst.i32 1
            v8 = isub v4, v7
            brif v8, block1(v6, v8), block2
        block2:
            v9 = urem v1, v6
            return v9
        }";
    let isa = isa(&Target::x86_64(), &Options::default());
    let outcomes = |hoist| -> Vec<Outcome> {
        let report = Pass::new(&*isa).hoist(hoist).run(&mut parse(text).remove(0));
        report.sites().iter().map(Site::outcome).collect()
    };
    assert!(matches!(
        outcomes(true)[..],
        [Outcome::Rewritten(_), Outcome::Left(Reason::NotInvariant)]
    ));
    assert_eq!(outcomes(false), [Outcome::Left(Reason::VariableDivisor); 2]);
}
