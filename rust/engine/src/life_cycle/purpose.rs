//! The streams of random numbers.

use crate::Trials;
use crate::math::Simd;
use crate::random::{Generator, Stream};

/// What a stream is for. The numbers are part of what a seed means, so they never change.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    FirstStageNoise = 0,
    SecondStageNoise = 1,
    FirstStageState = 2,
    SecondStageState = 3,
    HarvestRate = 4,
    RunSize = 5,
    BadSpawningYear = 6,
    BadMarineYear = 7,
    FirstStageDrift = 8,
    SecondStageDrift = 9,
    SharedNoise = 10,
    SharedDrift = 11,
    SharedOutlook = 30,
    Covariate = 31,
    SharedEnRouteLoss = 12,
    EnRouteLoss = 13,
    Ages = 14,
    TerminalRate = 15,
    TerminalRunSize = 16,
    Counting = 17,
    WholeFish = 18,
    ActionWorks = 19,
    ActionSize = 20,
    OceanRate = 32,
    OceanRunSize = 33,
    WholeFishByAge = 34,
}

impl Purpose {
    pub fn of(self, owner: u64) -> Stream {
        Stream { owner, purpose: self as u32 }
    }

    #[inline(always)]
    pub fn generator<S: Simd>(self, simd: S, owner: u64, tile: Trials) -> Generator<S> {
        tile.generator(simd, self.of(owner))
    }
}
