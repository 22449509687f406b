//! Exact linear programming over rows that are each bounded on both sides: the dual simplex method
//! on a fraction-free tableau.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::row::{Row, Unsupported};

/// How many pivots one linear program may take. This only bounds work.
const MOST_PIVOTS: u32 = 1000;

/// Every row as a combination of a basis of rows: `row[i] = Σ entries[i][j]·row[basis[j]] / scale`.
pub(super) struct Tableau {
    entries: Vec<Vec<BigInt>>,
    basis: Vec<usize>,
    /// Always positive.
    scale: BigInt,
}

impl Tableau {
    /// `rows` must bound every direction. `extra` is one more row, without bounds.
    pub fn new(rows: &[Row], extra: Option<Vec<BigInt>>, dimensions: usize) -> Self {
        let entries = rows.iter().map(|row| row.coefficients.clone()).chain(extra).collect();
        let mut tableau = Self { entries, basis: vec![0; dimensions], scale: BigInt::one() };
        for column in 0..dimensions {
            let row = (0..rows.len()).find(|&row| !tableau.entries[row][column].is_zero());
            tableau.pivot(row.expect("every unknown has an interval"), column);
        }
        tableau
    }

    /// Puts `row` in the basis at `column`. The divisions are exact, as in Bareiss's elimination.
    fn pivot(&mut self, row: usize, column: usize) {
        let entering = self.entries[row].clone();
        let (pivot, previous) = (&entering[column], &self.scale * entering[column].signum());
        for entries in &mut self.entries {
            let weight = entries[column].clone();
            for (j, entry) in entries.iter_mut().enumerate() {
                *entry = if j == column {
                    &weight * pivot.signum()
                } else {
                    (&*entry * pivot - &weight * &entering[j]) / &previous
                };
            }
        }
        self.scale = pivot.abs();
        self.basis[column] = row;
    }

    /// The least and greatest integer that row `objective` can equal within the real polytope,
    /// which may be an empty interval, or `None` if the polytope is empty.
    pub fn extent(
        &mut self,
        rows: &[Row],
        objective: usize,
    ) -> Result<Option<(BigInt, BigInt)>, Unsupported> {
        let Some(low) = self.extreme(rows, objective, false)? else {
            return Ok(None);
        };
        Ok(self.extreme(rows, objective, true)?.map(|high| (low, high)))
    }

    fn extreme(
        &mut self,
        rows: &[Row],
        objective: usize,
        greatest: bool,
    ) -> Result<Option<BigInt>, Unsupported> {
        // Each basis row sits at the bound that favours the objective. That gives a valid limit on
        // the objective at every step, and the optimum once no other row is out of bounds.
        let mut at_high: Vec<bool> =
            self.entries[objective].iter().map(|cost| cost.is_positive() == greatest).collect();
        for _ in 0..MOST_PIVOTS {
            let corner: Vec<&BigInt> = self
                .basis
                .iter()
                .zip(&at_high)
                .map(|(&i, &high)| if high { &rows[i].high } else { &rows[i].low })
                .collect();
            let scaled =
                |i: usize| self.entries[i].iter().zip(&corner).map(|(a, x)| a * *x).sum::<BigInt>();
            let violated = rows.iter().enumerate().find_map(|(i, row)| {
                let value = scaled(i);
                let above = value > &row.high * &self.scale;
                (above || value < &row.low * &self.scale).then_some((i, above))
            });
            let Some((row, above)) = violated else {
                let value = scaled(objective);
                return Ok(Some(if greatest {
                    value.div_floor(&self.scale)
                } else {
                    value.div_ceil(&self.scale)
                }));
            };
            // Of the basis rows that can move so as to mend it, the one that costs least leaves.
            let (weights, costs) = (&self.entries[row], &self.entries[objective]);
            let helps = |&j: &usize| {
                !weights[j].is_zero() && (weights[j].is_positive() == at_high[j]) == above
            };
            let cheaper = |&j: &usize, &k: &usize| {
                let order = (&costs[j] * &weights[k]).abs().cmp(&(&costs[k] * &weights[j]).abs());
                order.then(self.basis[j].cmp(&self.basis[k]))
            };
            let Some(column) = (0..self.basis.len()).filter(helps).min_by(cheaper) else {
                return Ok(None);
            };
            self.pivot(row, column);
            at_high[column] = above;
        }
        Err(Unsupported)
    }
}
