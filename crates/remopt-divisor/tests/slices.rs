//! The slice functions as a user calls them. The unit tests try each vector width in depth.

use fastrand::Rng;
use remopt_divisor::Divisor;

macro_rules! types {
    ($($ty:ident),*) => {$(
        #[test]
        fn $ty() {
            let mut rng = Rng::with_seed(<$ty>::BITS.into());
            for length in 0..200 {
                let random = rng.$ty(..) >> rng.u32(..<$ty>::BITS);
                for divisor in [1, 6, !0, <$ty>::MIN, random].into_iter().filter_map(Divisor::<$ty>::new) {
                    let d = divisor.get();
                    let input: Vec<$ty> =
                        (0..length).map(|index| if index % 9 == 0 { <$ty>::MIN } else { rng.$ty(..) }).collect();
                    let remainders: Vec<$ty> = input.iter().map(|n| n.wrapping_rem(d)).collect();
                    let quotients: Vec<$ty> = input.iter().map(|n| n.wrapping_div(d)).collect();

                    let (mut apart, mut in_place) = (vec![99; length], input.clone());
                    divisor.rem_slice(&input, &mut apart);
                    divisor.rem_slice_in_place(&mut in_place);
                    assert_eq!([&apart, &in_place], [&remainders; 2], "{input:?} % {d}");

                    in_place.copy_from_slice(&input);
                    divisor.div_slice(&input, &mut apart);
                    divisor.div_slice_in_place(&mut in_place);
                    assert_eq!([&apart, &in_place], [&quotients; 2], "{input:?} / {d}");

                    let mut flags: Vec<bool> = remainders.iter().map(|&r| r != 0).collect();
                    divisor.divides_slice(&input, &mut flags);
                    assert!(flags.into_iter().eq(remainders.iter().map(|&r| r == 0)), "{input:?} by {d}");
                }
            }
        }
    )*};
}

types!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

const SEVEN: Divisor<u32> = Divisor::<u32>::new(7).unwrap();

#[test]
#[should_panic = "input slice length (100) does not match output slice length (99)"]
fn remainders_refuse_a_shorter_output() {
    SEVEN.rem_slice(&[0; 100], &mut [0; 99]);
}

#[test]
#[should_panic = "input slice length (0) does not match output slice length (1)"]
fn quotients_refuse_a_longer_output() {
    SEVEN.div_slice(&[], &mut [0]);
}

#[test]
#[should_panic = "input slice length (3) does not match output slice length (2)"]
fn flags_refuse_a_shorter_output() {
    SEVEN.divides_slice(&[0; 3], &mut [false; 2]);
}
