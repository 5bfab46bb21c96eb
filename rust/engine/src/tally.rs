//! Running sums over trials, from which come a mean and its standard error.

use crate::Trials;
use crate::math::LANES;

const PAIRS: usize = LANES / 2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub sum: f64,
    /// Where trials are paired, each counts as the mean of its pair, and one left over as itself.
    pub sum_of_squares: f64,
}

impl Tally {
    pub fn mean(self, trials: u64) -> f64 {
        self.sum / trials as f64
    }

    #[inline(always)]
    pub(crate) fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.sum_of_squares += other.sum_of_squares;
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, values: &[f64; LANES], tile: Trials) {
        let count = tile.count as usize;
        if !tile.paired {
            let mut own = *values;
            own[count..].fill(0.0);
            return self.merge(Self::of(&own));
        }
        let mut pairs = [0.0; PAIRS];
        for pair in 0..PAIRS {
            pairs[pair] = values[pair] + values[PAIRS + pair];
        }
        if count < LANES {
            pairs[count / 2..].fill(0.0);
            if count % 2 == 1 {
                self.merge(Self::of(&[values[count / 2], 0.0, 0.0, 0.0]));
            }
        }
        let Self { sum, sum_of_squares } = Self::of(&pairs);
        self.merge(Self { sum, sum_of_squares: sum_of_squares / 2.0 });
    }

    /// Sums in a fixed order that the compiler can vectorise.
    #[inline(always)]
    fn of<const N: usize>(values: &[f64; N]) -> Self {
        let (mut sums, mut squares) = ([0.0; 4], [0.0; 4]);
        for part in values.as_chunks::<4>().0 {
            for lane in 0..4 {
                sums[lane] += part[lane];
                squares[lane] += part[lane] * part[lane];
            }
        }
        Self {
            sum: (sums[0] + sums[2]) + (sums[1] + sums[3]),
            sum_of_squares: (squares[0] + squares[2]) + (squares[1] + squares[3]),
        }
    }
}
