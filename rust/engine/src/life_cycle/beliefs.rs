//! What the manager takes a stock's benchmarks to be.

use super::SPECK;
use crate::math::{Lanes, Simd};

/// Benchmarks as a rule needs them: in fish of both sexes, and in a form that adds over stocks.
#[derive(Clone, Copy)]
pub(super) struct Beliefs<S: Simd> {
    pub s_gen: Lanes<S>,
    pub s_msy: Lanes<S>,
    pub run_at_msy: Lanes<S>,
}

impl<S: Simd> Beliefs<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = Lanes::zero(simd);
        Self { s_gen: zero, s_msy: zero, run_at_msy: zero }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.s_gen += other.s_gen;
        self.s_msy += other.s_msy;
        self.run_at_msy += other.run_at_msy;
    }

    #[inline(always)]
    pub fn u_msy(&self) -> Lanes<S> {
        (self.run_at_msy - self.s_msy) / self.run_at_msy.max(SPECK)
    }
}
