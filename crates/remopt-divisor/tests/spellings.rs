//! The ways in which a program can make a divisor and use it.

use std::num::NonZero;

use remopt_divisor::{Divisor, Integer};

#[test]
fn every_constructor_but_new_infers_the_type() {
    let seven = Divisor::<u32>::new(7);
    assert_eq!(Divisor::of(7u32), seven);
    assert_eq!(Divisor::try_from(7u32).ok(), seven);
    assert_eq!(NonZero::new(7u32).map(Divisor::from), seven);
    assert_eq!(5_000_000_000u64 % Divisor::of(7).unwrap(), 2);
}

#[test]
fn zero_is_refused() {
    assert_eq!(Divisor::of(0i128), None);
    let error: Box<dyn std::error::Error> = Divisor::try_from(0u8).unwrap_err().into();
    assert_eq!(error.to_string(), "the divisor is zero");
}

#[test]
fn either_operand_may_be_a_reference() {
    let (values, divisors) = ([-23i16], [Divisor::of(7i16).unwrap()]);
    for (n, d) in values.iter().zip(&divisors) {
        let (mut quotient, mut remainder) = (*n, *n);
        quotient /= d;
        remainder %= d;
        assert_eq!([n / d, *n / d, n / *d, quotient], [-3; 4]);
        assert_eq!([n % d, *n % d, n % *d, remainder], [-2; 4]);
    }
}

/// Has the names that numeric traits of other crates give their methods and constants.
trait Numeric: Sized + From<u8> + std::ops::Rem<Output = Self> {
    const BITS: u32 = 0;

    fn div_rem(self) -> u32 {
        Self::BITS
    }
}

impl<T: From<u8> + std::ops::Rem<Output = T>> Numeric for T {}

#[test]
fn generic_code_has_every_operation_beside_other_traits() {
    fn check<T: Integer + Numeric>() {
        let [n, d, quotient, remainder] = [100, 7, 14, 2].map(T::from);
        let divisor = Divisor::of(d).unwrap();
        assert_eq!(d.try_into(), Ok(divisor));
        assert_eq!((n / divisor, n % divisor), (quotient, n % divisor.get()));
        assert_eq!(divisor.div_rem(n), (divisor.div_euclid(n), divisor.rem_euclid(n)));
        assert!(divisor.divides(quotient) && n.div_rem() == T::BITS);

        let mut values = [n; 40];
        divisor.rem_slice_in_place(&mut values);
        assert_eq!(values, [remainder; 40]);
    }
    check::<u8>();
    check::<i32>();
    check::<usize>();
    check::<i128>();
}
