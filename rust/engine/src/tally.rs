//! Running sums over trials, from which come a mean and its standard error.

use crate::math::LANES;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub sum: f64,
    pub sum_of_squares: f64,
}

impl Tally {
    pub fn mean(self, trials: u64) -> f64 {
        self.sum / trials as f64
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.sum_of_squares += other.sum_of_squares;
    }

    /// Adds a tile in a fixed order that the compiler can vectorise.
    #[inline(always)]
    pub(crate) fn add(&mut self, values: &[f64; LANES]) {
        let (mut sums, mut squares) = ([0.0; 4], [0.0; 4]);
        for part in values.as_chunks::<4>().0 {
            for lane in 0..4 {
                sums[lane] += part[lane];
                squares[lane] += part[lane] * part[lane];
            }
        }
        self.sum += (sums[0] + sums[2]) + (sums[1] + sums[3]);
        self.sum_of_squares += (squares[0] + squares[2]) + (squares[1] + squares[3]);
    }
}
