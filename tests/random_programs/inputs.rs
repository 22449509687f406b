//! Arguments on both sides of every bound that a program or its rewrite may hold.

use super::write::dice::Dice;
use super::write::int::mask;
use super::write::writer::ARGUMENTS;

pub type Row = [u128; ARGUMENTS];

pub fn rows(constants: &[u128], count: usize, dice: &Dice) -> Vec<Row> {
    let constant = || if constants.is_empty() { 0 } else { dice.pick(constants) };
    let alone = || match dice.below(9) {
        0 => dice.within(..70),
        1 => {
            dice.near(dice.pick(&[0, 1 << 7, 1 << 15, 1 << 31, 1 << 31, 1 << 32, 1 << 32, 1 << 63]))
        }
        2 => dice.within(..1 << dice.pick(&[16, 31, 32, 33])),
        3 | 4 => dice.near(constant()),
        5 => dice.near(constant().wrapping_mul(dice.number(32))),
        6 => constant() >> 64 | dice.near(mask(dice.pick(&[8, 16, 32, 64]))),
        _ => dice.number(64),
    };
    let row = |_| {
        let mut row: Row = std::array::from_fn(|_| alone());
        // An index meets its size, and a numerator a multiple of its divisor.
        for _ in 0..dice.below(3) {
            let factor = dice.pick(&[1, 1, 1, 2, u128::MAX, dice.number(32)]);
            row[dice.below(ARGUMENTS)] = dice.near(dice.pick(&row).wrapping_mul(factor));
        }
        row.map(|value| value & mask(64))
    };
    (0..count).map(row).collect()
}
