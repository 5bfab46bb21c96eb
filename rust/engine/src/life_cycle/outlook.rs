//! Ties the posterior states that a trial takes of the stocks of one region.

use serde::Deserialize;

use super::purpose::Purpose;
use crate::Trials;
use crate::math::{Bits, Lanes, Simd, vectorised};

/// A stock's states from the poorest outlook to the best. Each keeps its own weight.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SharedOutlook {
    /// Of the stock's standard normal score with its region's.
    pub correlation: f32,
    pub order: Vec<u32>,
    /// The score at which each state but the last gives way to the next.
    pub edges: Vec<f32>,
}

impl SharedOutlook {
    pub(super) fn fits(&self, states: usize) -> bool {
        self.edges.len() + 1 == self.order.len()
            && self.order.iter().all(|&state| (state as usize) < states)
    }

    /// `streams` are those of the stock and of its region.
    pub(super) fn states<S: Simd>(&self, simd: S, tile: Trials, streams: [u64; 2]) -> Bits<S> {
        vectorised!(simd, {
            let (mut own, mut common) = ([Lanes::zero(simd)], [Lanes::zero(simd)]);
            Purpose::FirstStageState.generator(simd, streams[0], tile).fill_normal(simd, &mut own);
            Purpose::SharedOutlook.generator(simd, streams[1], tile).fill_normal(simd, &mut common);
            let rest = (1.0 - self.correlation * self.correlation).sqrt();
            let scores = common[0].mul_add(self.correlation, own[0] * rest).to_array();
            let state = |score| self.order[self.edges.partition_point(|&edge| edge <= score)];
            Bits::from_array(simd, &scores.map(state))
        })
    }
}
