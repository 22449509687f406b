//! The crate `remopt-divisor`.

use std::panic::catch_unwind;

use remopt_divisor::Divisor;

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

/// A new implementation of an operator, or a bound on the type, could stop these from compiling.
#[test]
fn types_are_still_inferred_and_need_no_bound() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Holder<T>(Divisor<T>);
    fn unwrap<T>(holder: Holder<T>) -> Divisor<T> {
        holder.0
    }

    let seven = unwrap(Holder(Divisor::<u64>::new(7u8.into()).unwrap()));
    assert_eq!(((100 % seven).pow(2), (100 / seven).count_ones()), (4, 3));
    assert_eq!(seven.div_rem("30".parse().unwrap()), (4, 2));
    let mut inferred = 5_000_000_000;
    inferred %= seven;
    assert_eq!((inferred, size_of_val(&inferred)), (2, 8));
    assert_eq!([21, 22].map(|n| n % seven), [0, 1]);
    assert_eq!([seven].map(Divisor::<u64>::get), [7]);
    assert_eq!((size_of::<Divisor<u32>>(), size_of::<Option<Divisor<u32>>>()), (16, 16));
}

#[test]
fn the_least_value_over_minus_one_wraps() {
    macro_rules! check {
        ($($ty:ty),*) => {$({
            let (least, minus_one) = (<$ty>::MIN, Divisor::<$ty>::new(-1).unwrap());
            assert_eq!([(least / minus_one, least % minus_one), minus_one.div_rem(least)], [(least, 0); 2]);
            let mut values = [least; 40];
            minus_one.div_slice_in_place(&mut values);
            assert_eq!(values, [least; 40]);
        })*};
    }
    check!(i8, i16, i32, i64, isize);
}

#[test]
fn slices_of_every_type_and_length_divide() {
    macro_rules! check {
        ($($ty:ty),*) => {$(for length in [0, 3, 100] {
            let seven = Divisor::<$ty>::new(7).unwrap();
            let input: Vec<$ty> = (0..length).map(|index: $ty| index.wrapping_mul(<$ty>::MAX / 5)).collect();
            let each = |operation: fn($ty) -> $ty| input.iter().copied().map(operation).collect::<Vec<_>>();

            let mut outputs = [(); 4].map(|()| input.clone());
            let () = seven.rem_slice(&input, &mut outputs[0]);
            let () = seven.div_slice(&input, &mut outputs[1]);
            let () = seven.rem_slice_in_place(&mut outputs[2]);
            let () = seven.div_slice_in_place(&mut outputs[3]);
            assert_eq!(outputs, [each(|n| n % 7), each(|n| n / 7), each(|n| n % 7), each(|n| n / 7)]);

            let mut flags = vec![false; input.len()];
            let () = seven.divides_slice(&input, &mut flags);
            assert!(input.iter().zip(flags).all(|(n, flag)| flag == (n % 7 == 0)));
        })*};
    }
    check!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
}

#[test]
fn slices_of_unequal_length_panic() {
    let seven = Divisor::<u32>::new(7).unwrap();
    assert!(catch_unwind(|| seven.rem_slice(&[1, 2], &mut [0])).is_err());
    assert!(catch_unwind(|| seven.div_slice(&[1], &mut [0; 2])).is_err());
    assert!(catch_unwind(|| seven.divides_slice(&[1], &mut [])).is_err());
}
