//! Which compositions are tried, and what is asked of each.

use remopt_jit::target::Target;

use super::compose::{Composition, LINKS, Link, Placement, Step};
use super::pieces::{NARROW, Piece, WIDE};
use super::sample::{ORDINARY, drawn};
use super::trial::{Tally, Trial, check, reads_y};
use crate::random_programs::findings::Findings;
use crate::random_programs::harness::{checking_pass, for_seeds, forcing, run_checked};
use crate::random_programs::oracle::{isa, parse};
use crate::random_programs::write::dice::Dice;
use crate::random_programs::write::writer::Form;

/// A piece on its own, in the loop that its aims assume.
fn alone(piece: Piece, form: Form, width: u32, seed: u64) -> Trial {
    let dice = Dice::new(!seed);
    let steps = vec![Step { piece, form, link: Link::Shared }];
    let (ty, modulus) = (dice.int(&[width]), dice.pick(&ORDINARY));
    Trial::new(Composition { steps, placement: Placement::Inside, ty, modulus }, seed)
}

#[test]
fn each_piece_is_rewritten_and_its_near_miss_is_not() {
    let isa = isa(&Target::x86_64(), &forcing());
    let mut pass = checking_pass(&forcing(), &*isa);
    let mut findings = Findings::default();
    let pieces =
        NARROW.iter().map(|&piece| (piece, 8)).chain(WIDE.iter().map(|&piece| (piece, 64)));
    for (piece, width) in pieces {
        for form in [Form::Exact, Form::NearMiss] {
            let mut aims = 0;
            for seed in 0..40 {
                let program = alone(piece, form, width, seed).program;
                aims += program.aims.len();
                let fault = match run_checked(&mut parse(&program.text), &mut pass, &*isa) {
                    Ok(report) => {
                        let missed = program.aims.iter().find(|aim| !aim.is_met(&report));
                        missed.map(|aim| format!("{} {form:?}\n{aim:?}\n{report}", piece.name))
                    }
                    Err(fault) => Some(fault),
                };
                if let Some(fault) = fault {
                    findings.add(&fault, &parse(&program.text).to_string());
                }
            }
            assert!(aims > 0 || form == Form::NearMiss, "{} claims nothing", piece.name);
        }
    }
    findings.assert_none();
}

/// Whether the piece mostly reads its second operand, and not just the constant divisor.
fn takes_divisor(piece: Piece) -> bool {
    let reads = |&seed: &u64| reads_y(&parse(&alone(piece, Form::Exact, 8, seed).program.text));
    (0..16).filter(reads).count() > 8
}

/// Each piece with each link that it can take.
fn linkable(pieces: &[Piece]) -> Vec<(Piece, Link)> {
    let links = |&piece: &Piece| {
        let links =
            LINKS.into_iter().filter(move |&link| link != Link::Divisor || takes_divisor(piece));
        links.map(move |link| (piece, link))
    };
    pieces.iter().flat_map(links).collect()
}

fn trial(composition: Composition, dice: &Dice) -> Trial {
    Trial::new(composition, dice.within(..1 << 64) as u64)
}

fn check_pairs(placements: &[Placement]) {
    let linked = linkable(NARROW);
    // Sites by related constants absorb one another and share their work. They are quick to run, so
    // their pairs are drawn several more times.
    let by_constants = NARROW.iter().filter(|&&piece| !takes_divisor(piece));
    let related: Vec<_> = by_constants
        .flat_map(|&piece| [(piece, Link::Numerator), (piece, Link::Shared)].repeat(3))
        .collect();
    for_seeds(1, |seed| {
        let (dice, mut tally) = (Dice::new(seed << 2 | placements[0] as u64), Tally::default());
        for &first in NARROW {
            let pair = |&second| {
                let composition = drawn(&[(first, Link::Shared), second], 8, &dice);
                trial(Composition { placement: dice.pick(placements), ..composition }, &dice)
            };
            let seconds =
                linked.iter().chain(if takes_divisor(first) { &[] } else { &related[..] });
            check(seconds.map(pair).collect(), &dice, &mut tally);
        }
        // Some pieces are rewritten only in a loop.
        tally.assert_clean_and_telling(if placements == [Placement::Straight] {
            &[]
        } else {
            NARROW
        });
    });
}

#[test]
fn every_pair_behaves_as_before_on_all_inputs() {
    check_pairs(&[Placement::Straight]);
}

#[test]
fn every_pair_in_a_loop_behaves_as_before_on_all_inputs() {
    check_pairs(&[Placement::Inside, Placement::Across]);
}

/// Checks compositions whose pieces, lengths and widths are drawn from those given.
fn check_sample(pieces: &[Piece], counts: &[usize], widths: &[u32], batches: u64) {
    let (linked, mut tally) = (linkable(pieces), Tally::default());
    for_seeds(batches, |seed| {
        let dice = Dice::new(seed);
        let any = |_| {
            let pieces: Vec<_> = (0..dice.pick(counts)).map(|_| dice.pick(&linked)).collect();
            trial(drawn(&pieces, dice.pick(widths), &dice), &dice)
        };
        check((0..200).map(any).collect(), &dice, &mut tally);
    });
    tally.assert_clean_and_telling(pieces);
}

#[test]
fn sampled_triples_behave_as_before_on_all_inputs() {
    check_sample(NARROW, &[3], &[8], 10);
}

#[test]
fn sampled_compositions_behave_as_before_at_wider_types() {
    check_sample(&[NARROW, WIDE, WIDE].concat(), &[2, 2, 3], &[16, 32, 32, 64, 64, 128], 6);
}
