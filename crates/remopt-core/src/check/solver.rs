//! Finds an integer point in a polytope of few dimensions, by Lenstra's method.
//!
//! Each bound is tightened to the polytope, a change of unknowns makes the last one a direction in
//! which the polytope is thin, and the search tries that unknown's few values. The answer rests
//! only on the tightening and on the change being invertible in the integers. How well the
//! lattice is reduced affects the time alone.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::lattice;
use super::linear::System;
use super::row::{Row, Unsupported};
use super::simplex::Tableau;

/// How many polytopes one search may visit. This only bounds work.
const BUDGET: u32 = 20_000;

/// A solution of the system, if it has one.
pub(super) fn solve(system: &System) -> Result<Option<Vec<BigInt>>, Unsupported> {
    let dimensions = system.intervals.len();
    let units = system
        .intervals
        .iter()
        .enumerate()
        .map(|(i, interval)| Row::unit(i, dimensions, interval.clone()));
    let bounds = system.bounds.iter().map(|bound| {
        let mut coefficients = bound.form.coefficients.clone();
        coefficients.resize(dimensions, BigInt::zero());
        Row {
            coefficients,
            low: &bound.low - &bound.form.constant,
            high: &bound.high - &bound.form.constant,
        }
    });
    let mut budget = BUDGET;
    // The first rows are the unknowns themselves.
    let values = search(units.chain(bounds).collect(), dimensions, &mut budget)?;
    Ok(values.map(|values| values[..dimensions].to_vec()))
}

/// The value of every row at some integer point that satisfies them all.
fn search(
    mut rows: Vec<Row>,
    dimensions: usize,
    budget: &mut u32,
) -> Result<Option<Vec<BigInt>>, Unsupported> {
    *budget = budget.checked_sub(1).ok_or(Unsupported)?;
    if dimensions == 0 {
        let holds = rows.iter().all(|row| row.low <= BigInt::zero() && BigInt::zero() <= row.high);
        return Ok(holds.then(|| vec![BigInt::zero(); rows.len()]));
    }
    if !tighten(&mut rows, dimensions)? {
        return Ok(None);
    }
    lattice::reduce(&mut rows, dimensions);
    let last = Row::unit(dimensions - 1, dimensions, Default::default()).coefficients;
    let Some((low, high)) =
        Tableau::new(&rows, Some(last), dimensions).extent(&rows, rows.len())?
    else {
        return Ok(None);
    };

    // From the middle outwards, since a polytope that is thick holds a point near its centre.
    let middle = (&low + &high).div_floor(&2.into());
    let mut offset = BigInt::zero();
    while (&low..=&high).contains(&&(&middle + &offset)) {
        let value = &middle + &offset;
        let slice = rows.iter().map(|row| row.substitute(&value)).collect();
        if let Some(values) = search(slice, dimensions - 1, budget)? {
            let restored = values
                .iter()
                .zip(&rows)
                .map(|(rest, row)| rest + &row.coefficients[dimensions - 1] * &value);
            return Ok(Some(restored.collect()));
        }
        offset = if offset > BigInt::zero() { -offset } else { BigInt::one() - offset };
    }
    Ok(None)
}

/// Narrows each row to the values it can take at integer points. False if one can take none.
fn tighten(rows: &mut [Row], dimensions: usize) -> Result<bool, Unsupported> {
    let mut tableau = Tableau::new(rows, None, dimensions);
    for index in 0..rows.len() {
        let Some((low, high)) = tableau.extent(rows, index)? else {
            return Ok(false);
        };
        let row = &mut rows[index];
        let step =
            row.coefficients.iter().fold(BigInt::zero(), |gcd, a| gcd.gcd(a)).max(BigInt::one());
        (row.low, row.high) = (low.next_multiple_of(&step), high.prev_multiple_of(&step));
        if row.low > row.high {
            return Ok(false);
        }
    }
    Ok(true)
}
