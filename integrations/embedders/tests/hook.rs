//! The hook inside a patched Cranelift.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::incremental_cache::CacheKvStore;
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_codegen::{CodegenError, Context};
use remopt::{Hook, Pass};
use remopt_embedders::Sites;

/// A product by a run-time modulus, for which the pass adds blocks, and then a constant remainder.
const LOOP: &str = "
function %f(i64, i64) -> i64 {
block0(v0: i64, v1: i64):
    v2 = iconst.i64 1
    jump block1(v2, v0)
block1(v3: i64, v4: i64):
    v5 = imul v3, v4
    v6 = urem v5, v1
    v7 = isub v4, v2
    brif v7, block1(v6, v7), block2
block2:
    v8 = ireduce.i32 v6
    v9 = iconst.i32 95
    v10 = urem v8, v9
    v11 = uextend.i64 v10
    return v11
}";

/// A process has one hook, so the tests take turns. Each starts with one that does nothing.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    Context::set_before_compile(|_, _| ());
    turn
}

fn isa(triple: &str, level: &str) -> OwnedTargetIsa {
    let mut flags = settings::builder();
    flags.set("opt_level", level).unwrap();
    isa::lookup_by_name(triple).unwrap().finish(Flags::new(flags)).unwrap()
}

fn context(clif: &str) -> Context {
    Context::for_function(cranelift_reader::parse_functions(clif).unwrap().remove(0))
}

fn compile(mut context: Context, isa: &dyn TargetIsa) -> Vec<u8> {
    context.compile(isa, &mut ControlPlane::default()).unwrap().code_buffer().to_vec()
}

fn after(mut pass: Pass) -> Context {
    let mut context = context(LOOP);
    assert!(pass.run(&mut context.func).rewritten() > 0);
    context
}

#[test]
fn each_thread_and_isa_gets_the_code_of_a_pass_made_for_it() {
    let _turn = turn();
    let targets =
        [("x86_64", "none"), ("x86_64", "speed"), ("aarch64", "none"), ("aarch64", "speed")];
    let expected = targets.map(|(triple, level)| {
        let isa = isa(triple, level);
        let code = compile(after(Pass::new(&*isa).hoist(true)), &*isa);
        assert_ne!(code, compile(context(LOOP), &*isa));
        (isa, code)
    });

    remopt::install_hook!(Hook::new(|pass| pass.hoist(true)));
    thread::scope(|scope| {
        for first in 0..4 {
            let jobs = expected.iter().cycle().skip(first).take(8);
            scope.spawn(|| {
                jobs.for_each(|(isa, code)| assert_eq!(compile(context(LOOP), &**isa), *code))
            });
        }
    });
}

#[test]
fn an_embedder_that_calls_the_pass_keeps_its_options() {
    let _turn = turn();
    let isa = isa("x86_64", "speed");
    let pass = Pass::new(&*isa);
    let passes =
        [pass.clone().hoist(false), pass.clone().self_check(true), pass.constant_time(true)];
    let expected = passes.clone().map(|pass| compile(after(pass), &*isa));

    let sites = Sites::default();
    remopt::install_hook!(sites.counting(Hook::new(|pass| pass.hoist(true))));
    for (pass, code) in passes.into_iter().zip(expected) {
        let context = thread::spawn(|| after(pass)).join().unwrap();
        assert_eq!(compile(context, &*isa), code);
    }
    assert_eq!(sites.take(), 0);
}

#[test]
fn an_embedder_may_have_computed_the_flow_graph() {
    let _turn = turn();
    let isa = isa("x86_64", "speed");
    let expected = compile(after(Pass::new(&*isa)), &*isa);

    remopt::install_hook!();
    let mut context = context(LOOP);
    context.flowgraph();
    assert_eq!(compile(context, &*isa), expected);
}

#[derive(Default)]
struct Cache(HashMap<Vec<u8>, Vec<u8>>);

impl CacheKvStore for Cache {
    fn get(&self, key: &[u8]) -> Option<Cow<'_, [u8]>> {
        self.0.get(key).map(Cow::from)
    }

    fn insert(&mut self, key: &[u8], code: Vec<u8>) {
        self.0.insert(key.into(), code);
    }
}

#[test]
fn the_incremental_cache_keeps_the_code_of_each_setting_apart() {
    let _turn = turn();
    let (isa, mut cache) = (isa("x86_64", "speed"), Cache::default());
    let mut misses_and_then_hits = || {
        let expected = compile(context(LOOP), &*isa);
        for should_hit in [false, true] {
            let mut context = context(LOOP);
            let (code, is_hit) = context
                .compile_with_cache(&*isa, &mut cache, &mut ControlPlane::default())
                .unwrap();
            assert_eq!((code.code_buffer(), is_hit), (&*expected, should_hit));
        }
    };
    misses_and_then_hits();
    remopt::install_hook!();
    misses_and_then_hits();
    remopt::install_hook!(Hook::new(|pass| pass.self_check(true)));
    misses_and_then_hits();
}

#[test]
fn an_invalid_function_gets_the_verifiers_error_and_not_the_pass() {
    let _turn = turn();
    let (isa, mut control) = (isa("x86_64", "speed"), ControlPlane::default());
    remopt::install_hook!();
    let mut context = context(&LOOP.replace("iconst.i32 95", "iconst.i64 95"));
    let original = context.func.clone();

    let plain = context.compile(&*isa, &mut control).unwrap_err().inner;
    let cached =
        context.compile_with_cache(&*isa, &mut Cache::default(), &mut control).unwrap_err().inner;
    assert!(matches!([plain, cached], [CodegenError::Verifier(_), CodegenError::Verifier(_)]));
    assert!(context.func == original);
}
