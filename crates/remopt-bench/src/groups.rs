//! Which cases each suite runs, in the rows of its table.

use crate::case::{Case, DIVISORS, IntType, Known, Loop, Test, WORDS, Wanted, signed, unsigned};

/// A row's name and its cases.
pub type Group = (String, Vec<Case>);

const NARROW: [IntType; 4] = [unsigned(8), signed(8), unsigned(16), signed(16)];
/// What decimals are rescaled by.
const SCALES: [u128; 2] = [100, 1_000_000];
const WIDE: [IntType; 2] = [unsigned(128), signed(128)];
const PRIMES: [u128; 3] = [1_000_000_007, (1 << 61) - 1, (1 << 64) - 59];
const COMPARISONS: [Test; 2] = [Test::EqualsHalf, Test::BelowHalf];
const DIVIDES: [(&str, Wanted); 3] = [
    ("quotient", Wanted::Quotient),
    ("pair", Wanted::Pair),
    ("written-out pair", Wanted::WrittenOutPair),
];

/// The rows for some divisors.
pub type Suite = fn(&[u128]) -> Vec<Group>;

/// The suites that stock Cranelift can compile.
pub const UP_TO_64_BITS: [(&str, Suite); 4] = [
    ("remainders", remainders),
    ("tests", tests),
    ("quotients and pairs", quotients),
    ("run-time divisors", run_time),
];

pub fn up_to_64_bits(divisors: &[u128]) -> Vec<Group> {
    UP_TO_64_BITS.into_iter().flat_map(|(_, suite)| suite(divisors)).collect()
}

pub fn usual_divisors() -> Vec<u128> {
    DIVISORS.map(u128::from).into()
}

/// Every divisor up to 33, then an odd one, an even one and those beside a power of two at each
/// of several sizes.
pub fn many_divisors() -> Vec<u128> {
    let mut rng = fastrand::Rng::with_seed(2);
    let sized = [6, 7, 8, 11, 15, 16, 23, 30, 31, 32, 40, 52, 62, 63].map(|bits: u32| {
        let mut random = || rng.u128(1 << (bits - 1)..1 << bits);
        [random() | 1, random() & !1, (1 << bits) - 1, (1 << bits) + 1]
    });
    (2..=33).chain(sized.into_iter().flatten()).chain([(1 << 64) - 59]).collect()
}

fn chain_and_sum(wanted: Wanted) -> [Loop; 2] {
    [Loop::Chain(wanted), Loop::Sum(wanted)]
}

fn count_and_pick(tests: &[Test]) -> Vec<Loop> {
    tests.iter().flat_map(|&test| [Loop::Count(test), Loop::Pick(test)]).collect()
}

/// A divisor that is passed as an argument must fit its word.
fn with_known(known: Known, mut cases: Vec<Case>) -> Vec<Case> {
    cases.retain(|case| known != Known::Invariant || u64::try_from(case.divisor).is_ok());
    cases.into_iter().map(|case| Case { known, ..case }).collect()
}

pub fn remainders(divisors: &[u128]) -> Vec<Group> {
    let values = chain_and_sum(Wanted::Remainder);
    let row = |name: &str, kinds: &[Loop], types: &[IntType]| {
        (name.to_owned(), Case::all(kinds, types, divisors))
    };
    vec![
        row("u32, chain and sum", &values, &WORDS[..1]),
        row("i32, chain and sum", &values, &WORDS[1..2]),
        row("8 and 16 bits, chain and sum", &values, &NARROW),
        row("u64, chain", &values[..1], &WORDS[2..3]),
        row("u64, sum", &values[1..], &WORDS[2..3]),
        row("i64, chain", &values[..1], &WORDS[3..]),
        row("i64, sum", &values[1..], &WORDS[3..]),
        row("lcg, u32 and i32", &[Loop::Lcg], &WORDS[..2]),
    ]
}

pub fn tests(divisors: &[u128]) -> Vec<Group> {
    let branches = WORDS.map(|ty| {
        (format!("`== 0`, hinted branch, {ty}"), Case::all(&[Loop::HintedBranch], &[ty], divisors))
    });
    let others = [
        ("`== 0`, branch", vec![Loop::Branch]),
        ("`== 0`, count", vec![Loop::Count(Test::Zero)]),
        ("`== 0`, pick", vec![Loop::Pick(Test::Zero)]),
        ("`== r` and `< r`, count and pick", count_and_pick(&COMPARISONS)),
    ];
    let others = others.map(|(name, kinds)| (name.into(), Case::all(&kinds, &WORDS, divisors)));
    branches.into_iter().chain(others).collect()
}

pub fn quotients(divisors: &[u128]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (name, wanted) in DIVIDES {
        for width in [8, 16, 32, 64] {
            let cases =
                Case::all(&chain_and_sum(wanted), &[unsigned(width), signed(width)], divisors);
            groups.push((format!("{name}, {width} bits"), cases));
        }
    }
    let digits = Case::all(&[Loop::Digits], &[unsigned(32), unsigned(64)], &[10, 100]);
    groups.push(("digits, u32 and u64".into(), digits));
    groups
}

pub fn run_time(divisors: &[u128]) -> Vec<Group> {
    let row = |name: String, kinds: &[Loop], types: &[IntType]| {
        (name, with_known(Known::Invariant, Case::all(kinds, types, divisors)))
    };
    let mut groups: Vec<Group> = Vec::new();
    for (name, wanted) in [("remainder", Wanted::Remainder)].into_iter().chain(DIVIDES) {
        groups.extend(WORDS.map(|ty| row(format!("{name}, {ty}"), &chain_and_sum(wanted), &[ty])));
    }
    let tests = [count_and_pick(&[Test::Zero]), vec![Loop::Branch]].concat();
    groups.push(row("`== 0`, count, pick and branch".into(), &tests, &WORDS));
    groups
}

pub fn wide(divisors: &[u128]) -> Vec<Group> {
    let large = [10u128.pow(19), (1 << 64) - 59, 10u128.pow(30)];
    let masks = [32, 64, 96, 127].map(|bits: u32| (1 << bits) - 1);
    let mut groups: Vec<Group> = Vec::new();
    for (by, known, divisors, is_small) in [
        ("a constant", Known::Constant, divisors, false),
        ("a large constant", Known::Constant, &large, false),
        ("an invariant word", Known::Invariant, &[divisors, &large].concat(), false),
        ("any value", Known::Varying, &masks, false),
        ("any invariant", Known::WideInvariant, &SCALES, false),
        ("an invariant word, all small", Known::Invariant, &SCALES, true),
        ("any invariant, all small", Known::WideInvariant, &SCALES, true),
        ("any value, all small", Known::Varying, &[(1 << 30) - 1], true),
    ] {
        for (operator, wanted) in [("%", Wanted::Remainder), ("/", Wanted::Quotient)] {
            groups.extend(WIDE.map(|ty| {
                let mut cases = Case::all(&chain_and_sum(wanted), &[ty], divisors);
                cases.iter_mut().for_each(|case| case.is_small = is_small);
                (format!("{ty} {operator} {by}"), with_known(known, cases))
            }));
        }
    }
    let products = Case::all(&[Loop::MulMod], &[unsigned(64)], &PRIMES);
    groups.extend([
        ("`a * b % p`, constant".into(), products.clone()),
        ("`a * b % p`, invariant".into(), with_known(Known::Invariant, products)),
        ("digits, u128".into(), Case::all(&[Loop::Digits], &WIDE[..1], &[10, 100])),
    ]);
    groups
}

pub fn sums_by_type(divisors: &[u128]) -> Vec<Group> {
    let row =
        |ty| (format!("{ty}, sum"), Case::all(&[Loop::Sum(Wanted::Remainder)], &[ty], divisors));
    NARROW.into_iter().chain(WORDS).map(row).collect()
}

/// The loops that are one block, which is all that `llvm-mca` can model.
pub fn straight_line(divisors: &[u128]) -> Vec<Case> {
    let values = [Wanted::Remainder, Wanted::Quotient, Wanted::Pair].map(chain_and_sum);
    let tests = count_and_pick(&[Test::Zero, Test::EqualsHalf, Test::BelowHalf]);
    Case::all(&[values.as_flattened(), &tests].concat(), &WORDS, divisors)
}
