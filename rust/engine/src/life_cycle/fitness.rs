//! The loss of fitness in the river that comes of breeding in a hatchery, after Ford (2002).

use super::broods::Broods;
use super::{Fitness, Stock};
use crate::math::{Lanes, Simd};

/// [`Fitness::pull`] at the usual values.
pub(super) const USUAL_PULL: f64 = 1.0 / 22.0;

impl Fitness {
    /// The share of the way to its optimum that selection moves the trait in a generation.
    pub(super) fn pull(&self) -> f64 {
        self.heritability * self.variance / (self.width + self.variance)
    }
}

/// A brood's fitness W, as the shares of it that fall on each part of its life.
#[derive(Clone, Copy)]
pub(super) struct Shares<S: Simd> {
    /// W^0.5
    pub parents: Lanes<S>,
    /// W^0.4
    pub smolts: Lanes<S>,
    /// W^0.1
    pub at_sea: Lanes<S>,
}

impl<S: Simd> Shares<S> {
    #[inline(always)]
    pub fn of(at_sea: Lanes<S>) -> Self {
        let smolts = (at_sea * at_sea) * (at_sea * at_sea);
        Self { parents: smolts * at_sea, smolts, at_sea }
    }
}

/// Traits are kept as distances from where they started, so that counted fish need none.
pub(super) struct Traits<S: Simd> {
    keys: Fitness,
    log_floor: f32,
    pull: f32,
    /// Of the log of fitness, by the square of the gap from the optimum.
    steepness: f32,
    /// By brood: the recruits times their trait, of natural and of hatchery origin.
    pub weighted: [Broods<S>; 2],
    /// Of the newest brood of each origin.
    pub young: [Lanes<S>; 2],
}

impl<S: Simd> Traits<S> {
    pub fn new(simd: S, keys: Fitness, stock: &Stock) -> Self {
        Self {
            keys,
            log_floor: keys.floor.log2().max(-100.0) as f32,
            pull: keys.pull() as f32,
            steepness: (-std::f64::consts::LOG2_E / (2.0 * (keys.width + keys.variance))) as f32,
            weighted: [Broods::empty(simd, stock); 2],
            young: [Lanes::zero(simd); 2],
        }
    }

    #[inline(always)]
    pub fn reset(&mut self, simd: S) {
        self.weighted[0].clear(simd);
        self.weighted[1].clear(simd);
        self.young = [Lanes::zero(simd); 2];
    }

    /// The young after a generation of mating and selection, from the mean traits of
    /// the natural fish, and of the hatchery fish that spawn and that are broodstock.
    #[inline(always)]
    pub fn selected(
        &self,
        [natural, spawning, hatchery]: [Lanes<S>; 3],
        phos: Lanes<S>,
        pnob: Lanes<S>,
    ) -> [Lanes<S>; 2] {
        let (keys, pull) = (&self.keys, self.pull);
        let natural = natural + keys.natural_start as f32;
        let hatchery = hatchery + keys.hatchery_start as f32;
        let in_river = phos.mul_add(spawning + keys.hatchery_start as f32 - natural, natural);
        let in_hatchery = pnob.mul_add(natural - hatchery, hatchery);
        [
            in_river
                .taken_from(keys.natural_optimum as f32)
                .mul_add(pull, in_river - keys.natural_start as f32),
            in_hatchery
                .taken_from(keys.hatchery_optimum as f32)
                .mul_add(pull, in_hatchery - keys.hatchery_start as f32),
        ]
    }

    /// That of the newest river-born brood.
    #[inline(always)]
    pub fn fitness(&self) -> Shares<S> {
        let keys = &self.keys;
        let gap = self.young[0] + (keys.natural_start - keys.natural_optimum) as f32;
        Shares::of(((gap * gap * self.steepness).max(self.log_floor) * 0.1).exp2())
    }
}
