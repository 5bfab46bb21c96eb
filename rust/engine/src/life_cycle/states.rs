//! Which of a stage's posterior states each trial takes.

use crate::Trials;
use crate::math::{Bits, LANES, Lanes, Portable, Simd, portable, vectorised};
use crate::random::{Generator, Stream};

/// Shares out the 32-bit integers among the states, by their weights.
pub(super) struct States {
    order: Vec<u32>,
    /// The upper edge of each one's share, but for the last.
    edges: Vec<u32>,
}

impl States {
    pub fn new(weights: &[f64], order: Vec<u32>) -> Self {
        let total: f64 = weights.iter().sum();
        let edges = order[..order.len() - 1].iter().scan(0.0, |sum, &state| {
            *sum += weights[state as usize] / total;
            Some((*sum * 4_294_967_296.0) as u32)
        });
        Self { edges: edges.collect(), order }
    }

    /// From the least `merit` to the most, so that a pair has a state as good as its other is poor.
    ///
    /// Any order gives the same expected answers. It is found without vector instructions, so that
    /// it is the same on all.
    pub fn sorted(weights: &[f64], merit: impl Fn(Bits<Portable>) -> Lanes<Portable>) -> Self {
        let mut order: Vec<_> = (0..weights.len().max(1) as u32).collect();
        if let [_, .., last] = order[..] {
            let tile = |first: u32| std::array::from_fn(|lane| last.min(first + lane as u32));
            let tiles = (0..=last).step_by(LANES).map(|at| Bits::from_array(portable(), &tile(at)));
            let merits: Vec<_> = tiles.flat_map(|states| merit(states).to_array()).collect();
            order.sort_by(|&a, &b| merits[a as usize].total_cmp(&merits[b as usize]));
        }
        Self::new(weights, order)
    }

    /// One that stands for them all.
    pub fn middle(&self) -> u32 {
        self.at(u32::MAX / 2)
    }

    /// The state of each trial of a tile.
    ///
    /// With `spread`, independent trials step round the states by the golden ratio, which covers
    /// them more evenly than chance. Only one stage may do so, or their states would be linked.
    /// Pairs never do, since their standard errors take them as independent.
    pub fn draw<S: Simd>(&self, simd: S, tile: Trials, stream: Stream, spread: bool) -> Bits<S> {
        vectorised!(simd, {
            const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
            if self.edges.is_empty() {
                return Bits::splat(simd, 0);
            }
            let mut points = [0; LANES];
            if spread && !tile.paired {
                let start = Generator::new(simd, tile.seed, stream, 0).bits().to_array()[0];
                for (trial, point) in (tile.first..).zip(&mut points) {
                    *point = start.wrapping_add((trial.wrapping_mul(GOLDEN) >> 32) as u32);
                }
            } else {
                points = tile.generator(simd, stream).bits().to_array();
            }
            for point in &mut points {
                *point = self.at(*point);
            }
            Bits::from_array(simd, &points)
        })
    }

    #[inline(always)]
    fn at(&self, point: u32) -> u32 {
        // Posterior draws have equal weights, and then the first guess is right.
        let guess = ((u64::from(point) * self.order.len() as u64) >> 32) as usize;
        self.order[match self.edges.get(guess.wrapping_sub(1)..guess + 1) {
            Some(&[low, high]) if low <= point && point < high => guess,
            _ => self.edges.partition_point(|&edge| edge <= point),
        }]
    }
}
