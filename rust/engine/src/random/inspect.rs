//! Hands out the draws of a stream, so that a reference model can run on the same noise.

use super::Stream;
use crate::math::{LANES, Lanes, Simd};
use crate::runner::Kernel;
use crate::{Result, Runner, Trials};

#[derive(Clone, Copy, Debug)]
pub enum Distribution {
    Uniform,
    Normal,
}

/// The first `count` draws of a stream, indexed `[draw][trial]`.
pub fn sample(
    runner: &Runner,
    trials: Trials,
    stream: Stream,
    distribution: Distribution,
    count: usize,
) -> Result<Vec<f32>> {
    runner.collect(&Sample { stream, distribution, count }, trials, count)
}

struct Sample {
    stream: Stream,
    distribution: Distribution,
    count: usize,
}

impl Kernel for Sample {
    type Output = Vec<[f32; LANES]>;

    fn worker<S: Simd>(&self, simd: S, _: &Runner) -> impl FnMut(Trials) -> Self::Output {
        move |block| {
            let mut rows = Vec::new();
            let mut draws = vec![Lanes::zero(simd); self.count];
            for tile in block.tiles() {
                let mut generator = tile.generator(simd, self.stream);
                match self.distribution {
                    Distribution::Uniform => draws.fill_with(|| generator.uniform()),
                    Distribution::Normal => generator.fill_normal(simd, &mut draws),
                }
                rows.extend(draws.iter().map(|draw| draw.to_array()));
            }
            rows
        }
    }
}
