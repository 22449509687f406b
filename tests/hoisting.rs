//! Hoisted reciprocals give the same results and the same traps as the divider.

use std::time::Duration;

use cranelift_codegen::settings::OptLevel;
use fastrand::Rng;
use remopt_core::arith::bits::IntType;
use remopt_core::arith::range::Range;
use remopt_core::question::{Divisor, Question};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Process};
use remopt_jit::verify::samples::for_question;

use crate::support::{isa, parse, run_pass, runnable_targets};

/// Runs `check` on the hoisted function for every target and level. It gets a way to make calls.
fn hoisted(text: &str, check: impl Fn(&mut dyn FnMut(&[u128]) -> Result<Vec<u128>, String>)) {
    for target in runnable_targets() {
        for level in [OptLevel::None, OptLevel::Speed] {
            let options =
                Options { hoist: Some(true), opt_level: Some(level), ..Options::default() };
            let (isa, mut func) = (isa(&target, &options), parse(text).remove(0));
            let report = run_pass(&mut options.pass(&*isa), &mut func);
            assert_eq!(report.rewritten(), report.sites().len(), "{report}");
            let mut image = Image::new(isa);
            let entry = image.define_callable(func).unwrap();
            let mut process = Process::standalone(&target, image).unwrap();
            check(&mut |arguments| {
                process
                    .call(entry, arguments, Duration::from_secs(60))
                    .map_err(|failure| failure.to_string())
            });
        }
    }
}

#[test]
fn every_kind_of_divisor_at_every_width() {
    for ty in [8, 16, 32, 64]
        .into_iter()
        .flat_map(|width| [false, true].map(|signed| IntType { width, signed }))
    {
        let pairs: Vec<[u128; 2]> = match ty.width {
            8 => (0..256).flat_map(|n| (1..256).map(move |d| [n, d])).collect(),
            _ => for_question(
                &Question::by(ty, Divisor::Invariant(Range::full(ty.width))),
                30_000,
                &mut Rng::with_seed(1),
            )
            .into_iter()
            .map(|[n, _, _, d, _]| [n, d])
            .collect(),
        };
        let arguments: Vec<u128> = pairs.iter().flat_map(|&[n, d]| [n, n, d, 0]).collect();
        let expected: Vec<u128> = pairs
            .iter()
            .map(|&[n, d]| ty.remainder(n, d))
            .flat_map(|r| [r, (r == 0).into()])
            .collect();
        let (t, opcode) = (format!("i{}", ty.width), if ty.signed { "srem" } else { "urem" });
        let text = format!(
            "function %f({t}, {t}, {t}, {t}) -> {t}, i8 {{
            block0(v0: {t}, v1: {t}, v2: {t}, v3: {t}):
                v4 = iconst.{t} 0
                jump block1
            block1:
                v5 = {opcode} v0, v2
                v6 = {opcode} v1, v2
                v7 = icmp eq v6, v4
                brif v3, block1, block2
            block2:
                return v5, v7
            }}"
        );
        hoisted(&text, |call| assert!(call(&arguments).unwrap() == expected, "{ty}"));
    }
}

#[test]
fn a_zero_divisor_traps_where_it_did_and_only_there() {
    // Counts v0 down. It traps with user1 at v2, and takes the remainder at v3 and below.
    let text = "function %f(i32, i32, i32, i32) -> i32 {
        block0(v0: i32, v1: i32, v2: i32, v3: i32):
            v4 = iconst.i32 0
            brif v0, block1(v0, v4), block4(v4)
        block1(v5: i32, v6: i32):
            v7 = icmp eq v5, v2
            @0010 trapnz v7, user1
            v8 = icmp ule v5, v3
            brif v8, block2, block3(v6)
        block2:
            @0020 v9 = srem v5, v1
            v10 = iadd v6, v9
            jump block3(v10)
        block3(v11: i32):
            v12 = iconst.i32 1
            v13 = isub v5, v12
            brif v13, block1(v13, v11), block4(v11)
        block4(v14: i32):
            return v14
        }";
    hoisted(text, |call| {
        assert_eq!(call(&[5, 3, 9, 5]), Ok(vec![6]));
        assert_eq!(call(&[0, 0, 9, 5]), Ok(vec![0]), "the loop is not entered");
        assert_eq!(call(&[5, 0, 9, 0]), Ok(vec![0]), "the remainder is not reached");
        assert_eq!(
            call(&[5, 0, 3, 3]),
            Err("trap user1 in %f at @0010".into()),
            "an earlier trap comes first"
        );
        assert_eq!(call(&[5, 0, 2, 3]), Err("trap int_divz in %f at @0020".into()));
    });
}
