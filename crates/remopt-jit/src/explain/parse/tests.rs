use fastrand::Rng;
use remopt_core::arith::bits::{Cond, IntType, mask};

use super::{parse, types};
use crate::explain::expression::{Divisor, Expression, Numerator, Operator};
use crate::explain::program;
use crate::input::Source;

#[test]
fn ordinary_spellings_are_read() {
    for (text, expected) in [
        ("x % 100 == 0", "u32 % 100 == 0"),
        ("n%7", "u32 % 7"),
        ("% 7", "u32 % 7"),
        ("u32 x % 95", "u32 % 95"),
        ("u32 % n", "u32 % d"),
        ("u32 % u32", "u32 % d"),
        ("usize % 10", "u64 % 10"),
        ("uint32_t % 0x61", "u32 % 97"),
        ("u64 % 2^61-1", "u64 % 2305843009213693951"),
        ("h % ((1ULL << 61) - 1);", "u64 % 2305843009213693951"),
        ("x % 2u64.pow(10)", "u64 % 1024"),
        ("u128 % 2**128 - 2^128 + 0b101 * 0o10", "u128 % 40"),
        ("u32 (31*x+27961) % 1000", "u32 (31*x + 27961) % 1000"),
        ("i32 -31*(seed - 2) % 1'000", "i32 (-31*x + 62) % 1000"),
        ("(i - 1) % len", "u32 (x - 1) % d"),
        ("(unsigned long long)a * b % (1e9 + 7)", "u64 x*y % 1000000007"),
        ("(a + b) % m", "u32 (x + z) % d"),
        ("std::size_t n /= 10", "u64 / 10"),
        ("signed char c % -3", "i8 % -3"),
        ("unsigned __int128 % d64", "u128 % d64"),
        ("x as u16 % 10_u16", "u16 % 10"),
        ("x: i64 %= 10u", "i64 % 10"),
        ("x % 0x1e", "u32 % 30"),
        ("!(year % 4)", "u32 % 4 == 0"),
        ("5 > (x % 100)", "u32 % 100 < 5"),
        ("x.is_multiple_of(3)", "u32 % 3 == 0"),
        ("x.rem_euclid(7)", "i32 mod 7"),
        ("x % 2^k", "u32 % (1 << k)"),
        ("x % \u{2212}7", "i32 % -7"),
        ("x % 7 == -1", "i32 % 7 == -1"),
        ("x % 10^10", "u64 % 10000000000"),
        ("x / 10^30", "u128 / 1000000000000000000000000000000"),
    ] {
        let reading = parse(text).unwrap_or_else(|why| panic!("{text}: {why}"));
        assert_eq!(reading.expression.to_string(), expected, "{text}");
    }
}

#[test]
fn what_is_assumed_is_said() {
    let assumed = |text| parse(text).unwrap().assumptions.join(" ");
    assert_eq!(assumed("u32 (x + 1) % -(-7)"), "");
    assert!(assumed("x % 7").contains("u32 is assumed"));
    assert!(assumed("long % 7").contains("long is taken to be i64"));
    for text in ["u32 x % 7 + 1", "u32 x % 7 * 2", "u32 1 + x % 7"] {
        assert!(assumed(text).contains("after all the other arithmetic"), "{text}");
    }
}

#[test]
fn a_refusal_gives_its_cause() {
    for (text, why) in [
        ("", "expected a number"),
        ("x + 7", "expected one remainder"),
        ("x / 10 % 10", "one divide"),
        ("(x % 7", "expected a `)`"),
        ("x % 7)", "has no `(`"),
        ("x % 7 7", "operator before `7`"),
        ("x % 2.5", "whole numbers"),
        ("x & 7", "`&`"),
        ("x % 0xg", "not a number"),
        ("double % 7", "not an integer type"),
        ("u32 x % 7u64", "both"),
        ("u32 % -7", "fits u32"),
        ("x % 2^200", "fits u128"),
        ("x % 9^9^9", "exponent"),
        ("x % x", "both sides"),
        ("100 % d", "the numerator must"),
        ("x % (d + 1)", "the divisor must"),
        ("x % 7 == y", "only with a number"),
        (&"(".repeat(501), "longer than"),
    ] {
        let error = parse(text).expect_err(text).to_string();
        assert!(error.contains(why), "{text}: {error}");
    }
}

#[track_caller]
fn assert_reads_back(expression: Expression) {
    let text = expression.to_string();
    let reading = parse(&text).unwrap_or_else(|why| panic!("{text}: {why}"));
    assert_eq!((reading.expression, reading.assumptions), (expression, Vec::new()), "{text}");
}

fn random_expression(rng: &mut Rng) -> Expression {
    let ty: IntType = rng.choice(types::all().collect::<Vec<_>>()).unwrap();
    let mut constant = || {
        let size = (rng.u128(..) & mask(ty.width)) >> rng.u32(..ty.width);
        if rng.bool() { ty.negate(size.max(1)) } else { size.max(1) }
    };
    let [a, b, bound, scale, offset] = [(); 5].map(|()| constant());
    let [scale, offset] =
        [scale, offset].map(|bits| remopt_core::arith::bits::signed(bits, ty.width));
    let mut numerators = vec![Numerator::Any, Numerator::Product, Numerator::Sum];
    numerators.push(Numerator::Affine { scale, offset });
    let mut operators = vec![Operator::Remainder, Operator::Quotient, Operator::Both];
    let invariant =
        if ty.width == 128 && rng.bool() { Divisor::Narrow } else { Divisor::Invariant };
    let divisor = if rng.bool() {
        numerators.push(Numerator::Multiple);
        operators.push(Operator::Floored);
        Divisor::Constant(a)
    } else {
        rng.choice([invariant, Divisor::Shifted, Divisor::Either(a, b)]).unwrap()
    };
    let (operator, cond) = (rng.choice(operators).unwrap(), rng.choice(Cond::ALL).unwrap());
    let is_tested = matches!(operator, Operator::Remainder | Operator::Floored)
        && (cond.is_signed() == ty.signed || matches!(cond, Cond::Eq | Cond::Ne));
    let numerator = rng.choice(numerators).unwrap();
    Expression { ty, numerator, operator, divisor, test: is_tested.then_some((cond, bound)) }
}

#[test]
fn every_expression_reads_back_and_becomes_valid_clif() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let expression = random_expression(&mut rng);
        assert_reads_back(expression);
        let source = Source::parse("explain", program::clif(&expression).as_bytes());
        assert!(source.is_ok(), "{expression}: {:?}", source.err());
    }
}

#[test]
fn mangled_text_is_refused_or_reads_back() {
    let pieces: Vec<&str> =
        "( ) ( ) % / /% mod or as : . ; ! = == < << ^ ** * + - - 0 1 2 7 128 0x 1e99 e \
        ull u8 i128 _t long x y d d64 k pow rem_euclid ' _ \u{e9} \u{1f980} \u{0}"
            .split(' ')
            .chain([" ", ""])
            .collect();
    let (mut rng, mut accepted) = (Rng::with_seed(2), 0);
    for _ in 0..30_000 {
        let mut text: Vec<String> =
            random_expression(&mut rng).to_string().chars().map(String::from).collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..text.len());
            let kept = if rng.bool() { "" } else { &text[at] };
            text[at] = format!("{kept}{}", rng.choice(&pieces).unwrap());
        }
        if let Ok(reading) = parse(&text.concat()) {
            assert_reads_back(reading.expression);
            accepted += 1;
        }
    }
    assert!((1000..29_000).contains(&accepted), "{accepted} texts were accepted");
    // The deepest nesting that the length allows must fit the stack.
    for deep in ["(", "-", "!", "2^"] {
        assert!(parse(&deep.repeat(500 / deep.len())).is_err());
    }
}
