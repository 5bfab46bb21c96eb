//! The recruits of a stock's last few broods.

use super::{AGES, EARLIER_BROODS, Stock};
use crate::math::{Lanes, Simd};

#[derive(Clone, Copy)]
pub(super) struct Broods<S: Simd> {
    ring: [Lanes<S>; AGES],
    /// Only as much of the ring is used as the oldest age needs, which keeps it in cache.
    mask: usize,
}

impl<S: Simd> Broods<S> {
    #[inline(always)]
    pub fn empty(simd: S, stock: &Stock) -> Self {
        let oldest = stock.ages.iter().map(|&(age, _)| age).fold(EARLIER_BROODS, usize::max);
        Self { ring: [Lanes::zero(simd); AGES], mask: oldest.next_power_of_two() - 1 }
    }

    #[inline(always)]
    pub fn clear(&mut self, simd: S) {
        self.ring[..=self.mask].fill(Lanes::zero(simd));
    }

    #[inline(always)]
    pub fn set(&mut self, brood: usize, recruits: Lanes<S>) {
        self.ring[(brood & self.mask) % AGES] = recruits;
    }

    #[inline(always)]
    pub fn get(&self, brood: usize) -> Lanes<S> {
        self.ring[(brood & self.mask) % AGES]
    }

    /// The fish that come back in the year of `brood`.
    #[inline(always)]
    pub fn run(&self, brood: usize, ages: &[(usize, f32)]) -> Lanes<S> {
        let mut run = Lanes::zero(self.ring[0].simd());
        for &(age, share) in ages {
            run = self.get(brood.wrapping_sub(age)).mul_add(share, run);
        }
        run
    }
}
