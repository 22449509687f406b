//! 128-bit sequences compile for Pulley, which lacks many 128-bit instructions, and run right there.

use cranelift_codegen::settings::OptLevel;
use remopt_core::arith::bits::IntType;
use remopt_jit::compile::Options;
use remopt_jit::exec::{Entry, Image, Interpreted};

use crate::support::{isa, parse, run_pass};

const VALUES: [u128; 9] = [
    1,
    10,
    1 << 40,
    1_000_000_007,
    (1 << 64) - 59,
    (1 << 100) + 12345,
    (1 << 127) + 1,
    0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835,
    u128::MAX - 6,
];

fn words(value: u128) -> [u64; 2] {
    [value as u64, (value >> 64) as u64]
}

fn load(text: &str, options: Options) -> (Interpreted, Entry) {
    let isa = isa(&"pulley64".parse().unwrap(), &options);
    let mut func = parse(text).remove(0);
    run_pass(&mut options.pass(&*isa), &mut func);
    let mut image = Image::new(isa);
    let entry = image.define_callable(func).unwrap_or_else(|error| panic!("{error}\n{text}"));
    (Interpreted::new(&image).unwrap(), entry)
}

fn call((code, entry): &(Interpreted, Entry), n: u128, d: u128) -> u128 {
    let arguments: Vec<u128> = [n, d].into_iter().flat_map(words).map(u128::from).collect();
    let results = code.call(*entry, &arguments).unwrap();
    results[1] << 64 | results[0]
}

/// `divisor` defines `v5`. The loop runs once, and lets a reciprocal leave it.
fn function(operation: &str, divisor: &str) -> String {
    format!(
        "function %f(i64, i64, i64, i64) -> i64, i64 {{
        block0(v0: i64, v1: i64, v2: i64, v3: i64):
            {divisor}
            jump block1
        block1:
            v4 = iconcat.i64 v0, v1
            v6 = {operation} v4, v5
            v7, v8 = isplit v6
            v9 = bor v2, v3
            brif v9, block2, block1
        block2:
            return v7, v8
        }}"
    )
}

#[test]
fn every_128_bit_divide_runs() {
    let settings = [(OptLevel::None, false), (OptLevel::Speed, false), (OptLevel::Speed, true)];
    for (level, self_check) in settings {
        let options =
            Options { opt_level: Some(level), self_check, hoist: Some(true), ..Options::default() };
        for operation in ["urem", "srem", "udiv", "sdiv"] {
            let ty = IntType { width: 128, signed: operation.starts_with('s') };
            let check = |divisor: &str, divisors: &[u128]| {
                let code = load(&function(operation, divisor), options);
                for (n, &d) in VALUES.into_iter().flat_map(|n| divisors.iter().map(move |d| (n, d)))
                {
                    let is_remainder = operation.ends_with("rem");
                    let right = if is_remainder { ty.remainder(n, d) } else { ty.quotient(n, d) };
                    assert_eq!(call(&code, n, d), right, "{operation} {n:#x}, {d:#x} at {level}");
                }
            };
            check("v5 = iconcat v2, v3", &VALUES);
            check("v5 = uextend.i128 v2", &VALUES[..5]);
            for d in VALUES {
                let [low, high] = words(d);
                let constant = format!(
                    "v10 = iconst.i64 {low:#x}  v11 = iconst.i64 {high:#x}  v5 = iconcat v10, v11"
                );
                check(&constant, &[d]);
            }
        }
    }
}
