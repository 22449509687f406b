//! Seeded choices. They take `&self`, so that one can be an argument of another.

use std::cell::RefCell;
use std::ops::RangeBounds;

use fastrand::Rng;

use super::int::{Int, mask};

pub struct Dice(RefCell<Rng>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(Rng::with_seed(seed)))
    }

    pub fn within(&self, range: impl RangeBounds<u128>) -> u128 {
        self.0.borrow_mut().u128(range)
    }

    pub fn below(&self, count: usize) -> usize {
        self.0.borrow_mut().usize(..count)
    }

    pub fn one_in(&self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        self.0.borrow_mut().shuffle(items);
    }

    pub fn int(&self, widths: &[u32]) -> Int {
        Int { width: self.pick(widths), signed: self.one_in(2) }
    }

    /// The number itself, or a neighbour.
    pub fn near(&self, number: u128) -> u128 {
        number.wrapping_add(self.within(..3)).wrapping_sub(1)
    }

    /// Any bits, but a small number more often than not.
    pub fn number(&self, width: u32) -> u128 {
        let length = 1 + self.below(width as usize) as u32;
        let bits = match self.below(6) {
            0 => self.within(..=mask(length)),
            1 => self.within(..),
            2 => self.near(1 << (length - 1)),
            3 => self.pick(&[3, 7, 10, 12, 31, 60, 100, 255, 1000, 3600, 65521, 1_000_000_007]),
            _ => self.within(..12),
        };
        (if self.one_in(7) { bits.wrapping_neg() } else { bits }) & mask(width)
    }

    /// A divisor in `3..=most` that is no power of two.
    pub fn modulus(&self, most: u128) -> u128 {
        loop {
            let number = self.number(128 - most.leading_zeros());
            if (3..=most).contains(&number) && !number.is_power_of_two() {
                return number;
            }
        }
    }
}
