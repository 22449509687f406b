//! Seeded mutation fuzzing of the reader: whatever the bytes, there is an answer and no panic, and
//! what is accepted goes through the pass and still verifies. `REMOPT_SECONDS` runs it for longer.

use std::time::{Duration, Instant};

use fastrand::Rng;
use remopt_jit::compile::Options;
use remopt_jit::input::Source;
use remopt_jit::input::run_lines::run_lines;
use remopt_jit::target::Target;

use crate::support::{BUCKET, root, run_pass, setting};

const QUICK_INPUTS: u64 = 40_000;

/// Separated by spaces.
const TOKENS: &str = "_imm urem_imm icmp_imm irsub_imm srem urem udiv imul isub function block0 block1 block99999 v0 v1 v2 v99 \
    v4000001 ss0 fn0 i8 i128 i32x4 f64 .i64 0 1 -1 0x 99999999999999999999 = -> , ; \" % @ @1 ( ) { } [ ] : \n \r \t \0 \u{feff} é \
    \nset \ntarget x86_64 opt_level=none ;run ;run: ;print: jump return userextname7";

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let at = rng.usize(..=bytes.len());
    let word_end = at + bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let word_start =
        at - bytes[..at].iter().rev().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let token = rng.choice(TOKENS.split(' ').collect::<Vec<_>>()).unwrap().bytes();
    let span = at..(at + rng.usize(..40)).min(bytes.len());
    match rng.u8(..12) {
        0 => bytes.insert(at, rng.u8(..)),
        1 => drop(bytes.drain(span)),
        2 => drop(bytes.splice(word_start..word_start, bytes[span].to_vec())),
        3 if rng.u8(..8) == 0 => *bytes = bytes.iter().flat_map(|&byte| [byte, 0]).collect(),
        4 | 5 => drop(bytes.splice(at..at, token)),
        6..=8 => bytes[at..]
            .iter_mut()
            .filter(|byte| byte.is_ascii_digit())
            .take(1)
            .for_each(|digit| *digit = rng.u8(b'0'..=b'9')),
        _ => drop(bytes.splice(word_start..word_end, token)),
    }
}

#[test]
fn no_input_panics() {
    let files = [
        "demo.clif",
        "tests/clif/shapes.clif",
        "tests/clif/hoisted.clif",
        "tests/clif/affine.clif",
        "tests/faults/counter-starts-from-itself.clif",
        "tests/faults/unreachable-nests-loops.clif",
        "tests/faults/wide-divide-stays.clif",
    ];
    let mut seeds: Vec<String> =
        files.iter().map(|file| std::fs::read_to_string(root().join(file)).unwrap()).collect();
    let old = BUCKET.replace(
        "v2 = urem v0, v1",
        "v3 = irsub_imm v0, 1 v4 = icmp_imm eq v3, 0\n@0002 v2 = urem_imm v3, 7",
    );
    seeds.extend([
        format!("test run\nset opt_level=speed\ntarget x86_64 has_avx\n{old}"),
        old.repeat(2),
    ]);

    let options = Options { hoist: Some(true), ..Options::default() };
    let isa = options.isa(&Target::aarch64(), &[]).unwrap();
    let (start, limit) = (Instant::now(), Duration::from_secs(setting("REMOPT_SECONDS", 0)));
    let (mut rng, mut tried, mut accepted) = (Rng::with_seed(setting("REMOPT_SEED", 0)), 0, 0);
    while tried < QUICK_INPUTS || start.elapsed() < limit {
        let mut bytes = seeds[rng.usize(..seeds.len())].clone().into_bytes();
        (0..rng.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
        let examine = || match Source::parse("fuzz", &bytes) {
            Err(error) => assert!(error.to_string().starts_with("fuzz:")),
            Ok(source) => {
                accepted += 1;
                run_lines(&source);
                for mut item in source.functions {
                    run_pass(&mut options.pass(&*isa), &mut item.func);
                    cranelift_codegen::verify_function(&item.func, isa.flags()).unwrap();
                }
            }
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(examine));
        assert!(outcome.is_ok(), "on this input:\n{}", String::from_utf8_lossy(&bytes));
        tried += 1;
    }
    println!("{tried} inputs, {accepted} accepted");
    assert!(
        accepted > tried / 10 && accepted < tried / 2,
        "{accepted} of {tried} inputs were accepted"
    );
}
