//! The paper's two experiments with run-time divisors: `remopt-divisor` against its peers.

use std::hint::black_box;

use anyhow::{Result, anyhow};
use quickdiv::{DivisorI32, DivisorU32};
use remopt_divisor::Divisor;
use strength_reduce::StrengthReducedU32;

use crate::c::{self, Built};
use crate::case::{DIVISORS, LCG_INCREMENT, LCG_MULTIPLIER, LCG_SEED};
use crate::table;
use crate::timing::{self, Task};

const LCG_STEPS: u64 = 10_000;
const PRIMES_BELOW: u32 = 40_000;
const MOST_PRIMES: usize = PRIMES_BELOW as usize / 2;

/// Ours comes first. A peer that is built by two C compilers appears twice, and its better time counts.
type Entrants<'a> = Vec<(&'static str, Task<'a>)>;

pub fn run() -> Result<()> {
    let defines = format!(
        "#define LCG_SEED {LCG_SEED}\n#define LCG_MULTIPLIER {LCG_MULTIPLIER}\n#define LCG_INCREMENT {LCG_INCREMENT}\n#define MOST_PRIMES {MOST_PRIMES}\n"
    );
    let build = |compiler: &str| {
        let built = Built::new(compiler, c::SCALAR, &(defines.clone() + include_str!("peers.c")));
        built
            .inspect_err(|error| eprintln!("skipped: the C peers need libdivide-dev: {error}"))
            .ok()
    };
    let libraries: Vec<Built> = c::compilers().into_iter().filter_map(build).collect();
    let with_c = |mut entrants: Entrants<'static>,
                  kernels: &[(&'static str, String)],
                  count: u64,
                  divisor: u64| {
        for (library, (name, symbol)) in
            libraries.iter().flat_map(|library| kernels.iter().map(move |kernel| (library, kernel)))
        {
            let kernel = library.kernel(symbol)?;
            entrants.push((name, Box::new(move || timing::call(kernel, &[], count, divisor, 0))));
        }
        anyhow::Ok(entrants)
    };
    let libdivide = |prefix: &str| {
        vec![
            ("libdivide, branchful", format!("{prefix}_branchful")),
            ("libdivide, branch-free", format!("{prefix}_branchfree")),
        ]
    };

    table::heading(
        "remopt-divisor over its peers",
        &["Experiment", "Peer", "Over the peer", "Worst divisor"],
    );
    let unsigned =
        DIVISORS.map(|d| with_c(unsigned_lcgs(d as u32), &libdivide("lcg_u32"), LCG_STEPS, d));
    report("lcg, u32", unsigned.into_iter().collect::<Result<_>>()?, 40)?;
    let signed =
        DIVISORS.map(|d| with_c(signed_lcgs(d as i32), &libdivide("lcg_i32"), LCG_STEPS, d));
    report("lcg, i32", signed.into_iter().collect::<Result<_>>()?, 40)?;
    let kernels =
        [libdivide("primes"), vec![("Granlund-Montgomery", "primes_inverse".into())]].concat();
    report("primes", vec![with_c(prime_counters(), &kernels, PRIMES_BELOW.into(), 0)?], 8)
}

fn report(experiment: &str, races: Vec<Entrants<'_>>, rounds: usize) -> Result<()> {
    let names: Vec<&str> = races[0].iter().map(|(name, _)| *name).collect();
    let tasks: Vec<Vec<Task<'_>>> =
        races.into_iter().map(|race| race.into_iter().map(|(_, task)| task).collect()).collect();
    let times = timing::race(&tasks, rounds)
        .map_err(|_| anyhow!("the results of {experiment} disagree"))?;
    for (index, peer) in
        names.iter().enumerate().skip(1).filter(|(index, peer)| !names[..*index].contains(peer))
    {
        let ratio = |times: &Vec<f64>| {
            let builds = names.iter().zip(times).filter(|(name, _)| *name == peer);
            builds.fold(times[index], |best, (_, &time)| best.min(time)) / times[0]
        };
        let (mean, worst) = (
            table::geometric_mean(times.iter().map(ratio)),
            times.iter().map(ratio).reduce(f64::min),
        );
        println!("| {experiment} | {peer} | {} | {} |", table::figure(mean), table::figure(worst));
    }
    Ok(())
}

/// The generator on bit patterns. The divisor is prepared inside the timed task, as in the C.
fn lcg<const A: i64, D: Copy>(
    prepare: impl Fn() -> D + 'static,
    remainder: impl Fn(u32, D) -> u32 + 'static,
) -> Task<'static> {
    Box::new(move || {
        let divisor = prepare();
        let step = |x: u32, _| {
            remainder(x.wrapping_mul(A as u32).wrapping_add(LCG_INCREMENT as u32), divisor)
        };
        (0..black_box(LCG_STEPS)).fold(LCG_SEED as u32, step).into()
    })
}

fn unsigned_lcgs(d: u32) -> Entrants<'static> {
    const A: i64 = LCG_MULTIPLIER;
    vec![
        (
            "remopt-divisor",
            lcg::<A, _>(move || Divisor::<u32>::new(black_box(d)).expect("not zero"), |n, d| n % d),
        ),
        ("hardware divide", lcg::<A, _>(move || black_box(d), |n, d| n % d)),
        (
            "strength_reduce",
            lcg::<A, _>(move || StrengthReducedU32::new(black_box(d)), |n, d| n % d),
        ),
        ("quickdiv", lcg::<A, _>(move || DivisorU32::new(black_box(d)), |n, d| n % d)),
    ]
}

/// `strength_reduce` has no signed types.
fn signed_lcgs(d: i32) -> Entrants<'static> {
    const A: i64 = -LCG_MULTIPLIER;
    vec![
        (
            "remopt-divisor",
            lcg::<A, _>(
                move || Divisor::<i32>::new(black_box(d)).expect("not zero"),
                |n, d| (n as i32 % d) as u32,
            ),
        ),
        ("hardware divide", lcg::<A, _>(move || black_box(d), |n, d| (n as i32 % d) as u32)),
        (
            "quickdiv",
            lcg::<A, _>(move || DivisorI32::new(black_box(d)), |n, d| (n as i32 % d) as u32),
        ),
    ]
}

/// Counts the odd primes, by trying each odd number against the primes before it.
fn primes<D: Copy>(
    prepare: impl Fn(u32) -> D + 'static,
    divides: impl Fn(D, u32) -> bool + 'static,
) -> Task<'static> {
    Box::new(move || {
        let mut found: Vec<D> = Vec::with_capacity(MOST_PRIMES);
        for n in (3..black_box(PRIMES_BELOW)).step_by(2) {
            if !found.iter().any(|&prime| divides(prime, n)) {
                found.push(prepare(n));
            }
        }
        found.len() as u64
    })
}

fn prime_counters() -> Entrants<'static> {
    vec![
        (
            "remopt-divisor",
            primes(|p| Divisor::<u32>::new(p).expect("not zero"), Divisor::<u32>::divides),
        ),
        ("hardware divide", primes(|p| p, |p, n| n.is_multiple_of(p))),
        ("strength_reduce", primes(StrengthReducedU32::new, |p, n| n % p == 0)),
        ("quickdiv", primes(DivisorU32::new, |p, n| p.divides(n))),
    ]
}
