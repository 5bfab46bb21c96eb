//! Cholesky factors of covariance matrices that differ only in a term that is looked up.
//! `_fit/next_run.py` has one for each mix of its variances.

use crate::{Result, require, widest};

/// Mixes that are factored together, one in each lane.
const MIXES: usize = 4;
/// Rows that share each pass over the rows above them.
const ROWS: usize = 4;
type Lanes = [f64; MIXES];

/// Each mix's matrix is `shared` plus its own `terms` at `places`. Both are square, by rows.
pub struct Mixes<'a> {
    pub shared: &'a [f64],
    pub places: &'a [i64],
    /// By mix and place.
    pub terms: &'a [f64],
    pub mixes: usize,
    /// The rows of the cells that are known, which come first. The last row has their residuals.
    pub known: usize,
}

impl Mixes<'_> {
    /// By mix, these rows: the factor's diagonal, the known residuals times the inverse of their
    /// covariance, and each row of the factor after the known ones.
    pub fn factors(&self) -> Result<Vec<f64>> {
        let (size, width) = (self.shared.len().isqrt(), self.terms.len() / self.mixes.max(1));
        let is_square = size * size == self.shared.len() && self.places.len() == size * size;
        require(is_square && self.known < size, "give square matrices")?;
        require(self.places.iter().all(|&at| (0..width as i64).contains(&at)), "no such term")?;
        let mut found = Vec::with_capacity(self.mixes * (2 + size - self.known) * size);
        let mut matrix = vec![[0.0; MIXES]; size * size];
        for first in (0..self.mixes).step_by(MIXES) {
            let own = |lane: usize| (first + lane).min(self.mixes - 1) * width;
            let terms: Vec<Lanes> = (0..width)
                .map(|at| std::array::from_fn(|lane| self.terms[own(lane) + at]))
                .collect();
            for at in (0..size).flat_map(|row| row * size..=row * size + row) {
                matrix[at] = terms[self.places[at] as usize].map(|term| term + self.shared[at]);
            }
            let solved = widest(
                #[inline(always)]
                || {
                    factor(&mut matrix, size);
                    solve_back(&matrix, size, self.known)
                },
            );
            for lane in 0..MIXES.min(self.mixes - first) {
                let diagonal = matrix.iter().step_by(size + 1);
                let rows = diagonal.chain(&solved).chain(&matrix[self.known * size..]);
                found.extend(rows.map(|own| own[lane]));
            }
        }
        Ok(found)
    }
}

/// In place, on the lower triangle.
#[inline(always)]
fn factor(matrix: &mut [Lanes], size: usize) {
    let mut inverses = vec![[0.0; MIXES]; size];
    for first in (0..size).step_by(ROWS) {
        let end = size.min(first + ROWS);
        for column in 0..end {
            let start = |row: usize| &matrix[row.min(size - 1) * size..][..column];
            let (above, rows) = (start(column), std::array::from_fn(|at| start(first + at)));
            let sums = dots(above, rows);
            for row in first.max(column)..end {
                let (own, sum) = (&mut matrix[row * size + column], sums[row - first]);
                let rest: Lanes = std::array::from_fn(|lane| own[lane] - sum[lane]);
                if row == column {
                    inverses[row] = rest.map(|square| square.sqrt().recip());
                }
                *own = std::array::from_fn(|lane| rest[lane] * inverses[column][lane]);
            }
        }
    }
}

#[inline(always)]
fn dots(above: &[Lanes], rows: [&[Lanes]; ROWS]) -> [Lanes; ROWS] {
    let (mut sums, [a, b, c, d]) = ([[0.0; MIXES]; ROWS], rows);
    for ((((above, a), b), c), d) in above.iter().zip(a).zip(b).zip(c).zip(d) {
        for (sum, own) in sums.iter_mut().zip([a, b, c, d]) {
            for lane in 0..MIXES {
                sum[lane] += above[lane] * own[lane];
            }
        }
    }
    sums
}

/// Solves the transposed factor of the known cells against the last row, and pads it with zeros.
#[inline(always)]
fn solve_back(factor: &[Lanes], size: usize, known: usize) -> Vec<Lanes> {
    let mut solved = factor[(size - 1) * size..][..known].to_vec();
    for row in (0..known).rev() {
        let own: Lanes = std::array::from_fn(|at| solved[row][at] / factor[row * (size + 1)][at]);
        solved[row] = own;
        for (rest, share) in solved[..row].iter_mut().zip(&factor[row * size..]) {
            *rest = std::array::from_fn(|at| rest[at] - share[at] * own[at]);
        }
    }
    solved.resize(size, [0.0; MIXES]);
    solved
}
