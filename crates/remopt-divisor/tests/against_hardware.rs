//! Every operation of every type against Rust's own `%` and `/`.

use fastrand::Rng;
use remopt_divisor::Divisor;

/// Every value of up to 8 bits; above that, those beside each power of two and some of every size.
fn values(bits: u32, random: usize) -> Vec<u128> {
    let mut rng = Rng::with_seed(bits.into());
    let powers = (0..bits).flat_map(|k| [(1u128 << k) - 1, 1 << k, (1 << k) + 1]);
    let all: Vec<u128> = (0..=128)
        .chain(powers)
        .chain((0..random).map(|_| rng.u128(..) >> rng.u32(128 - bits..128)))
        .collect();
    all.iter().flat_map(|value| [*value, value.wrapping_neg()]).collect()
}

macro_rules! check {
    ($ty:ty, $n:expr, $d:expr) => {{
        let (n, d, divisor): ($ty, $ty, _) = ($n, $d, Divisor::<$ty>::new($d).unwrap());
        let expected = (n.wrapping_div(d), n.wrapping_rem(d));
        let (mut quotient, mut remainder) = (n, n);
        quotient /= divisor;
        remainder %= divisor;
        assert_eq!(
            [(n / divisor, n % divisor), divisor.div_rem(n), (quotient, remainder)],
            [expected; 3],
            "{n} by {d}"
        );
        assert_eq!((divisor.divides(n), divisor.get()), (expected.1 == 0, d), "{n} by {d}");
        assert_eq!(
            (divisor.div_euclid(n), divisor.rem_euclid(n)),
            (n.wrapping_div_euclid(d), n.wrapping_rem_euclid(d)),
            "{n} by {d}"
        );
    }};
}

macro_rules! types {
    ($($ty:ident),*) => {$(
        #[test]
        fn $ty() {
            const { assert!(Divisor::<$ty>::new(0).is_none()) };
            let all = values(<$ty>::BITS, 300);
            for d in all.iter().map(|&d| d as $ty).filter(|&d| d != 0) {
                for n in all.iter().map(|&n| n as $ty) {
                    let multiple = n - n.wrapping_rem(d);
                    for n in [n, multiple, multiple.wrapping_sub(1), multiple.wrapping_add(1)] {
                        check!($ty, n, d);
                    }
                }
            }
        }
    )*};
}

types!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

#[test]
fn every_16_bit_numerator_for_many_divisors() {
    for d in values(16, 30).into_iter().map(|d| d as u16).filter(|&d| d != 0) {
        for n in 0..=u16::MAX {
            check!(u16, n, d);
            check!(i16, n as i16, d as i16);
        }
    }
}
