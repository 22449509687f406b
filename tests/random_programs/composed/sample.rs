//! Draws what a composition leaves open.

use super::compose::{Composition, LINKS, Link, PLACEMENTS, Step};
use super::pieces::{NARROW, Piece, WIDE};
use crate::random_programs::write::dice::Dice;
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::Form;

/// Divisors for which every piece is what its name says.
pub const ORDINARY: [u128; 6] = [3, 5, 6, 7, 10, 12];

/// The pieces with their links, and all else drawn at random.
pub fn drawn(pieces: &[(Piece, Link)], width: u32, dice: &Dice) -> Composition {
    let form = || if dice.one_in(6) { Form::NearMiss } else { Form::Exact };
    let steps = pieces.iter().map(|&(piece, link)| Step { piece, form: form(), link }).collect();
    let modulus = match dice.below(8) {
        0 => dice.pick(&[2, 4, 1, dice.pick(&ORDINARY).wrapping_neg(), 1 << (width - 2)]),
        1 => u128::MAX,
        2 | 3 if width > 8 => dice.number(width).max(1),
        _ => dice.pick(&ORDINARY),
    };
    // Most idioms are signed, and so are most of the corner cases.
    let ty = Int { width, signed: !dice.one_in(3) };
    Composition { steps, placement: dice.pick(&PLACEMENTS), ty, modulus }
}

/// Any two pieces.
pub fn any_composition(width: u32, dice: &Dice) -> Composition {
    let all = [NARROW, WIDE].concat();
    let pieces = [(); 2].map(|()| (dice.pick(&all), dice.pick(&LINKS)));
    drawn(&pieces, width, dice)
}
