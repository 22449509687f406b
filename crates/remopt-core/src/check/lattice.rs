//! A change of unknowns after which the polytope is thin along the last one: the reduction of
//! Lenstra, Lenstra and Lovász, in de Weger's all-integer form.
//!
//! The lattice vectors are the columns of the rows, with each row scaled by the inverse of its
//! width, so that the polytope is roughly round. The rows change only by swapping two columns and
//! by subtracting a multiple of one from another, so integer points map one to one.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::linear::nearest;
use super::row::Row;

/// The Gram-Schmidt data of the columns, scaled to integers.
struct Orthogonal {
    /// `volumes[k]` is the Gram determinant of the first `k` columns.
    volumes: Vec<BigInt>,
    /// `projections[k][j] / volumes[j + 1]` is column `k`'s coordinate along orthogonal vector `j`.
    projections: Vec<Vec<BigInt>>,
}

pub(super) fn reduce(rows: &mut [Row], dimensions: usize) {
    let mut basis = Orthogonal::new(rows, dimensions);
    let mut k = 1;
    while k < dimensions {
        basis.shorten(rows, k, k - 1);
        let (volumes, projection) = (&basis.volumes, &basis.projections[k][k - 1]);
        if 4 * (&volumes[k + 1] * &volumes[k - 1] + projection * projection)
            < 3 * &volumes[k] * &volumes[k]
        {
            basis.swap(rows, k);
            k = (k - 1).max(1);
        } else {
            (0..k - 1).rev().for_each(|j| basis.shorten(rows, k, j));
            k += 1;
        }
    }
}

impl Orthogonal {
    fn new(rows: &[Row], dimensions: usize) -> Self {
        let sizes: Vec<u64> = rows.iter().map(|row| (&row.high - &row.low).bits()).collect();
        let largest = sizes.iter().copied().max().unwrap_or_default();
        let dot = |j: usize, k: usize| -> BigInt {
            let term = |(row, size): (&Row, &u64)| {
                (&row.coefficients[j] * &row.coefficients[k]) << (2 * (largest - size))
            };
            rows.iter().zip(&sizes).map(term).sum()
        };
        let (mut volumes, mut projections) = (vec![BigInt::one()], Vec::<Vec<BigInt>>::new());
        for k in 0..dimensions {
            projections.push(Vec::new());
            for j in 0..=k {
                let eliminate = |u: BigInt, i: usize| {
                    (&volumes[i + 1] * u - &projections[k][i] * &projections[j][i]) / &volumes[i]
                };
                let u = (0..j).fold(dot(j, k), eliminate);
                if j < k { projections[k].push(u) } else { volumes.push(u) }
            }
        }
        Self { volumes, projections }
    }

    /// Subtracts from column `k` the nearest multiple of the earlier column `j`.
    fn shorten(&mut self, rows: &mut [Row], k: usize, j: usize) {
        let multiple = nearest(&self.projections[k][j], &self.volumes[j + 1]);
        if multiple.is_zero() {
            return;
        }
        for row in rows {
            let change = &multiple * &row.coefficients[j];
            row.coefficients[k] -= change;
        }
        let (earlier, later) = self.projections.split_at_mut(k);
        for (projection, other) in
            later[0].iter_mut().zip(earlier[j].iter().chain([&self.volumes[j + 1]]))
        {
            *projection -= &multiple * other;
        }
    }

    /// Exchanges columns `k - 1` and `k`.
    fn swap(&mut self, rows: &mut [Row], k: usize) {
        rows.iter_mut().for_each(|row| row.coefficients.swap(k - 1, k));
        let shared = self.projections[k].pop().unwrap_or_default();
        self.projections.swap(k - 1, k);
        let volumes = &self.volumes;
        let volume = (&volumes[k - 1] * &volumes[k + 1] + &shared * &shared) / &volumes[k];
        for later in &mut self.projections[k + 1..] {
            let along = later[k].clone();
            later[k] = (&volumes[k + 1] * &later[k - 1] - &shared * &along) / &volumes[k];
            later[k - 1] = (&volume * along + &shared * &later[k]) / &volumes[k + 1];
        }
        self.projections[k].push(shared);
        self.volumes[k] = volume;
    }
}
